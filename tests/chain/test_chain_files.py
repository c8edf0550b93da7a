"""One chain as other programs write it."""

import numpy as np
import pytest

from rotawatt import InputError, load_chain

MATRIX = [[0.9, 0.1, 0], [0.5, 0.25, 0.25], [0, 0, 1]]
MOVES = "{0} {0} 0.9\n{0} {1} 0.1\n{1} {0} 0.5\n{1} {1} 0.25\n{1} {2} 0.25\n{2} {2} 1\n"
NAMES = ("up", "weak", "dark")


@pytest.fixture
def read(tmp_path):
    def load(text):
        (tmp_path / "a").write_text(text, "utf-8")
        return load_chain(tmp_path / "a")

    return load


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("3 6\n" + MOVES.format(0, 1, 2), "012"),
        ("# Transitions (DTMC)\n3 6\n" + MOVES.format(0, 1, 2).replace("0.9", "0.9 stay"), "012"),
        ("dtmc\n" + MOVES.format(0, 1, 2), "012"),
        ("from,to,probability\n" + MOVES.format(*NAMES).replace(" ", ","), NAMES),
        (MOVES.format(*NAMES), NAMES),
        ("state,dark,up,weak\nup,0,0.9,0.1\nweak,0.25,0.5,0.25\ndark,1,0,0", NAMES),
        ("state,up,weak,owner,dark\nup,0.9,0.1,,0\nweak,0.5,0.25,,0.25\ndark,0,0,,1", NAMES),
        ("state,up,weak,dark\n,0.9,0.1,\n,0.5,0.25,0.25\n,,,1", NAMES),
        ("state,up,weak,dark\nup,0.9,0.1,\nweak,0.5,0.25,0.25\ndark,,,1\nTotal,1.4,0.35,1.25", NAMES),
        (",1,2,3,Sum\n1,0.9,0.1,0,1\n2,0.5,0.25,0.25,1\n3,0,0,1,1", "123"),
    ],
    ids=["PRISM", "actions", "Storm", "list", "bare list", "reordered", "empty column", "no names", "sums", "numbered"],
)
def test_the_same_chain(read, text, names):
    chain = read(text)
    assert chain.states == tuple(names)
    np.testing.assert_array_equal(chain.matrices[0], MATRIX)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2 2 2\n0 0 1 1\n1 0 1 1", "Markov decision process, which is not read"),
        ("2 2\n0 1 0.001\n1 0 0.125", "row 2: state '0' sums to 0.001"),
        ("from,to,p\nup,up,0.9\nup,dark,0.1", "row 3, column 2, 'dark': has no transition of its own"),
        (",to up,to dark\nfrom dark,0,1\nfrom up,0.9,0.1", "the same names for both"),
        ("up,weak,dark,owner\n,1,,\n,,1,\n,1,,", "as many rows as columns"),
        ("from,to,rate\nup,dark,0.1\ndark,up,2\nup,up,1", "What is read: a square matrix"),
    ],
)
def test_what_is_refused(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)
