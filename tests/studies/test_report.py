"""The report: what it says, and how it looks in a browser."""

import re
import shlex
import tomllib
from html import unescape
from pathlib import Path

import pytest
from browser import browser, read_pdf

import rotawatt
from rotawatt import load_example, report
from rotawatt.model.figures.wording import chance_text
from rotawatt.model.keys import keys
from support import BASIC, converter

HOSTILE = '<script>document.title="run"</script><img src=x>{{ 7*7 }}$a$'
VERDICTS = "meets|misses|allowed|target|Verdict"
HOLDS = {"dropout": 0}


def words(html):
    """The text of a page's body, or of a part of it."""
    text = re.sub(r"<style.*?</style>|</?(span|wbr)[^>]*>", "", html.rpartition("<body>")[2], flags=re.DOTALL)
    return " ".join(unescape(re.sub("<[^>]*>", " ", text)).split())


def page_one(made):
    return words(made.html.partition("<section>")[0])


def section(made, heading):
    return made.html.split(f"<h2>{heading}</h2>")[1].partition("</section>")[0]


def rows(html):
    return [[words(cell) for cell in re.findall("<td.*?</td>", row)] for row in re.findall("<tr><td.*?</tr>", html)]


@pytest.fixture(scope="module")
def missing():
    """The wearing shelf misses 95%: it fails with about 0.098."""
    return report(load_example("wearing-shelf"), target=0.95, runs=4000, name=HOSTILE)


@pytest.mark.parametrize(("repair", "downtime"), [("24 h", r"5[12]\.\d s"), ("30 d", r"5[34](\.\d)? min")])
def test_a_repaired_converter_leads_with_its_downtime_and_gets_no_verdict(repair, downtime):
    # Shocks down the shelf for 0.02 / 300,000 of a repair's time: 50 s a year at 24 h. Pairs of failures add the rest.
    upkeep = {"maintenance.repair_time": repair, "maintenance.repair": "fixed"}
    made = report(load_example("telecom-shelf").replace(upkeep))
    assert re.match(f"The converter is down {downtime} a year", made.verdict[0])
    assert not re.search(VERDICTS, words(made.html)) and 'class="verdict plain"' in made.html
    assert not re.search("would help|would not help|survives", words(made.html))
    assert rows(section(made, "What fails and why"))[0][0] in ("common-cause shocks", "too few channels")


def test_a_scenarios_own_target_is_judged():
    # 1 - exp(-2 · 1e-7 · 10,000) = 0.1998%
    def verdict(**target):
        return report(converter(2, 0, 0, 1e-7, mission={"duration": 10_000, **target})).verdict[0]

    assert verdict() == "The converter has a 0.2% chance of failing within 10,000 h."
    assert verdict(target=0.99).startswith("The converter meets its target.")
    assert verdict(target=0.999).startswith("The converter misses its target.")
    assert "has a 0.1998% chance of failing within 10,000 h, and 0.2% is allowed" in verdict(target=0.998)


def test_page_one_is_in_a_reviewers_words(missing):
    first = page_one(missing).replace(HOSTILE, "")
    assert re.search(r"has an? [\d.]+% chance of failing within 15 years \(95% range: [\d.]+% to [\d.]+%\)", first)
    assert "4+1+2 means 4 channels to carry the load; 1 hot spare, running beside them; and 2 cold spares" in first
    assert not re.search(r"seed|unreliability|MTTF|\b(fast|rare|exact|des)\b|_", first)
    assert not [key for key in keys() if key in first]


def test_the_change_that_meets_the_target_comes_first(missing):
    table = rows(section(missing, "To meet the target"))
    assert len(table) > 2 and all(len(row) == 4 and float(row[3].partition("%")[0]) <= 5 for row in table)
    assert missing.verdict[-1].startswith("To meet the target") and table[0][2] in missing.verdict[-1]
    assert "Keep" not in words(missing.html)
    assert re.search(r"°C rests on an assumption: activation energy", words(missing.html))
    assert "changes nothing" not in words(missing.html)


def test_each_line_of_a_remedy_goes_into_the_file(missing):
    edits = re.findall("<dd><pre>(.*?)</pre>", section(missing, "To meet the target"), re.DOTALL)
    assert len(edits) > 2
    for edit in edits:
        file = tomllib.loads(rotawatt.example_path("wearing-shelf").read_text("utf-8"))
        for table, changes in tomllib.loads(unescape(edit)).items():
            file[table] = file.get(table, {}) | changes
        assert rotawatt.Scenario.from_dict(file) != load_example("wearing-shelf")


def test_a_design_has_one_figure_on_the_page_and_in_its_studies(missing):
    given = missing.result.unreliability
    assert given == missing.advice.answer["given"]["unreliability"] == missing.rotation.answer["unreliability_given"]
    own = next(row for row in rows(section(missing, "Other uses of the 7 channels")) if "as it stands" in row[0])
    assert own[1].startswith(chance_text(given.value)) and chance_text(given.value) in missing.verdict[0]


def test_an_unsaid_dropout_has_both_ends_in_one_place():
    # If the bus drops, the first failure of the one channel that is on is an outage: 1 - exp(-0.01) = 0.995%.
    made = report(converter(1, 0, 1, 1e-6, 10_000), target=0.999)
    assert made.verdict[0].startswith("Whether the converter meets its target is open. It has a 1 in 20,000 chance")
    assert made.verdict[1].endswith("which the inputs do not say. If it drops, the chance is 1%.")
    assert words(made.html).count("while a spare starts, which") == 1 and "holds up" not in section(made, "Assumptions")
    said = report(converter(1, 0, 1, 1e-6, 10_000, switching=HOLDS), target=0.999)
    assert said.verdict[0].startswith("The converter meets") and "If it drops" not in words(said.html)


def test_a_run_that_saw_no_failure_gives_a_bound_and_no_verdict():
    # With none among 300 histories, the exact upper end is 1 - 0.025^(1 / 300) = 1.2%.
    made = report(converter(2, 0, 0, 1e-12, 1000), "fast", runs=300, target=0.999)
    assert "is open" in made.verdict[0] and "of under 1.2%" in made.verdict[0] and "too few failures" in made.verdict[1]


def test_of_two_targets_the_missed_one_leads():
    # A pair is down for (rate · repair)² = 5.7e-6 of the time, and fails within the year with about 0.4%.
    mission = {"duration": 8760, "target": 0.9, "target_availability": 0.999999}
    made = report(converter(1, 1, 0, 1e-4, mission=mission, maintenance={"repair_time": 24, "repair": "exponential"}))
    assert made.verdict[0].startswith("The converter misses its target. It is down 3 min a year")
    assert made.verdict[1].startswith("It meets its other target")


def test_uncertain_inputs_leave_the_verdict_open():
    # The rate's median just meets the target, so that half of its law does.
    doubt = {"channel.failure_rate": {"error_factor": 3}}
    made = report(converter(1, 0, 0, 1e-6, 10_000, uncertainty=doubt), target=0.99)
    assert 'class="verdict open"' in made.html and made.summary().answer[0].startswith("Whether the converter meets")
    assert re.search(r"the chance of meeting the target is (49|5[012])%", made.verdict[1])
    assert rows(section(made, "Uncertain inputs")) == [["random failure rate", "100%"]]


def test_a_site_has_its_downtime_by_cause_its_cost_and_its_limiting_part():
    # The mains is out for 1 / 1001 of the time, which is 8.75 h a year; the fan has 3 / 4 of the failures.
    site = {"mains": {"outage_rate": 1e-3, "outage_time": 1}, "cost": {"downtime": 100, "channel": 50}}
    upkeep = {"repair_time": 10, "repair": "exponential"}
    made = report(converter(1, 1, 0, 1e-6, "1 year", modes={"fan": {"failure_rate": 3e-6}}, maintenance=upkeep, **site))
    cause, downtime, share = rows(section(made, "What fails and why"))[0]
    assert (cause, downtime[:3], share) == ("outages of the feeds", "8.7", "over 99%")
    assert "is fan, which ends 75% of such lives" in words(made.html)
    costs = {name: float(amount.split()[0]) for name, amount, _ in rows(section(made, "Cost"))}
    assert costs == pytest.approx({"downtime": 875, "channels": 50 * (2 + 2 * 4e-6 * 8760)}, rel=0.02)


def test_the_cabinets_remedy_is_a_larger_battery():
    # 0.4 storms a year of 14.6 h leave 52.6 min behind a battery of 27.7 h, which is a reserve of 22.2 h at this load.
    made = report(load_example("remote-cabinet"), availability=0.9999, runs=4000)
    reserve = re.search(r"take the battery reserve from 4 h to (\d+) h", made.verdict[-1])
    assert 22 < int(reserve[1]) <= 30


def test_the_timeline_shows_a_failure_however_rare_it_is_and_however_long_the_profile():
    made = report(converter(2, 1, 2, 1e-7, switching=HOLDS))
    assert made.result.unreliability.value < 1e-9
    assert re.search(r"After [\d.,]+ \w+ it goes down \(cause: too few channels\)", words(made.html))
    stepping = converter(1, 1, 0, 1e-4, "1 year", profile={"demand": {"step": "30 min", "values": [0.5, 1]}})
    shown = words(section(report(stepping, runs=300), "One way to fail"))
    assert "outage" in shown and "time, h" in shown  # days of it, not the year


def test_the_command_in_a_report_reproduces_it(cli):
    Path("a.toml").write_text(BASIC + "[control]\nunit_rate = 1e-6\n")
    assert "misses its target" in cli("report", "a.toml", "--target", "0.99", "--seed", "5", "--out", "r.html").out
    page = Path("r.html").read_text("utf-8")
    command = shlex.split(unescape(re.findall("<pre>(.*)</pre>", page)[-1]))
    record = cli(*command[1:], "--json").json
    assert (record["standing"], record["seed"], record["tune"]["rotate"]) == ("misses", 5, False)
    assert Path("report.html").read_text("utf-8") == page


@pytest.mark.parametrize("name", ["chromium", "firefox"])
def test_it_reads_on_a_phone_prints_on_a4_and_keeps_text_as_text(name, missing, tmp_path):
    sizes = """[...document.querySelectorAll("svg text")].map((text) => {
        const { a, b } = text.getScreenCTM();
        return parseFloat(getComputedStyle(text).fontSize) * Math.hypot(a, b);
    })"""
    (tmp_path / "report.html").write_text(missing.html, "utf-8")
    with browser(name) as tab:
        tab.open(tmp_path / "report.html", 390, 750)
        assert tab.value("document.title") == f"Reliability report: {HOSTILE}" and not tab.texts("script, img")
        assert len(tab.texts(".chart > svg")) == 4 and min(tab.value(sizes)) >= 10
        assert tab.value("document.documentElement.scrollWidth") <= 390
        pages, _ = read_pdf(tab.printed(), tmp_path)
    assert "misses its target" in pages[0] and "time, years" in pages[0] and pages[1].startswith("To meet the target")


def test_a_page_that_advises_rest_says_what_is_left_if_the_part_keeps_running(small_samples):
    made = report(load_example("wearing-shelf").replace(rotation=None))
    assert "This assumes no ageing of the part that wears out while off" in made.html
