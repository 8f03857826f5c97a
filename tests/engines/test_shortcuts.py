"""The routes that only save time, each against dense matrices."""

import math

import numpy
import pytest
import sympy as sp
from flint import acb_mat, ctx
from oracles import FINITE, TWO_SETS, agrees, ball, dense_exponential, dense_power, generator, stationary

import bdexact as bd
from bdexact import x
from bdexact.arithmetic.signs import first_failure
from bdexact.core.symbols import q
from bdexact.engines import choice, curves, one_way, uniformisation
from bdexact.engines.clocks import Clock
from bdexact.engines.request import Request

R = sp.Rational


@pytest.fixture
def spectral_only(monkeypatch):
    monkeypatch.setattr(choice, "ENGINES", ())


@pytest.mark.usefixtures("spectral_only")
@pytest.mark.parametrize("N", [1, 2, 5, 24, 25])
@pytest.mark.parametrize("slack", [0, R(1, 3)])
def test_a_walk_with_a_constant_exit_rate_is_summed_from_both_ends(N, slack):
    urn, step = bd.ehrenfest(N), 1 / sp.S(N + slack)
    chain, start = urn.discrete(step), {0: R(1, 3), 1: R(2, 3)}
    for steps in (3, 40, 201):
        power = dense_power(urn, step, steps)
        true = power[:, 0] / 3 + 2 * power[:, 1] / 3
        law = chain.distribution(start=start, time=steps, digits=20)
        assert all(agrees(value, entry, 20) for value, entry in zip(law, true, strict=True))
        assert agrees(chain.probability(start=N, end=1, time=steps, digits=20), power[1, N], 20)
        distance = sum(abs(entry - limit) for entry, limit in zip(true, stationary(urn), strict=True)) / 2
        assert agrees(chain.total_variation(start=start, time=steps, digits=20), distance, 20)


@pytest.mark.usefixtures("spectral_only")
def test_a_long_periodic_walk_is_at_twice_its_equilibrium():
    chain = bd.ehrenfest(10**4).discrete(R(1, 10**4))
    value = chain.probability(start=0, end=5000, time=10**6, digits=15)
    assert agrees(value, 2 * sp.binomial(10**4, 5000) / 2**10**4, 15)


@pytest.mark.usefixtures("spectral_only")
@pytest.mark.parametrize("steps", [60, 300])
def test_a_distance_from_an_unlikely_start_drops_only_negligible_modes(steps):
    urn, step = bd.Krawtchouk(N=40, p="9/10"), R(1, 50)
    law = dense_power(urn, step, steps)[:, 0]
    true = sum(abs(entry - limit) for entry, limit in zip(law, stationary(urn), strict=True)) / 2
    assert agrees(urn.discrete(step).total_variation(start=0, time=steps, digits=25), true, 25)


@pytest.mark.parametrize(
    "process",
    [*FINITE[::3], bd.Hahn(N=12, a="3/2", b="7/3"), bd.Hahn(N=0, a=1, b=1), bd.Rates(birth=2 + x, death=3, N=6)],
    ids=repr,
)
def test_the_whole_matrix_follows_from_its_first_column(process):
    for time in (R(1, 10**6), R(1, 7), 9):
        found, true = process.continuous().transition_matrix(time=time, digits=18), dense_exponential(process, time)
        assert all(agrees(value, entry, 18) for value, entry in zip(found, true, strict=True) if entry > 1e-120)
    chain, block = process.discrete(), list(range(process.N, process.N // 3 - 1, -1))
    for steps in (2, 25):
        found = chain.transition_matrix(time=steps, states=block, digits=18)
        true = dense_power(process, chain.step, steps).extract(block, block)
        assert all(agrees(value, entry, 18) for value, entry in zip(found, true, strict=True))


@pytest.mark.parametrize(
    ("process", "last"), [(bd.Hahn(N=25, a="3/2", b="7/3"), None), (FINITE[-2], None), (TWO_SETS[0], 30)], ids=repr
)
def test_many_times_agree_with_dense_matrices(process, last):
    times = [2, 0, R(1, 10**9), sp.sqrt(2) / 10, R(1, 100), 10**400, sp.oo, R(1, 3)]
    found = process.continuous().probability(start=1, end=[[0], [5]], time=times, digits=20)
    for place, time in enumerate(times):
        true = stationary(process, last) if time > 2 else dense_exponential(process, time, last)[:, 1]
        assert agrees(found[0, place], true[0], 20)
        assert agrees(found[1, place], true[5], 20)


@pytest.mark.parametrize("step", [R(1, 30), R(1, 31), R(1, 90)])
def test_many_numbers_of_steps_keep_their_exact_zeros(step):
    urn, counts = bd.ehrenfest(30), [0, 1, 7, 8, 30, 200, 201]
    found = urn.discrete(step).probability(start=0, end=8, time=counts, digits=20)
    assert all(agrees(v, dense_power(urn, step, count)[8, 0], 20) for v, count in zip(found, counts, strict=True))


def test_many_times_pass_through_the_modes_once(monkeypatch):
    passes, overlaps = [], curves.overlaps
    monkeypatch.setattr(curves, "overlaps", lambda *arguments: passes.append(1) or overlaps(*arguments))
    monkeypatch.setattr(choice, "SpectralSum", None)
    times = [R(k, 50) for k in range(1, 51)]
    bd.Hahn(N=200, a="3/2", b="7/3").continuous().probability(start=0, end=3, time=times, digits=15)
    assert len(passes) == 1


def test_positive_powers_do_not_hide_a_sign():
    assert first_failure(q**-x * (10**6 - x), {q: R(1, 2)}, 0, 10**7) == 10**6
    assert first_failure(q**-x * (10**6 - x), {q: R(-1, 2)}, 0, 10**7) == 1
    assert first_failure(-(q**x), {q: R(1, 2)}, 3, 10**7) == 3


@pytest.mark.parametrize(
    ("process", "start"),
    [
        (bd.Rates(birth=0, death=x * (x - 1) / 2, N=14), {14: R(1, 4), 9: R(3, 4)}),
        (bd.Rates(birth=(x + 1) * (14 - x) + x / 100 * (14 - x) ** 2, death=0, N=14), {2: 1}),
    ],
    ids=["falling", "rising"],
)
@pytest.mark.parametrize("time", [R(1, 10**5), R(1, 10), 2])
def test_a_chain_that_moves_one_way_is_a_divided_difference(process, start, time, monkeypatch):
    monkeypatch.setattr(choice, "ENGINES", (one_way.plan,))
    dense = dense_exponential(process, time)
    for state, value in process.continuous().distribution(start=start, time=time, digits=20).items():
        assert agrees(value, sum(p * dense[state, origin] for origin, p in start.items()), 20)


@pytest.mark.parametrize(
    ("births", "deaths"),
    [([0, 0, 0, 0], [0, 1, 2, 1]), ([1, 0, 0, 0], [0, 1, 2, 3]), ([0, 1, 2, 0], [0, 0, 0, 1])],
    ids=["a rate repeats", "a way back from below", "a way back from above"],
)
def test_the_one_way_formula_declines_other_chains(births, deaths):
    system, rises = bd.Rates(birth=births, death=deaths)._system, births[1] > 0
    request = Request(system, Clock(), {1 if rises else 3: sp.S.One}, sp.S.One, [2 if rises else 1])
    assert one_way.plan(request, math.inf) is None


@pytest.mark.parametrize(("start", "end"), [(2, 4), (3, 2), (5, 7), (1, 0)])
def test_uniformisation_serves_rates_with_zeros(start, end, monkeypatch):
    monkeypatch.setattr(choice, "ENGINES", (uniformisation.plan,))
    monkeypatch.setattr(uniformisation, "_BITS_FOR_ANY_RATES", 0)
    process = bd.Rates(birth=[0, 1, 2, 3, 1, 2, 1, 0], death=[0, 2, 1, 1, 2, 0, 3, 1])
    value = process.continuous().probability(start=start, end=end, time=R(3, 2), digits=40)
    assert agrees(value, dense_exponential(process, R(3, 2))[end, start], 40)


def test_thousands_of_digits_on_a_half_line_are_right_or_refused():
    chain = bd.Charlier(a=2).continuous()
    assert agrees(chain.probability(start=0, end=0, time=1, digits=3100), sp.exp(2 / sp.E - 2), 3100)
    for process in (TWO_SETS[0], bd.Rates(birth=2, death=3, N=sp.oo)):
        with pytest.raises(bd.LimitError, match=r"estimated number of operations is [\d,]+.*fewer digits"):
            process.continuous().probability(start=1, end=3, time=1, digits=100_000)


@pytest.mark.parametrize("death", [1, 3 + x, 10**x])
def test_many_eigenvalues_agree_with_a_dense_solver(death):
    process = bd.Rates(birth=2, death=death, N=14)
    with ctx.workprec(600):
        dense = sorted(-root.real for root in acb_mat([list(map(ball, row)) for row in generator(process)]).eig())
    found = process.eigenvalue(range(1, 15), digits=30)
    assert all(
        agrees(v, sp.Float(true.str(60, radius=False), 60), 30) for v, true in zip(found, dense[1:], strict=True)
    )


def test_a_wrong_estimate_of_an_eigenvalue_is_not_believed(monkeypatch):
    monkeypatch.setattr("numpy.linalg.eigvalsh", lambda matrix, real=numpy.linalg.eigvalsh: real(matrix)[::-1])
    found = bd.Rates(birth=1, death=1, N=19).eigenvalue(range(20), digits=20)
    assert all(agrees(value, 2 - 2 * sp.cos(sp.pi * level / 20), 20) for level, value in enumerate(found))


@pytest.mark.parametrize("b", ["pi/4", "sqrt(2)/2"])
def test_an_exact_variance_at_irrational_parameters(b):
    family = bd.Racah(N=4, a=9, b=b, d=2)
    law = dense_exponential(family, 1)[:, 1]
    mean, square = (sum(state**power * p for state, p in enumerate(law)) for power in (1, 2))
    for time in (1, bd.t):
        exact = family.continuous().variance(start=1, time=time)
        assert agrees(exact.subs(bd.t, 1).evalf(40), square - mean**2, 30)


def test_a_closed_form_of_high_degree_has_its_roots_in_order():
    process = bd.Rates(birth=2 + x, death=3, N=12)
    form = process.continuous().probability(start=0, end=1, time=bd.t)
    roots = {root: root.eval_approx(80) for root in form.atoms(sp.CRootOf)}
    assert agrees(form.xreplace(roots).subs(bd.t, 1).evalf(30), dense_exponential(process, 1)[1, 0], 25)
    exact = [process.eigenvalue(level).xreplace(roots) for level in range(13)]
    assert exact == sorted(exact)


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


@pytest.mark.parametrize("start", [{30: 1}, {0: 1}, {20: R(1, 3), 24: R(2, 3)}])
@pytest.mark.parametrize("time", [R(1, 1000), R(1, 7)])
def test_uniformisation_follows_two_fronts_into_the_far_tails(start, time, monkeypatch):
    monkeypatch.setattr(choice, "ENGINES", (uniformisation.plan,))
    monkeypatch.setattr(uniformisation, "_STATES_FOR_ANY_RATES", 1)
    process = bd.Rates(birth=[1 + state % 3 for state in range(60)] + [0], death=[0] + [2, 0.5, 3] * 20)
    dense = dense_exponential(process, time)
    law = process.continuous().distribution(start=start, time=time, digits=6)
    assert all(agrees(law[end], sum(p * dense[end, y] for y, p in start.items()), 6) for end in range(61))
