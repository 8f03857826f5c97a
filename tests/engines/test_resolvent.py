"""The resolvent engine in continuous time, against dense matrix exponentials and closed forms."""

import pytest
from flint import arb, arb_mat, fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

from bdexact.core.balls import SPARE_BITS, working_precision
from bdexact.engines.resolvent import cost, evolve

BITS = 100
ORACLE_BITS = 3000


def dense(births, deaths, start, time):
    """The whole distribution, from the exponential of the generator."""
    size = len(births)
    with working_precision(ORACLE_BITS):
        generator = arb_mat(size, size)
        for x in range(size):
            generator[x, x] = -(births[x] + deaths[x]) * time
            if x + 1 < size:
                generator[x, x + 1], generator[x + 1, x] = births[x] * time, deaths[x + 1] * time
        return (arb_mat([[start.get(x, 0) for x in range(size)]]) * generator.exp()).entries()


def solve(births, deaths, start, states, time, bits=BITS):
    with working_precision(bits + SPARE_BITS):
        weights = {state: arb(weight) for state, weight in start.items()}
        return evolve([*map(arb, births)], [*map(arb, deaths)], weights, states, arb(time), bits)


def reachable(births, deaths, start, x):
    return any(weight and (all(births[y:x]) if y <= x else all(deaths[x + 1 : y + 1])) for y, weight in start.items())


def positive(decades):
    return st.builds(lambda digit, power: fmpq(digit, 7) * fmpq(10) ** power, st.integers(1, 20), decades)


@st.composite
def questions(draw, largest=12):
    size, spread = draw(st.integers(1, largest)), draw(st.sampled_from([0, 1, 3, 20]))
    rate = positive(st.integers(-spread, spread))
    rate = draw(st.sampled_from([rate, st.one_of(st.just(fmpq(0)), rate, rate), st.sampled_from([fmpq(0), fmpq(1)])]))
    births, deaths = (draw(st.lists(rate, min_size=size, max_size=size)) for _ in range(2))
    if draw(st.booleans()):
        births[-1] = deaths[0] = fmpq(0)
    state = st.integers(0, size - 1)
    start = draw(st.dictionaries(state, positive(st.integers(-spread, 0)), min_size=1, max_size=4))
    states = draw(st.one_of(st.just(list(range(size))), st.lists(state, min_size=1, max_size=3)))
    return births, deaths, start, states, draw(positive(st.integers(-4, 3)))


def check(question):
    births, deaths, start, states, time = question
    truth = dense(births, deaths, start, time)
    for bits in (2, BITS, 4 * BITS, 16 * BITS):
        balls = solve(*question, bits)
        for x, ball in zip(states, balls, strict=True):
            assert ball.overlaps(truth[x])
            assert ball.is_zero() == (not reachable(births, deaths, start, x))
        if min(ball.rel_accuracy_bits() for ball in balls) >= BITS // 2:
            return
    pytest.fail("no convergence")


@settings(max_examples=120)
@given(questions())
def test_random_chains(question):
    check(question)


@pytest.mark.long
@settings(max_examples=600)
@given(questions(largest=30))
def test_many_random_chains(question):
    check(question)


def poisson(mean, count):
    return (-arb(mean)).exp() * arb(mean) ** count / arb.fac_ui(count)


def assert_accurate(balls, truths):
    for ball, truth in zip(balls, truths, strict=True):
        assert ball.overlaps(truth)
        assert min(ball.rel_accuracy_bits(), truth.rel_accuracy_bits()) >= BITS


@pytest.mark.parametrize("time", [fmpq(1, 10**500), 1, 150, 10**6])
def test_every_state_of_a_poisson_process(time):
    with working_precision(400):
        truths = [poisson(time, count) for count in range(200)]
    assert_accurate(solve([1] * 200, [0] * 200, {0: 1}, range(200), time), truths)


def test_a_long_decay():
    size, y, x, time = 60, 10, 45, 10**9
    with working_precision(400):
        angles = [arb.pi() * k / (size + 1) for k in range(1, size + 1)]
        terms = ((time * (2 * a.cos() - 2)).exp() * ((y + 1) * a).sin() * ((x + 1) * a).sin() for a in angles)
        truth = 2 * sum(terms) / (size + 1)
    assert truth < arb(-(10**6)).exp()
    assert_accurate(solve([1] * size, [1] * size, {y: 1}, [x], time), [truth])


@pytest.mark.parametrize("x", [-300, 0, 400, 900])
def test_strong_drift(x):
    """A walk far from both ends is a difference of Poisson processes."""
    with working_precision(400):
        truth = arb(-5 * 400).exp() * arb(fmpq(3, 2)) ** fmpq(x, 2) * (800 * arb(6).sqrt()).bessel_i(abs(x))
    assert_accurate(solve([3] * 3000, [2] * 3000, {1200: 1}, [1200 + x], 400), [truth])


def test_a_far_state_of_the_ehrenfest_urn():
    size, time = 2000, fmpq(1, 10**6)
    with working_precision(400):
        moved = -arb(-2 * time).expm1() / 2
        truth = arb.bin_uiui(size, 700) * moved**700 * (1 - moved) ** (size - 700)
    assert_accurate(solve(range(size, -1, -1), range(size + 1), {0: 1}, [700], time), [truth])


def test_stiff_rates_cost_no_precision():
    """Extinction of an epidemic whose decay rate is about 1e-300 of its other rates."""
    births, deaths = [0] + [10**30] * 10 + [0], [0] + [1] * 11
    assert_accurate(solve(births, deaths, {5: 1}, range(12), 10**300), dense(births, deaths, {5: 1}, 10**300))


def test_a_spread_start():
    births, deaths, start = [1] * 39 + [0], [0] + [2] * 39, dict.fromkeys(range(0, 40, 3), fmpq(1, 14))
    time = fmpq(1, 10**9)
    assert_accurate(solve(births, deaths, start, range(40), time), dense(births, deaths, start, time))


def test_degenerate_questions():
    assert solve([1, 0], [0, 1], {1: 1}, [1, 0, 1], 0) == [1, 0, 1]
    assert solve([1, 0], [0, 1], {1: 1}, [], 1) == []
    assert solve([1, 0], [0, 1], {1: 0}, [0], 1) == [0]
    assert solve([0], [0], {0: 1}, [0], 5)[0].contains(1)


@pytest.mark.parametrize("rate", [arb(1, 0.5), arb(0, 1), arb("nan")])
def test_vague_rates_give_a_finite_enclosure(rate):
    [ball] = solve([rate, 0], [0, 1], {0: 1}, [1], 1)
    assert ball.is_finite()
    for value in (fmpq(1, 2), fmpq(1)):
        assert ball.contains(dense([value, 0], [0, 1], {0: 1}, 1)[1])


def test_cost_grows_with_each_argument():
    assert cost(1000, 1, 100) < min(cost(2000, 1, 100), cost(1000, 500, 100), cost(1000, 1, 200))
