"""The advice: its search, its rule on hot spares, its remedies, and the scenario that it writes."""

import math
from pathlib import Path

import pytest
from scipy import stats

from rotawatt import InputError, Scenario, advise, load_scenario, run
from rotawatt.model.figures.sampling import Sampling
from rotawatt.model.values.errors import LimitError
from rotawatt.reports.scenario_file import scenario_toml
from rotawatt.studies.running import rare_runs
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.judge import Judge
from rotawatt.studies.searching import split_search
from rotawatt.studies.searching.remedies import remedies
from support import BASIC, SIGMAS, assert_agrees, converter, random_scenario, standard_error

HOURS = 8760
HOLDS = {"switching": {"dropout": 0}}


def six_supplies(**tables):
    channel = {"load_independent": 0.40265, "activation_energy": 0.34786, "reference_temperature": 40, "ambient": 45}
    wearing = {"channel": channel, "wear": {"life": 110_000, "shape": 5}, "switching": {"on_failure": 1e-4}}
    return converter(3, 3, 0, 1.1288e-6, "12 years", **wearing).replace(tables)


# The figures are from a separate simulator, which walked every split, still and at two periods.
@pytest.mark.parametrize(("switching", "hot", "truth"), [({}, 1, 0.0968), ({"dropout": 0}, 0, 0.0351)])
def test_split_and_period_are_searched_together(switching, hot, truth):
    answer = advise(six_supplies(switching=switching), "fast", runs=3000).answer
    assert (answer["hot"], answer["cold"], answer["rotate"], answer["reasons"]) == (hot, 3 - hot, True, ["wear"])
    found = answer["unreliability"]
    assert abs(found.value - truth) < SIGMAS * standard_error(found) + 0.05 * truth  # any period within 5% will do
    assert f"Switch {3 - hot} hot spares off" in answer["verdict"] and "rotate every" in answer["verdict"]


def test_the_only_hot_spare_is_kept_until_the_dropout_is_stated():
    shelf = converter(4, 1, 0, 1e-5)
    silent = advise(shelf).answer
    assert (silent["hot"], silent["change"], silent["keeps_hot_spare"]) == (1, False, True)
    assert any("One spare stays hot" in note for note in silent["notes"])
    cold = stats.poisson.sf(1, 4 * 1e-5 * HOURS)  # cold standby fails at the second event of a Poisson process
    assert silent["without_hot_spare"]["unreliability"].value == pytest.approx(cold)

    holding = advise(shelf.replace(switching={"start_time": "5 ms", "hold_up": "20 ms"})).answer
    assert (holding["hot"], holding["reasons"]) == (0, ["rest"])
    assert holding["unreliability"].value == pytest.approx(cold)


def test_a_dropout_makes_the_hot_spare_pay():
    answer = advise(converter(2, 0, 1, 1e-5, switching={"dropout": 1})).answer
    assert (answer["hot"], answer["cold"], answer["reasons"]) == (1, 0, ["dropout"])
    assert answer["unreliability"].value == pytest.approx(stats.binom.sf(1, 3, -math.expm1(-1e-5 * HOURS)))


def test_ranking_by_unavailability_does_not_hide_the_dropouts():
    shelf = converter(2, 1, 0, switching={"dropout": 1}, maintenance={"repair_time": 24, "repair": "exponential"})
    assert advise(shelf, by="unavailability").answer["hot"] == 1


def test_rotation_that_only_switches_is_stopped():
    answer = advise(converter(2, 0, 2, switching={"on_failure": 0.01}, rotation={"period": 100})).answer
    assert (answer["rotate"], answer["period"], answer["reasons"]) == (False, None, ["switching"])
    assert "Stop rotating" in answer["verdict"]


def test_each_remedy_is_the_mildest_that_meets_the_target():
    warm = {"activation_energy": 0.7, "reference_temperature": 40, "ambient": 40}
    answer = advise(converter(2, 0, 2, 2e-5, channel=warm, **HOLDS), target=0.999).answer
    remedies = {remedy["key"]: remedy for remedy in answer["remedies"]}

    def failing(spares=2, factor=1.0, hours=HOURS):
        return stats.poisson.sf(spares, 2 * 2e-5 * factor * hours)

    def cooled(ambient):
        return failing(factor=math.exp(0.7 / 8.617333e-5 * (1 / 313.15 - 1 / (ambient + 273.15))))

    assert answer["meets"] is False and failing() > 1e-3 > failing(3) and remedies["spares"]["value"] == 3
    assert cooled(35) > 1e-3 and remedies["channel.ambient"]["value"] == 30
    assert remedies["channel.ambient"]["unreliability"].value == pytest.approx(cooled(30), rel=1e-5)
    visits = remedies["maintenance.service_period"]  # each visit makes the converter as new
    assert 1 - (1 - failing(hours=HOURS / 2)) ** 2 > 1e-3 and visits["value"] == HOURS / 4
    assert visits["unreliability"].value == pytest.approx(1 - (1 - failing(hours=HOURS / 4)) ** 4, rel=1e-5)
    assert remedies["channel.ambient"]["change"] == '[channel]\nambient = "30 °C"'
    assert [remedy["rests_on"] for remedy in answer["remedies"]] == [None, None, None, "activation energy (0.7 eV)"]
    assert next(iter(remedies)) == "spares" and "set [converter] cold = 3" in answer["verdict"]


def test_spares_are_no_remedy_for_a_bus_fault():
    answer = advise(converter(2, 0, 3, 1e-5, common_cause={"bus_fault": 0.02}, **HOLDS), target=0.999).answer
    keys = [remedy["key"] for remedy in answer["remedies"]]
    assert "common_cause.bus_fault" in keys and "spares" not in keys
    assert any(note.startswith("Not enough by itself: ") and "spares (4 more)" in note for note in answer["notes"])


def test_a_shorter_lead_time_is_a_remedy_where_the_stock_runs_out():
    shelf = converter(1, 0, 0, maintenance={"repair_time": 1, "stock": 1, "lead_time": 4000})
    answer = advise(shelf, "fast", availability=0.99, runs=500).answer
    assert "maintenance.lead_time" in [remedy["key"] for remedy in answer["remedies"]]


def test_an_added_spare_is_rotated_only_if_the_finals_show_a_gain(monkeypatch):
    """Nothing ages, and each start is a risk, so rotation can only harm."""
    shelf = converter(2, 0, 2, 2e-5, switching={"on_failure": 1e-4, "dropout": 0}, rotation={"period": 2000})
    monkeypatch.setattr(split_search, "screened", lambda bench, *_: bench.screen([shelf], 1))
    bench = Bench(Judge("auto", Sampling()))
    assert split_search.meeting_use(bench, shelf, 2, 0, 0.01).scenario.rotation is None
    spare = remedies(bench, shelf, 0.001, 0)[0]
    assert spare.brief() == "spares (2+0+3 without rotation)"


def test_a_remedy_under_a_profile_says_how_to_move_the_profile():
    channel = {"activation_energy": 0.7, "reference_temperature": 40, "load_independent": 0}
    temperatures, demands = [30, 50], [0.6, 1.0]

    def site(shift=0, factor=1):
        ambient = {"step": 4380, "values": [one - shift for one in temperatures]}
        demand = {"step": 4380, "values": [one * factor for one in demands]}
        return converter(1, 0, 0, 1e-5, channel=channel, profile={"ambient": ambient, "demand": demand})

    allowed = 0.75 * run(site(), runs=100_000, mission_only=True).unreliability.value
    found = {remedy["key"]: remedy for remedy in advise(site(), target=1 - allowed).answer["remedies"]}
    cooler, lighter = found["channel.ambient"], found["converter.demand"]
    assert cooler["change"] == "[profile.ambient]\n# every value 5 K lower" and cooler["to"] == "35 °C"
    assert lighter["change"] == "[profile.demand]\n# every value times 0.7"
    for remedy, moved in ((cooler, site(shift=5)), (lighter, site(factor=0.7))):
        assert_agrees(remedy["unreliability"], run(moved, runs=100_000, mission_only=True).unreliability)


def test_a_remedy_past_a_limit_is_named_and_the_others_are_still_found(monkeypatch):
    sound = Judge.scores

    def scores(judge, variants, *args, **options):
        if any(one.converter.channels > 4 for one in variants):
            raise LimitError("too many states", "use --method fast")
        return sound(judge, variants, *args, **options)

    monkeypatch.setattr(Judge, "scores", scores)
    answer = advise(converter(2, 0, 2, 2e-5, **HOLDS), target=0.999).answer
    assert "Could not be weighed: spares (too many states)." in answer["notes"]
    assert [remedy["key"] for remedy in answer["remedies"]] == ["channel.failure_rate", "maintenance.service_period"]


@pytest.mark.parametrize("method", ["auto", "rare"])
def test_a_variant_past_the_rare_engines_limit_takes_plain_histories(monkeypatch, small_samples, method):
    sound = rare_runs._plan

    def plan(question, *args):
        if question.scenario.converter.hot == 0:
            raise LimitError("a history of the rare method takes too many steps")
        return sound(question, *args)

    monkeypatch.setattr(rare_runs, "_plan", plan)
    shelf = converter(
        1, 1, 0, 2e-5, switching={"dropout": 0}, maintenance={"repair_time": 300, "stock": 1, "lead_time": 500}
    )
    assert dict(advise(shelf, method, runs=500)[["hot", "method"]].values) == {0: "fast", 1: "rare"}


def test_a_target_that_is_met_needs_no_remedy():
    answer = advise(converter(2, 0, 3, 1e-6, **HOLDS), target="99%").answer
    assert answer["meets"] and answer["remedies"] == [] and "meets a reliability of 0.99" in answer["verdict"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"target": 0.9, "availability": 0.999}, "give one requirement, not target and availability"),
        ({"target": 0.9, "by": "unavailability"}, "does not fit a reliability of 0.9"),
        ({"downtime": "5 min"}, "no unavailability without repairs or visits"),
        ({"downtime": "2 years"}, "well under a year"),
        ({"availability": "100%"}, "just under 1"),
        ({"by": "unavailabilty"}, "did you mean 'unavailability'"),
    ],
)
def test_a_requirement_that_makes_no_sense_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        advise(converter(), **options)


def test_the_advised_scenario_is_written_and_gives_the_advised_figure(cli):
    Path("a.toml").write_text(BASIC + "[switching]\ndropout = 0\n")
    advice = cli("advise", "a.toml", "--json", "--out", "better.toml").json
    assert (advice["hot"], advice["cold"]) == (0, 3)
    assert cli("run", "better.toml", "--json").json["unreliability"] == pytest.approx(advice["unreliability"])
    assert cli("advise", "better.toml", "--json").json["change"] is False
    refused = cli("advise", "a.toml", "--out", "a.toml")
    assert refused.status == 2 and "is an input" in refused.err


def test_any_scenario_is_written_so_that_it_loads_as_it_was(tmp_path):
    root = Path(__file__).parents[2]
    shipped = [root / "experiments" / "scenarios" / f"{name}.toml" for name in ("rack-shelf", "installed-shelf")]
    stored = [load_scenario(path) for path in (*shipped, root / "tests" / "released" / "every-key.toml")]
    for scenario in [*stored, *map(random_scenario, range(20))]:
        (tmp_path / "a.toml").write_text(scenario_toml(scenario), "utf-8")
        assert load_scenario(tmp_path / "a.toml") == scenario


def test_a_remedy_is_round_in_the_terms_of_the_file():
    """Half the rate of an MTBF of 30,000 h is an MTBF of 60,000 h, at which one channel fails in 13.6% of years."""
    one = Scenario(converter={"needed": 1, "hot": 0}, channel={"mtbf": 30_000}, mission={"duration": 8760})
    assert '[channel]\nmtbf = "60000 h"' in [remedy["change"] for remedy in advise(one, target=0.86).answer["remedies"]]
