"""The tail of a queue at all times, and its moments at a late one."""

import pytest
import sympy as sp
from oracles import agrees, ball, dense_exponential

import bdexact as bd

R = sp.Rational


def test_a_queue_has_its_stationary_moments_at_a_late_time():
    chain = bd.Rates(birth=1, death=9, N=sp.oo).continuous()
    assert agrees(chain.mean(start=3, time=10**300, digits=12), R(1, 8), 12)


@pytest.mark.parametrize("time", [R(1, 10), 30])
def test_the_tail_by_detailed_balance_holds_at_all_times(time):
    process = bd.Rates(birth=1, death=4, N=sp.oo)
    law, dense = process.continuous()._law({0: R(1, 2), 5: R(1, 2)}, time), dense_exponential(process, time, 30)
    for first in (5, 12):
        true = sum((dense[state, 0] + dense[state, 5]) / 2 for state in range(first, 31))
        assert ball(true) < law.lasting_tail(first).rad() < 4 ** (6 - first)
    assert not bd.Rates(birth=4, death=1, N=sp.oo).continuous()._law(0, time).lasting_tail(9).is_finite()
