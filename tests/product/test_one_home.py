"""Each key has few homes, so that a new one is cheap to add.

Files are counted as `grep -rlw KEY` counts them, comments and docstrings included. Left out are the keys that are
everyday words, and the files of other subjects, whose elements and data have a `repair_time` or a `beta` of their own.
"""

import re
from pathlib import Path

from rotawatt.model.keys import keys

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = ("model", "processes", "solvers", "readers", "reports", "studies", "rotawatt")
OTHER_SUBJECTS = re.compile("system|open_psa|network|chain|rectifier|returns|datasheet|fit|data/")
MOST_FILES = 14

EVERYDAY = """
    age ambient batch below capacity channel channels clock cold count demand downtime duration efficiency energy
    follows gamma hot law life load minimum need needed outage period power queue rating repair shape stock target
    timetable until visit
"""


def homes():
    """The files in which each key's name stands as a word."""
    paths = [path.relative_to(ROOT) for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")]
    own = (path.as_posix() for path in paths if not OTHER_SUBJECTS.search(path.as_posix()))
    words = {path: set(re.findall(r"\w+", (ROOT / path).read_text("utf-8"))) for path in sorted(own)}
    names = {key.path[-1] for key in keys(stand_ins=True).values()}.difference(EVERYDAY.split())
    return {name: [path for path in words if name in words[path]] for name in names}


def test_no_key_is_named_in_many_files():
    found = homes()
    assert "solvers/converter/exact/losses.py" in found["bus_fault"]
    assert {name: files for name, files in found.items() if len(files) > MOST_FILES} == {}
