"""Questions on the half-line whose answers turn on what the rates do far out."""

import math

import pytest
import sympy as sp
from oracles import agrees
from sympy import Rational as R
from sympy import oo

import bdexact as bd
from bdexact import x


def half_line(birth, death):
    return bd.Rates(birth=birth, death=death, N=oo)


@pytest.mark.parametrize("process", [half_line(1, 2), bd.Charlier(a=2), bd.Charlier()])
def test_a_separation_that_is_always_1_has_the_limit_1(process):
    assert [process.continuous().separation(start=0, time=time) for time in (5, oo)] == [1, 1]
    assert process.continuous().total_variation(start=0, time=oo) == 0


def test_the_variance_of_a_walk_that_ends_up_marching():
    assert half_line(1, 0).discrete().variance(start=0, time=oo) == 0
    assert half_line(1, 0).discrete().variance(start={0: "1/2", 4: "1/2"}, time=oo) == 4
    walk = half_line("1/2 if x < 3 else 1", "1/4 if x < 3 else 0").discrete(1)
    assert agrees(walk.variance(start=1, time=oo, digits=15), walk.variance(start=1, time=600), 15)
    assert half_line(1, 0).discrete("1/2").variance(start=0, time=oo) == oo
    with pytest.raises(bd.InputError, match="not known"):
        half_line(1 - R(1, 2) ** (x + 1), 0).discrete(1).variance(start=0, time=oo)


def test_mixing_without_a_spectral_gap():
    game = bd.gamblers_ruin(oo).discrete()  # it survives 2k steps with probability C(2k, k)/4^k
    assert game.mixing_time(start=1) == 2 * next(k for k in range(9) if sp.binomial(2 * k, k) / 4**k <= R(1, 4)) - 1
    chain = bd.gamblers_ruin(oo).continuous()
    time = chain.mixing_time(start=1, digits=2)
    assert abs(chain.probability(start=1, end=0, time=time, digits=10) - R(3, 4)) < 1e-2


def test_symbols_whose_signs_settle_the_matter():
    a, b = sp.symbols("a b", positive=True)
    busy = half_line(a, a + b).continuous()
    assert busy.mean_hitting_time(start=3, end=0) == 3 / b
    assert sp.simplify(busy.stationary(2) - b / (a + b) * (a / (a + b)) ** 2) == 0
    growing = bd.linear_growth(birth=a + b, death=a).continuous()
    assert sp.simplify(growing.hitting_probability(start=3, end=0, time=oo) - (a / (a + b)) ** 3) == 0
    a, b = sp.symbols("a b")  # as rates, they count as positive
    assert half_line(a, b * x).stationary(2) == (a / b) ** 2 * sp.exp(-a / b) / 2
    assert half_line(a, b * x).continuous().variance(start=4, time=oo) == a / b
    assert half_line(a * x + b, 0).continuous().mean(start=4, time=oo) == oo
    assert bd.linear_growth(birth=0, death=a).continuous().mean(start=4, time=oo) == 0


def test_the_gap_of_a_linear_process_that_grows():
    assert half_line(3, 0).continuous().spectral_gap() == 3  # P(x; t) is exp(−3t) times a polynomial
    process = bd.linear_growth(birth=3, death=1, immigration=2)
    assert agrees(process.eigenvalue(0, digits=20), process.continuous().spectral_gap(), 20)


@pytest.mark.parametrize("birth", [lambda s: s * s + 1, lambda s: 2.0**s, sp.factorial(x), x * sp.log(x + 1) ** 2])
def test_rates_of_unknown_growth_that_explode(birth):
    with pytest.warns(bd.BDExactWarning, match="may be explosive"):
        half_line(birth, 1).continuous()


@pytest.mark.parametrize("birth", [lambda s: 2 * s, x * sp.log(x + 1), lambda s: math.sqrt(10 - s), lambda s: 0])
def test_and_those_that_do_not(birth):
    assert half_line(birth, 1).continuous().probability(start=1, end=1, time=0) == 1  # a warning would be an error


def test_an_elementary_sum_that_begins_far_out():
    chain = bd.linear_growth(birth=1, death=3).continuous()
    exact = chain.mean_hitting_time(start=30, end=0)
    assert exact.has(sp.log)
    finite = bd.Rates(birth=x, death=3 * x, N=120).continuous()
    assert agrees(exact.evalf(20), finite.mean_hitting_time(start=30, end=0), 19)


@pytest.mark.parametrize("gap", [R(1, 2000), R(1, 10**12)])
def test_nearly_critical_branching(gap):
    mean = bd.linear_growth(birth=1 - gap, death=1).continuous().mean_hitting_time(start=1, end=0, digits=25)
    assert agrees(mean, -sp.log(gap) / (1 - gap), 25)
    negative_binomial = half_line((1 - gap) * (x + R(1, 3)), x)
    assert agrees(negative_binomial.stationary(0, digits=25), gap ** R(1, 3), 25)


@pytest.mark.long
def test_long_paths():
    _, states = half_line(0, x).continuous().sample_path(start=110_000, time=1000, seed=1)
    assert states.tolist() == list(range(110_000, -1, -1))
    with pytest.warns(bd.BDExactWarning), pytest.raises(bd.InputError, match="number of jumps"):
        half_line(x**2 + 1, 0).continuous().sample_path(start=0, time=10, seed=1)
