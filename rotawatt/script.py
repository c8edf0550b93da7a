"""What experiment scripts have in common: their options, and how they show and save things."""

import argparse
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

from rotawatt import stopping
from rotawatt.model.values.notes import collecting, files_read
from rotawatt.readers.examples import example_path
from rotawatt.reports import activity, console, files


class Script:
    """The options of a script: `--out DIR`, `--force`, `--seed S`, `--runs N`, `--workers W` and perhaps an input file.

    `file` is the file that the user named, or else the shipped `example`, and `own_file` says which. It is given as the
    only argument, or after `flag`. In a `with` block, bad input ends the script with its message and exit status 2,
    and Ctrl-C or SIGTERM with 1.
    """

    def __init__(
        self, description: str | None, argv: Sequence[str] | None = None, *, example: str = "", flag: str = ""
    ) -> None:
        parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
        about = f"a file of your own, in place of the shipped {example}"
        if flag:
            parser.add_argument(flag, dest="file", type=Path, help=about)
        elif example:
            parser.add_argument("file", nargs="?", type=Path, help=about)
        parser.add_argument("--out", type=Path, default=Path("out"), help="the folder for tables and plots")
        parser.add_argument("--force", action="store_true", help="replace files there that are not unedited outputs")
        parser.add_argument("--seed", type=int, default=0, help="one seed gives one result")
        parser.add_argument("--runs", type=int, help="histories per figure, where the script samples")
        parser.add_argument("--workers", type=int, help="local cores to use; 0 for all")
        options = parser.parse_args(argv)
        self.out: Path = options.out
        self.seed: int = options.seed
        self.runs: int | None = options.runs
        self.workers: int | None = options.workers
        self._force: bool = options.force
        self._entered = ExitStack()
        self._example = example
        self._given: Path | None = getattr(options, "file", None)

    @property
    def own_file(self) -> bool:
        """Whether the user named an input file."""
        return self._given is not None

    @property
    def file(self) -> Path:
        """The input file."""
        return self._given or example_path(self._example)

    @property
    def sampling(self) -> dict[str, Any]:
        """`runs`, `seed` and `workers`, as keywords for any function that samples."""
        return {"runs": self.runs, "seed": self.seed, "workers": self.workers}

    def show(self, thing: Any, title: str = "") -> None:
        """Print a result, a frame (without its index) or a sentence."""
        console.show(thing, title)

    def save(self, thing: Any, name: str) -> None:
        """Save a frame (without its index), a plot or text in the output folder, in the format of the name's ending.

        It replaces only our own unedited output or, with `--force`, any file that the script has not read.
        """
        path = self.out / name
        with files.forcing(self._force):
            files.check_output(path, inputs=[*files_read(), *filter(None, [self._given])])
            files.save(thing, path)
        console.show(f"Saved {path}")

    def __enter__(self) -> Self:
        for context in (stopping.errors_reported, collecting, stopping.stoppable, stopping.printing, activity.working):
            self._entered.enter_context(context())
        return self

    def __exit__(self, *error: Any) -> None:
        self._entered.__exit__(*error)
