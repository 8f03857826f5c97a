"""Moments, hitting times, distances, mixing times and sample paths, against brute force."""

import numpy as np
import pytest
import sympy as sp
from oracles import FINITE, TWO_SETS, agrees, dense_exponential, dense_power, generator, stationary
from sympy import Rational as R

import bdexact as bd
from bdexact import t, x

LOGISTIC = bd.Rates(birth=(x + 1) * (1 - x / 6), death=x / 2, N=5)
# Each process with the state at which the oracle cuts it off.
CASES = [
    (FINITE[1], 5),
    (FINITE[3], 5),
    (FINITE[7], 5),
    (LOGISTIC, 5),
    (TWO_SETS[0], 22),
    (bd.Hahn(N=30, a=2, b=3), 30),
]
DISTANCES = {
    "total_variation": lambda p, pi: sum(abs(u - v) for u, v in zip(p, pi, strict=True)) / 2,
    "chi_squared": lambda p, pi: sum((u - v) ** 2 / v for u, v in zip(p, pi, strict=True)),
    "separation": lambda p, pi: max(1 - u / v for u, v in zip(p, pi, strict=True)),
}


def laws(process, last, absorbing=None):
    """For each kind of time: the chain, a time, and the dense matrix at that time."""
    time, step = 4 * process.max_step(), process.max_step() * R(4, 5)
    yield process.continuous(), time, dense_exponential(process, time, last, absorbing)
    yield process.discrete(step), 7, dense_power(process, step, 7, last, absorbing)


@pytest.mark.parametrize(("process", "last"), CASES, ids=repr)
def test_expectations(process, last):
    for chain, time, matrix in laws(process, last):
        law, ask = list(matrix[:, 2]), {"start": 2, "time": time}
        mean = sum(state * p for state, p in enumerate(law))
        variance = sum((state - mean) ** 2 * p for state, p in enumerate(law))
        assert agrees(chain.mean(**ask, digits=25), mean, 25)
        assert agrees(chain.variance(**ask, digits=25), variance, 25)
        for function in (2**x - x**3, 1 / (x + 1), sp.Piecewise((1, x > 3), (0, True)), R(2, 5) ** -x):
            true = sum(function.subs(x, state) * p for state, p in enumerate(law))
            assert agrees(chain.expectation(function, **ask, digits=25), true, 25)
        if time == 7:
            assert (chain.mean(**ask), chain.variance(**ask)) == (mean, variance)
            assert chain.expectation(lambda state: state > 3, **ask) == chain.expectation(x > 3, **ask) == sum(law[4:])


def test_moments_in_closed_form():
    lam, mu = sp.symbols("lambda mu")
    queue, survival = bd.mm_infinity(arrival=lam, service=mu).continuous(), sp.exp(-mu * t)
    assert sp.expand(queue.mean(start=3, time=t) - 3 * survival - lam / mu * (1 - survival)) == 0
    assert sp.expand(queue.variance(start=3, time=t) - (3 * survival + lam / mu) * (1 - survival)) == 0
    assert agrees(
        bd.ehrenfest(10**6).discrete().mean(start=0, time=10**6, digits=20),
        500_000 * (1 - (1 - sp.Float(2, 60) / 10**6) ** 10**6),
        20,
    )
    assert queue.process.continuous().variance(start=3, time=0) == 0


@pytest.mark.parametrize(("process", "last"), CASES, ids=repr)
def test_distances(process, last):
    pi = stationary(process, last)
    for chain, time, matrix in laws(process, last):
        for name, distance in DISTANCES.items():
            true = 1 if name == "separation" and process.N is None else distance((matrix[:, 1] + matrix[:, 2]) / 2, pi)
            ask = {"start": {1: "1/2", 2: "1/2"}, "time": time}
            assert agrees(getattr(chain, name)(**ask, digits=20), true, 20)
            if time == 7 or (process.N == 5 and process is not LOGISTIC):
                assert abs(getattr(chain, name)(**ask).evalf(30) / true - 1) < 1e-20


def test_distances_keep_their_digits_when_they_are_tiny():
    coin = bd.Krawtchouk(N=1, p="1/3").continuous()
    assert agrees(coin.total_variation(start=0, time=10**12, digits=20), sp.exp(-(10**12)) / 3, 20)
    # From the middle the slowest mode is absent, and χ² = exp(−4t).
    middle = bd.Krawtchouk(N=2, p="1/2").continuous()
    assert agrees(middle.chi_squared(start=1, time=10**12, digits=20), sp.exp(-4 * 10**12), 20)
    assert middle.total_variation(start=["1/4", "1/2", "1/4"], time=3, digits=20) == 0


@pytest.mark.parametrize(("process", "last"), CASES, ids=repr)
@pytest.mark.parametrize(("start", "end"), [(1, 4), (3, 1), (2, 2)])
def test_hitting_times(process, last, start, end):
    others = [state for state in range(last + 1) if state != end]
    means = -sp.Matrix(generator(process, last)).T.extract(others, others).LUsolve(sp.ones(last, 1))
    for chain, time, matrix in laws(process, last, absorbing=end):
        mean = 0 if start == end else means[others.index(start)] / getattr(chain, "step", 1)
        assert agrees(chain.mean_hitting_time(start=start, end=end, digits=20), mean, 20)
        assert abs(chain.mean_hitting_time(start=start, end=end).evalf(30) - mean) <= mean * 1e-20
        assert agrees(chain.hitting_probability(start=start, end=end, time=time, digits=20), matrix[end, start], 20)
        if time == 7:
            assert chain.hitting_probability(start=start, end=end, time=7) == matrix[end, start]


@pytest.mark.parametrize(
    ("process", "last", "start", "end", "time"),
    [
        (FINITE[0], 5, 0, 5, 300),
        (TWO_SETS[0], 22, 3, 0, 30),
        (bd.QBessel(a=9, q="1/2"), 28, 2, 0, 5),
        (bd.Charlier(a=9), 75, 5, 0, 2000),
    ],
    ids=repr,
)
def test_hitting_probabilities_at_long_times(process, last, start, end, time):
    true = dense_exponential(process, time, last, absorbing=end)[end, start]
    assert agrees(process.continuous().hitting_probability(start=start, end=end, time=time, digits=20), true, 20)


def test_the_law_of_a_hitting_time_in_closed_form():
    chain = FINITE[1].continuous()
    for start, end in ((0, 2), (4, 3)):
        law = chain.hitting_probability(start=start, end=end, time=t)
        assert agrees(
            law.subs(t, R(1, 9)).evalf(30), dense_exponential(FINITE[1], R(1, 9), absorbing=end)[end, start], 25
        )


SHUFFLED = bd.QRacah(N=5, a="-1/2", b=-12, d="3/4", q="-1/2", scale=-1)  # E(n) does not increase with n


def test_no_mode_is_dropped_when_the_spectrum_is_out_of_order():
    true = dense_exponential(SHUFFLED, R(1, 5))
    assert agrees(
        SHUFFLED.continuous().total_variation(start=0, time="1/5", digits=60),
        DISTANCES["total_variation"](true[:, 0], stationary(SHUFFLED)),
        60,
    )


@pytest.mark.parametrize("process", [FINITE[1], FINITE[7], LOGISTIC, SHUFFLED], ids=repr)
def test_gap_and_relaxation_time(process):
    energies = sorted(-value for value in np.linalg.eigvals(np.array(generator(process), dtype=float)).real)
    assert float(process.continuous().relaxation_time(digits=15)) == pytest.approx(1 / energies[1])
    walk = process.discrete()
    kappas = [1 - float(walk.step) * energy for energy in energies[1:]]
    assert float(walk.spectral_gap(digits=15)) == pytest.approx(1 - max(kappas))
    assert float(walk.relaxation_time(digits=15)) == pytest.approx(1 / (1 - max(map(abs, kappas))))


def test_gaps_with_symbols_and_on_the_half_line():
    assert bd.Hahn().continuous().spectral_gap() == sum(sp.symbols("a b"))
    family = bd.QCharlier(a=1, q="1/10")
    assert family.discrete().spectral_gap(absolute=True) == 0  # B + D = 1 everywhere, and E′(0) = 2
    assert family.discrete().is_periodic
    assert family.discrete("1/2").spectral_gap(absolute=True) == R(9, 20)


@pytest.mark.parametrize("process", [FINITE[1], FINITE[7], LOGISTIC], ids=repr)
@pytest.mark.parametrize("name", DISTANCES)
def test_mixing_times(process, name):
    pi, walk, states = stationary(process), process.discrete(process.max_step() / 2), range(process.N + 1)

    def worst(matrix, starts):
        return max(DISTANCES[name](matrix[:, start], pi) for start in starts)

    for start, starts in ((2, [2]), (None, states)):
        count = walk.mixing_time(start=start, epsilon="1/100", distance=name)
        before, at = (worst(dense_power(process, walk.step, int(c)), starts) for c in (count - 1, count))
        assert before > R(1, 100) >= at
        time = process.continuous().mixing_time(start=start, distance=name, digits=20)
        assert abs(worst(dense_exponential(process, R(time)), starts) - 0.25) < 1e-18


def test_mixing_time_at_a_tie_and_on_the_half_line():
    coin = bd.Krawtchouk(N=1, p="1/2").discrete("1/2")  # the distance is 2^(−ℓ−1)
    assert [coin.mixing_time(epsilon=R(1, 2**k)) for k in (1, 2, 10)] == [0, 1, 9]
    time = TWO_SETS[0].continuous().mixing_time(start=3, digits=15)
    law = dense_exponential(TWO_SETS[0], R(time), 22)[:, 3]
    assert abs(DISTANCES["total_variation"](law, stationary(TWO_SETS[0], 22)) - 0.25) < 1e-14


def test_the_lazy_ehrenfest_urn_against_a_numpy_vector():
    N = 200
    up, down = (N - np.arange(N + 1)) / (2 * N), np.arange(N + 1) / (2 * N)
    pi, law, count = np.array([float(p) for p in stationary(bd.ehrenfest(N))]), np.eye(N + 1)[0], 0
    while abs(law - pi).sum() / 2 > 0.25:
        law, count = law / 2 + np.roll(law * up, 1) + np.roll(law * down, -1), count + 1
    assert bd.ehrenfest(N).discrete(R(1, 2 * N)).mixing_time(start=0) == count


@pytest.mark.parametrize(
    ("chain", "time"),
    [
        (FINITE[1].continuous(), R(1, 10)),
        (FINITE[1].discrete(), 4),
        (bd.Charlier(a=2).continuous(), 1),
        (bd.ehrenfest(5).discrete("1/10").mirrored(), 3),
        (bd.ehrenfest(5).discrete("1/10").symmetrised(), 3),
    ],
    ids=repr,
)
def test_sample_paths_follow_the_exact_law(chain, time):
    start, count = {0: "1/4", 1: "3/4"}, 4000
    paths = chain.sample_paths(start=start, times=[0, time], count=count, seed=1)
    for column, moment in enumerate((0, time)):
        law = np.array([float(p) for p in chain.distribution(start=start, time=moment, states=range(6), digits=9)])
        seen = np.bincount(paths[:, column], minlength=6)[:6] / count
        assert (abs(seen - law) <= 4.5 * np.sqrt(law * (1 - law) / count)).all()


def test_sample_paths_are_seeded_arrays():
    times, states = FINITE[1].continuous().sample_path(start=2, time=3, seed=5)
    assert (times[0], states[0]) == (0, 2)
    assert times[-1] <= 3
    assert set(np.diff(states)) == {-1, 1}
    walk = FINITE[1].discrete()
    first, again, other = (walk.sample_path(start=2, time=50, seed=seed) for seed in (5, 5, 6))
    assert first.shape == (51,)
    assert (first == again).all()
    assert (first != other).any()


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: FINITE[1].continuous().mixing_time(), "ask for digits"),
        (lambda: FINITE[1].discrete().mixing_time(epsilon=0), "positive"),
        (lambda: TWO_SETS[0].discrete().mixing_time(), "needs a start"),
        (lambda: TWO_SETS[0].continuous().mean(start=0, time=1), "ask for digits"),
        (lambda: TWO_SETS[0].continuous().expectation(abs, start=0, time=1, digits=5), "tail"),
        (lambda: bd.Charlier(a=1).continuous().expectation(sp.factorial(x) ** 2, start=0, time=1, digits=5), "tail"),
        (
            lambda: bd.QBessel(a=1, q="1/2").continuous().separation(start=0, time=1, digits=5),
            "comes down from infinity",
        ),
        (lambda: bd.ehrenfest(3).discrete().mirrored().mean_hitting_time(start=0, end=1), "jumps across"),
        (lambda: FINITE[1].continuous().sample_path(start=0, time=10**12), "limit"),
        (lambda: bd.Hahn(N=3).continuous().sample_path(start=0, time=1), "give numbers"),
    ],
)
def test_what_cannot_be_answered_says_why(ask, message):
    with pytest.raises(bd.InputError, match=message):
        ask()
