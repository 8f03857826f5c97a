"""Closed forms where some rates are 0, and the others are irrational or all but equal."""

import pytest
import sympy as sp
from oracles import agrees, dense_exponential
from sympy import Rational as R
from sympy import log, sqrt

import bdexact as bd
from bdexact import t, x

a = sp.Symbol("a", positive=True)


@pytest.mark.parametrize(
    ("birth", "death", "start", "end"),
    [
        (0, log(x + 1), 5, 0),
        (0, sqrt(x), 9, 2),
        (0, sqrt(2) * sp.Min(x, 3), 8, 1),
        ([sp.pi, 1, sp.pi, 1, sp.pi, sp.pi], 0, 0, 5),
        (0, [log(6), log(2) + log(3)], 2, 0),
        ([0, 1, 0], [1, 2, log(4)], 3, 0),
    ],
)
def test_against_a_dense_matrix(birth, death, start, end):
    process = bd.Rates(birth=birth, death=death, N=max(start, end + 1))
    exact = process.continuous().probability(start=start, end=end, time=t).subs(t, R(3, 2))
    assert agrees(exact.evalf(20), dense_exponential(process, R(3, 2))[end, start], 19)


def test_one_way_in_discrete_time():
    walk = bd.Rates(birth=0, death=a * sp.Min(x, 2), N=5).discrete(R(1, 2) / a)
    formula = walk.probability(start=5, end=1, time=t)
    assert all(formula.subs(t, k) == walk.probability(start=5, end=1, time=k) for k in range(9))


@pytest.mark.parametrize(
    ("birth", "death"),
    [
        ([0, 1, 0, 0], [1, 2, log(6), log(2) + log(3)]),
        ([0, a, 0, 0], [1, 2, sqrt(2), 1]),
        (sqrt(x + 4) * x, sqrt(x)),
    ],
)
def test_what_sympy_would_get_wrong_or_not_finish(birth, death):
    with pytest.raises(bd.InputError, match="ask for digits"):
        bd.Rates(birth=birth, death=death, N=4).continuous().probability(start=4, end=0, time=t)


def test_eigenvalues_that_all_but_coincide():
    close = 1 + R(1, 10**70)
    for deaths in ([1, close], [close, 1]):
        assert [bd.Rates(birth=0, death=deaths).eigenvalue(level) for level in range(3)] == [0, 1, close]
