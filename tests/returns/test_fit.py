import math
import tomllib
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rotawatt import InputError
from rotawatt.readers import examples
from rotawatt.readers.datasheet import load_points
from rotawatt.studies.data.fit import fit
from support import converter

BOLTZMANN = 8.617333262e-5


def law(load, degrees):
    return 2e-6 * (0.7 * load + 0.3) * math.exp(0.45 / BOLTZMANN * (1 / 313.15 - 1 / (degrees + 273.15)))


def points(*conditions):
    return [{"load": load, "temperature": t, "failure_rate": law(load, t)} for load, t in conditions]


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "p.csv").write_bytes(text.encode(encoding))
    return load_points(tmp_path / "p.csv")


def test_the_law_behind_the_points_is_recovered_as_a_channel_table():
    answer = fit(points((1, 40), (0.5, 40), (1, 70), (0.25, 55))).answer
    truth = {"failure_rate": 2e-6, "load_independent": 0.3, "activation_energy": 0.45, "reference_temperature": 40}
    assert answer["channel"] == pytest.approx(truth) and answer["fits"]
    assert converter().replace(tomllib.loads(answer["toml"])).channel.activation_energy == pytest.approx(0.45)


def test_the_two_vr_points_need_one_parameter_fixed():
    vr = load_points(examples.example_path("vr-points"))
    assert [one.failure_rate for one in vr] == pytest.approx([5.064e-7, 3.165e-7], rel=2e-4)  # Zhadnov's paper
    with pytest.raises(InputError, match=r"cannot separate load_independent from activation_energy.*fix one"):
        fit(vr)
    # With no effect of temperature, 50,000 / 80,000 = 0.5·(1 − ζ) + ζ.
    assert fit(vr, {"activation_energy": 0}).answer["channel"]["load_independent"] == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("conditions", "fix", "words"),
    [
        ([(1, 70), (0.75, 60), (0.5, 50)], {}, "load_independent from activation_energy"),
        ([(0.5, 25), (0.5, 50)], {}, "failure_rate from load_independent"),
        ([(1, 50), (0.5, 50)], {"reference_temperature": 25}, "failure_rate from activation_energy"),
        ([(1, 50)], {"ambient": 25}, "cannot be fixed"),
    ],
)
def test_other_points_that_cannot_separate_parameters(conditions, fix, words):
    with pytest.raises(InputError, match=words):
        fit(points(*conditions), fix)


def test_the_qm7_fits_no_single_energy():
    answer = fit(load_points(examples.example_path("qm7-points"))).answer
    steps = [(120.767 / 85.757, 298.15, 313.15), (366.050 / 120.767, 313.15, 343.15)]  # application note 260283
    truth = [BOLTZMANN * math.log(ratio) / (1 / cool - 1 / warm) for ratio, cool, warm in steps]
    assert [one["energy"] for one in answer["local_energies"]] == pytest.approx(truth)
    assert not answer["fits"] and answer["verdict"].startswith("No single activation energy fits")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("load,temperature,FIT\n0.5,40,1000\n", "utf-8"),
        ("load,temperature (°F),MTBF million h,note\n0.5,104,1,typical\n", "utf-8"),
        ("load,temperature,MTBF\n%,°C,khrs\n50,40,1000\n", "utf-8"),
        ("Load,Ta (°C),MTBF (khrs)\n50%,40,1000\n", "utf-8"),
        ('Load (%),"Temp, °C",MTBF (years)\n50,40,114.155251\n', "utf-16"),
        ("Точки\n\nНагрузка;Температура, °C;Интенсивность отказов\n50%;40;1,0e-6\n", "cp1251"),
        ("load\ttemperature (K)\tlife\tgamma\n0.5\t313.15\t51293.294 h\t95%\n", "utf-8"),
    ],
)
def test_ordinary_files_give_the_same_point(tmp_path, text, encoding):
    (point,) = read(tmp_path, text, encoding)
    assert point.to_dict() == pytest.approx({"load": 0.5, "temperature": 40, "failure_rate": 1e-6})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("temperature,FIT\n25,2e-5\n", "row 2, column 2, '2e-5': is too small for FIT; if it is per hour, write 20000"),
        ("temperature,rate\n25,120\n", "if it is in FIT"),
        ("temperature,life,gamma\n25,50000,95\n", "if you mean 95%"),
        ("load,temperature,FIT\n50,25,100\n", "if you mean 50%"),
        ("temperature (°Ré),FIT\n77,100\n", "unknown unit"),
        ("load,temperature,Vin,FIT\n1,25,120,100\n1,25,230,90\n", '--column "Vin=ROLE"'),
        ("temperature,MTBF 1000 h\n25,1200\n", "unknown unit '1000 h'"),
        ("temperature,FIT\n298,100\n", "kelvin"),
        ("temperature,FIT,MTBF\n25,100,5e6\n", "different rates"),
        ("rel. load,temperature,FIT\n0.5,25,100\n", "looks like the load"),
    ],
)
def test_doubtful_files_are_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "MTBF (h)\nload,25 °C,40 °C\n100%,2e7,8e6\n50%,5e7,-",
        "load,MTBF at 25°C (Mh),MTBF at 104 °F (Mh)\n100%,20,8\n50%,50,",
        "T_amb,MTBF 100% load,MTBF 50% load\n25,2e7,5e7\n40,8e6,",
    ],
)
def test_a_grid_has_a_point_in_each_cell(tmp_path, text):
    (tmp_path / "grid.csv").write_text(text, "utf-8")
    found = {(one.load, one.temperature): 1 / one.failure_rate for one in load_points(tmp_path / "grid.csv")}
    assert found == pytest.approx({(1, 25): 2e7, (1, 40): 8e6, (0.5, 25): 5e7})


def test_a_figure_without_the_condition_that_others_name_is_refused(tmp_path):
    with pytest.raises(InputError, match="'life': names no load"):
        read(tmp_path, "ambient,MTBF at 50% load,life\n40,2e7,70000")


SAMPLE = "load,temperature,FIT,life,gamma\n1,25,85.7,,\n0.5,40,,50000,0.975\n1,70,366,,\n0.2,70,300,,\n"


@given(
    st.lists(
        st.tuples(st.integers(0, len(SAMPLE)), st.integers(0, 3), st.text('019e-,.;%"\nK', max_size=4)), max_size=3
    )
)
def test_damaged_files_give_a_fit_or_our_error(tmp_path, cuts):
    text = SAMPLE
    for at, length, patch in cuts:
        text = text[:at] + patch + text[at + length :]
    with suppress(InputError):
        assert fit(read(tmp_path, text)).residual.gt(-1).all()


def test_the_command_writes_the_table(cli):
    cli("init", "vr-points")
    assert cli("fit", "vr-points.csv").status == 2
    args = ("fit", "vr-points.csv", "--fix", "activation_energy=0.15 eV", "--out", "c.toml", "--plot", "c.png")
    assert cli(*args, "--json").json["channel"] == tomllib.loads(Path("c.toml").read_text())["channel"]
    assert cli(*args).status == 0


def ageing(channel, load, ambient):
    """The stress on one channel of a scenario with these tables, by the manual's formula."""
    own, reference = ambient + channel.get("self_heating", 0) * load + 273.15, channel["reference_temperature"] + 273.15
    share = channel.get("load_independent", 1)
    return (load * (1 - share) + share) * math.exp(channel["activation_energy"] / BOLTZMANN * (1 / reference - 1 / own))


def test_a_makers_mtbf_table_is_fitted_by_self_heating(tmp_path):
    table = [(1, 40, 7.837), (0.5, 40, 20.31), (1, 25, 19.408), (0.5, 25, 46.382)]
    text = "load,ambient,MTBF (million h)\n" + "".join(f"{load},{ambient},{mtbf}\n" for load, ambient, mtbf in table)
    points = read(tmp_path, text)
    assert fit(points, {"self_heating": 0}).answer["largest_residual"] > 0.13
    channel = fit(points).answer["channel"]
    assert channel["ambient"] == 40 and 10 < channel["self_heating"] < 50
    for load, ambient, mtbf in table:
        assert 1e6 * mtbf * channel["failure_rate"] * ageing(channel, load, ambient) == pytest.approx(1, abs=0.044)


def test_three_loads_separate_self_heating_from_the_load():
    truth = {"failure_rate": 1e-6, "load_independent": 0.6, "activation_energy": 0.5, "self_heating": 20}
    truth |= {"reference_temperature": 60, "ambient": 40}
    grid = [(load, ambient) for load in (1, 0.6, 0.2) for ambient in (40, 25, 55)]
    given = [{"load": load, "temperature": t, "failure_rate": 1e-6 * ageing(truth, load, t)} for load, t in grid]
    assert fit(given).answer["channel"] == pytest.approx(truth, rel=1e-4, abs=0)


def test_a_column_of_lives_becomes_a_mode(cli):
    law = {"activation_energy": 0.7, "self_heating": 25, "reference_temperature": 65}
    rows = [(load, t, 500 * load * t / 40, 60_000 / ageing(law, load, t)) for load in (1, 0.5) for t in (40, 25)]
    Path("p.csv").write_text(
        "load,temperature,FIT,Capacitor life (h)\n" + "".join(f"{a},{b},{c},{d:.0f}\n" for a, b, c, d in rows)
    )
    found = cli("fit", "p.csv", "--fix", "shape=4", "--json", "--plot", "p.png").json
    assert found["modes"] == {
        "capacitor": pytest.approx({"b10": 60_000, "shape": 4, "load_independent": 1, **law}, rel=1e-3)
    }
    pasted = converter().replace(tomllib.loads(found["toml"]))
    assert pasted.modes["capacitor"].life == pytest.approx(60_000 / (-math.log(0.9)) ** 0.25, rel=1e-3)
    assert pasted.channel.failure_rate == pytest.approx(500e-9) and pasted.channel.ambient == 40
