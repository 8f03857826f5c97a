"""Blocks of the transition matrix by their recurrence, against dense matrices."""

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from oracles import agrees, dense_exponential, dense_power

import bdexact as bd
from bdexact import x
from bdexact.engines import whole_matrix

rates = st.lists(st.sampled_from([0, 1, 1, 3, sp.Rational(1, 7)]), min_size=6, max_size=6)


@pytest.fixture(autouse=True)
def always_by_recurrence(monkeypatch):
    monkeypatch.setattr(whole_matrix, "is_cheaper", lambda *_: True)


def assert_agrees(matrix, dense, states):
    assert all(agrees(matrix[i, j], dense[a, b], 12) for i, a in enumerate(states) for j, b in enumerate(states))


@given(rates, rates, st.lists(st.integers(0, 6), min_size=1, max_size=5, unique=True))
def test_any_block_of_rates_with_zeros(births, deaths, states):
    process = bd.Rates(birth=[*births, 0], death=[0, *deaths])
    matrix = process.continuous().transition_matrix(time="1/2", states=states, digits=12)
    assert_agrees(matrix, dense_exponential(process, sp.S.Half), states)
    matrix = process.discrete("1/6").transition_matrix(time=5, states=states, digits=12)
    assert_agrees(matrix, dense_power(process, "1/6", 5), states)


@pytest.mark.parametrize("states", [range(6), range(3, 9)])
@pytest.mark.parametrize(
    "process",
    [bd.Rates(birth=2, death=3, N=sp.oo), bd.Rates(birth=x / 2, death=x * x, N=sp.oo), bd.QCharlier(a=2, q="1/2")],
    ids=["queue", "absorbed", "two sets"],
)
def test_a_block_on_the_half_line(process, states):
    matrix = process.continuous().transition_matrix(time="1/3", states=states, digits=12)
    assert_agrees(matrix, dense_exponential(process, sp.Rational(1, 3), last=30), states)
