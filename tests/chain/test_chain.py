"""Markov chains: their figures, their files and the paper's two."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from refresh import experiment

from rotawatt import InputError, airfield_chain
from rotawatt.experiments.airfield import chains
from rotawatt.model.chain import Chain
from rotawatt.readers import examples
from rotawatt.readers.chain import load_chain
from rotawatt.solvers.chain.steps import run_chain

MATRIX = [[0.5, 0.25, 0.25], [0, 0.9, 0.1], [0, 0, 1]]
NAMED = "state,up,weak,down\nup,0.5,0.25,0.25\nweak,0,0.9,0.1\ndown,0,0,1\n"
BARE = "0.5,0.25,0.25\n0,0.9,0.1\n0,0,1\n"


@pytest.mark.parametrize("seed", range(5))
def test_random_chains_against_matrix_powers_and_the_fundamental_matrix(seed):
    matrix = np.random.default_rng(seed).dirichlet(np.ones(8), 8)
    matrix[6:] = np.eye(8)[6:]
    result = run_chain(Chain(matrix), 12, start=3)
    assert result.probabilities == pytest.approx(np.array([np.linalg.matrix_power(matrix, k)[2] for k in range(13)]))
    visits = np.linalg.inv(np.eye(6) - matrix[:6, :6])
    assert result.ending.probabilities[:6] == pytest.approx(visits @ matrix[:6, 6:])
    assert result.mean_steps == pytest.approx(visits[2].sum())


def test_the_gamblers_ruin():
    """In a fair game from i of n, the gambler wins with probability i/n, after i(n − i) steps on average."""
    matrix = (np.eye(11, k=1) + np.eye(11, k=-1)) / 2
    matrix[[0, 10]] = np.eye(11)[[0, 10]]
    result = run_chain(Chain(matrix, range(11)), 0, start="3")
    assert result.absorption == pytest.approx({"0": 0.7, "10": 0.3}) and result.mean_steps == pytest.approx(21)


def test_rare_absorption_keeps_its_digits():
    """A repaired pair lasts (3λ + μ) / (2λ²) steps. In floats, 1 − Q is singular here."""
    rate, repair = 1e-18, 0.5
    result = run_chain(Chain([[1, 2 * rate, 0], [repair, 1 - repair, rate], [0, 0, 1]]), 2)
    assert result.mean_steps == pytest.approx((3 * rate + repair) / (2 * rate**2), rel=1e-13)
    assert result.probabilities[2, 2] == pytest.approx(2 * rate**2, rel=1e-13, abs=0)


def test_chains_that_are_not_surely_absorbed():
    trapped = run_chain(Chain([[0.5, 0.1, 0.4, 0], [0, 1, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]]), 1)
    assert trapped.absorption == pytest.approx({"2": 0.2}) and trapped.mean_steps is None
    assert trapped.to_dict()["absorption"]["mean_steps_by_start"] == [None, 0, None, None]
    cycle = run_chain(Chain([[0, 1], [1, 0]]), 1)
    assert cycle.to_dict()["absorption"] is None and "In the long run they are 1 (0.5) and 2 (0.5)" in repr(cycle)


def test_one_matrix_per_step():
    chain = Chain([[[1 - q, q], [0, 1]] for q in (0.1, 0.2, 0.5)], ["up", "down"])
    assert list(run_chain(chain).table["up"]) == pytest.approx([1, 0.9, 0.72, 0.36])
    with pytest.raises(InputError, match="steps = 4: must be a whole number from 0 to 3"):
        run_chain(chain, 4)
    with pytest.raises(InputError, match=r"the matrix of step 2: row 1 \('1'\): sums to 0.9,"):
        Chain([np.eye(2), [[0.4, 0.5], [0, 1]]])


def test_a_frame_gives_its_names_and_its_rows_by_name():
    chain = Chain(pd.DataFrame(MATRIX, index=list("abc"), columns=list("abc")).iloc[::-1])
    assert chain.to_dict() == {"states": ["a", "b", "c"], "matrix": MATRIX}


def test_the_papers_chains():
    """The first state is never entered again, so its probability is P11 to the power of the steps."""
    first, second = 1 - 0.98**2 * 0.02 - 0.98 * 0.02**2, 1 - 0.98**3 * 0.02 - 0.98**2 * 0.02**2 - 0.98 * 0.02**3
    assert list(chains().first_state) == pytest.approx([first**3, second**4])
    assert list(chains().first_state.round(4)) == [0.9423, 0.9253]
    assert airfield_chain([0.98] * 3).matrices == pytest.approx(
        load_chain(examples.example_path("airfield-chain")).matrices
    )


def test_each_source_has_its_place_in_the_papers_formulas():
    """Equation 12, worked out for P1 to P4 of 0.9, 0.8, 0.7 and 0.6."""
    expected = [[0.7624, 0.1296, 0.0864, 0.0216], [0, 0.892, 0.0864, 0.0216], [0, 0, 0.0024, 0.9976], [0, 0, 0, 1]]
    assert airfield_chain([0.9, 0.8, 0.7, 0.6]).matrices[0] == pytest.approx(np.array(expected))
    assert airfield_chain([0.9, 0.8, 0.7]).matrices[0, 0] == pytest.approx([0.73, 0.216, 0.054])


def test_the_solar_source_shortens_the_timed_airfields_darkness(tmp_path):
    figures = experiment("airfield", "--out", tmp_path, "--runs", 2000)["figures"]
    without, with_solar = figures.query("figure == 'failures'").itertuples()
    assert with_solar.high < without.low


WORDS, NUMBERS = ("up", "weak", "down"), ("1", "2", "3")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (NAMED, WORDS),
        (BARE, NUMBERS),
        ("up,weak,down\n" + BARE, WORDS),
        (NAMED.partition("\n")[2], WORDS),
        (NAMED.replace("state", ""), WORDS),
        (NAMED.replace("state,", ""), WORDS),
        ("Supply,draft\n\n" + NAMED, WORDS),
        (NAMED.replace(",", ";").replace(".", ","), WORDS),
        ("from,down,up,weak\nup,25 %,50%,1/4\nweak,0.1,,0.9\nDown,1,,\n", WORDS),
        ("1,2,3\n" + BARE, NUMBERS),
        ("1,0.5,0.25,0.25\n2,0,0.9,0.1\n3,0,0,1\n", NUMBERS),
        (pd.DataFrame(MATRIX).to_csv(), ("0", "1", "2")),
        ("working,2,1,0\n2,0.5,0.25,0.25\n1,0,0.9,0.1\n0,0,0,1\n", ("2", "1", "0")),
        (BARE.replace(",", " "), NUMBERS),
    ],
)
def test_matrices_as_people_write_them(tmp_path, text, names):
    (tmp_path / "m.csv").write_text(text)
    assert load_chain(tmp_path / "m.csv").to_dict() == {"states": list(names), "matrix": MATRIX}


@pytest.mark.parametrize(
    ("text", "matrix"),
    [("1", [[1]]), ("0,1\n1,0", [[0, 1], [1, 0]]), ("0,1\n0,1", [[0, 1], [0, 1]]), ("0,0,1\n0,0,1\n1,0,0", None)],
)
def test_zeros_and_ones_are_not_taken_for_state_numbers(tmp_path, text, matrix):
    (tmp_path / "m.csv").write_text(text)
    assert load_chain(tmp_path / "m.csv").to_dict()["matrix"] == (matrix or [[0, 0, 1], [0, 0, 1], [1, 0, 0]])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (NAMED.replace("0.9", "0.8"), [], "row 3: state 'weak' sums to 0.9, and must sum to 1"),
        (BARE.replace("0,0.9,0.1", "-0.1,1,0.1"), [], "row 2: state '2' has -0.1"),
        ("50,50\n0,100", [], "write % after each"),
        (NAMED.replace("0.9", "x"), [], "row 3, column 3, 'x': must be a number"),
        (NAMED.replace("weak,0", "week,0"), [], "did you mean 'weak'?"),
        (NAMED.replace("weak", "up"), [], "'up': is a second row"),
        (NAMED.replace("down,0,0,1\n", ""), [], "'down': has no row"),
        (NAMED, ["--start", "dawn"], "did you mean 'down'?"),
        (NAMED, ["--steps", -1], "steps = -1: must be a whole number from 0"),
    ],
)
def test_a_bad_matrix_is_named(cli, text, options, message):
    Path("m.csv").write_text(text)
    answer = cli("chain", "m.csv", "--steps", 2, *options)
    assert answer.status == 2 and answer.err.startswith("error: m.csv: ") and message in answer.err


@settings(max_examples=300)
@given(text=st.sampled_from([NAMED, BARE]), data=st.data())
def test_damaged_files_give_a_chain_or_our_error(tmp_path_factory, text, data):
    scraps = st.sampled_from([*',;\n"%/\t01', "nan", "inf", "1e999", "1/0", ""]) | st.text(max_size=2)
    for _ in range(data.draw(st.integers(1, 4))):
        place = data.draw(st.integers(0, len(text)))
        text = text[:place] + data.draw(scraps) + text[place + data.draw(st.integers(0, 30)) :]
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_text(text, "utf-8")
    try:
        assert run_chain(load_chain(path), 3).probabilities.sum(axis=1) == pytest.approx(1)
    except InputError as error:
        assert str(path) in str(error)


def test_the_command(cli):
    Path("m.csv").write_text(NAMED.replace("down", "_$down^$"))
    record = cli("chain", "m.csv", "--steps", 2, "--start", "WEAK", "--json", "--out", "p.csv", "--plot", "p.svg").json
    assert np.array(record["probabilities"]) == pytest.approx(np.array([[0, 1, 0], [0, 0.9, 0.1], [0, 0.81, 0.19]]))
    assert record["absorption"]["mean_steps"] == pytest.approx(10) and record["seed"] is None
    assert list(pd.read_csv("p.csv").columns) == ["step", "up", "weak", "_$down^$"]
    assert "_$down^$" in Path("p.svg").read_text()
