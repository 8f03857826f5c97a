"""Values from the literature and from questions that people have asked, each confirmed by another route."""

import math

import pytest
import sympy as sp
from sympy import Rational as R
from sympy import oo

import bdexact as bd
from bdexact import t, x

SIS = bd.sis(100, infection="0.3", recovery="0.2").continuous()
RUIN = bd.gamblers_ruin(100, p="0.48").discrete()


def linear(birth, death, immigration=0):
    return bd.linear_growth(birth=birth, death=death, immigration=immigration).continuous()


def rates(birth, death, N=oo):
    return bd.Rates(birth=birth, death=death, N=N).continuous()


@pytest.mark.parametrize(
    ("chain", "start", "end", "time", "value"),
    [
        (linear("0.02", "0.01"), 1000, 2158, "72.78045", "0.0026937481105890426687"),
        (linear("1/2", "1/2"), 40, 42, "0.42", "0.083802821291130606202"),
        (linear("0.5", "0.3", "0.2"), 3, 5, 1, "0.14245196858144547723"),
        (rates([0, 0], ["494.08845191", "12566.3706"], 2), 2, 1, "1/2", "5.3392021990459553482e-108"),
        (rates(0, x * (x - 1) / 2), 50, 1, 2, "0.62087388652594812349"),
        (SIS, 10, 0, 100, "0.045826817314442452076"),
        (rates("0.9", 1, math.inf), 5, 0, 100, "0.11491738217269037968"),
        (rates(3, 2, "inf"), 0, 10, 8, "0.070331404463400044795"),
        (rates(5, "2 min(x,3)"), 0, 4, 3, "0.12036144595553659167"),
        (rates(5, lambda state: 2 * min(state, 3)), 0, 4, 3, "0.12036144595553659167"),
        (rates(x / 2 / (1 + x / 40), x / 4), 20, 30, 2, "0.028277140789963863420"),
    ],
)
def test_probabilities(chain, start, end, time, value):
    assert str(chain.probability(start=start, end=end, time=time, digits=20)) == value


def test_closed_forms():
    assert linear(1, 1).probability(start=5, end=0, time=3) == R(243, 1024)
    assert rates(x, 0).mean(start=1, time=3) == sp.exp(3)
    assert rates(0, 1, 5).probability(start=5, end=2, time=t) == t**3 * sp.exp(-t) / 6
    assert rates(1, 0).probability(start=0, end=3, time=t) == t**3 * sp.exp(-t) / 6
    lam, mu = sp.symbols("lambda mu", positive=True)
    variance = rates([lam, lam], [mu, 1], 2).hitting_time_variance(start=0, end=2)
    assert sp.cancel(variance - (2 * lam**2 + 4 * lam * mu + mu**2) / lam**4) == 0
    assert bd.ehrenfest(3).discrete().mean_return_time(0) == 8


def test_an_epidemic():
    assert SIS.process.absorbing_states == [0]
    assert str(SIS.mean_hitting_time(start=10, end=0, digits=20)) == "11408.704752656086416"
    assert str(SIS.decay_rate(digits=20)) == "0.000084336938750168597891"
    assert str(SIS.quasi_stationary(30, digits=20)) == "0.045222404256708622238"


def test_ruin_and_fixation():
    assert str(RUIN.hitting_probability(start=50, end=0, time=oo, digits=20)) == "0.98205146789689593784"
    assert str(RUIN.mean_hitting_time(start=50, end=[0, 100], digits=20)) == "1205.1286697422398446"
    assert RUIN.mean_hitting_time(start=50, end=100) is oo
    moran = bd.moran(8, u=0, v=0, fitness="1.1").discrete(1)
    assert str(moran.probability(start=1, end=8, time=oo, digits=20)) == "0.17040365234073950059"
    assert bd.moran(8, u=0, v=0).discrete(1).mean_hitting_time(start=1, end=8, conditional=True) == 8 * 7


def test_erlangs_delay_formula():
    chain = bd.queue(arrival=10, service=1, servers=14).continuous()
    assert str(chain.expectation(x >= 14, start=0, time=oo, digits=20)) == "0.17413193359504984264"
    assert str(chain.expectation(x >= 14, start=0, time=oo).evalf(20)) == "0.17413193359504984264"
