"""Series that do not terminate, and indices that are no integers, against classical sums and mpmath."""

import mpmath
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational as R
from sympy import gamma, oo

import bdexact as bd
from bdexact import BasicHypergeometric, Hypergeometric, Pochhammer, QBinomial, QPochhammer, x
from bdexact.arithmetic.domains import BALLS
from bdexact.core.balls import enclose, enclose_complex, working_precision
from bdexact.special import infinite

HALF = R(1, 2)
a, b, c, q, z = sp.symbols("a b c q z")
sevenths = st.integers(-40, 40).filter(lambda k: k % 7).map(lambda k: R(k, 7))
fifths = st.integers(-30, 30).filter(lambda k: k % 5).map(lambda k: R(k, 5))
thirds = st.integers(1, 20).filter(lambda k: k % 3).map(lambda k: R(k, 3))


def assert_equal(left, right, bits=200):
    with working_precision(bits):
        ours, theirs = enclose_complex(left), enclose_complex(right)
        assert abs(ours - theirs).contains(0)
        assert abs(ours - theirs) < abs(theirs) * 2.0 ** (-bits // 2)


def test_published_values():
    assert str(BasicHypergeometric([HALF], [R(9, 4)], R(1, 4), 4).evalf(20)) == "-0.19758490912633560095"
    assert str(Pochhammer(18, R(2, 3)).evalf(20)) == "6.8261540131125511558"


@given(sevenths, fifths, thirds)
def test_sums_on_the_unit_circle(a, b, margin):
    c = a + b + margin  # a third parameter that cancels keeps the library's own formula for Gauss's sum out of it
    gauss = gamma(c) * gamma(c - a - b) / (gamma(c - a) * gamma(c - b))
    assert_equal(Hypergeometric([a, b, R(9, 4)], [c, R(9, 4)], 1), gauss)
    b = 1 - margin / 2
    kummer = gamma(1 + a - b) * gamma(1 + a / 2) / (gamma(1 + a) * gamma(1 + a / 2 - b))
    assert_equal(Hypergeometric([a, b, R(9, 4)], [1 + a - b, R(9, 4)], -1), kummer)


@pytest.mark.parametrize("bits_per_order", [20, 60, 1000])
@pytest.mark.parametrize(("z", "true"), [(1, sp.pi**2 / 6), (-1, sp.pi**2 / 12)], ids=str)
def test_the_bound_holds_where_it_is_the_whole_radius(bits_per_order, z, true, monkeypatch):
    monkeypatch.setattr(infinite, "_BITS_PER_ORDER", bits_per_order)
    with working_precision(300):
        ball = enclose(Hypergeometric([1, 1, 1], [2, 2], z))
        assert ball.contains(enclose(true)) and ball.rel_accuracy_bits() < 250


@pytest.mark.parametrize(
    "z", [R(99, 100), R(-9, 10), sp.I, (3 + 4 * sp.I) / 5, sp.exp(sp.I), R(7, 10) * (1 + sp.I)], ids=str
)
def test_the_logarithm_on_and_near_the_circle(z):
    assert_equal(Hypergeometric([1, 1, R(1, 3)], [2, R(1, 3)], z), -sp.log(1 - z) / z, 120)


def test_a_logarithmic_singularity_from_close_by():
    with mpmath.workdps(50):
        true = mpmath.hyp2f1((1, 3), (2, 3), 1, 1 - mpmath.mpf(10) ** -12)
        assert abs(Hypergeometric(["1/3", "2/3"], [1], "1 - 1e-12").evalf(30) - true) < 1e-28


def test_entire_series_and_many_digits():
    assert_equal(Hypergeometric([], [], -1000), sp.exp(-1000))
    assert_equal(Hypergeometric([], [R(3, 2)], -2500), sp.sin(100) / 100, 400)
    assert_equal(Hypergeometric([1, 1, 1], [2, 2], 1), sp.pi**2 / 6, 1500)
    assert Hypergeometric([1, 1, 1], [], 0).evalf() == 1.0
    assert abs(Hypergeometric([0.5], [], 0.36).doit() - 1.25) < 1e-15
    assert Hypergeometric([1], [2], z).diff(z).subs(z, 1).evalf(20) == sp.Float(1, 20)


@given(sevenths, fifths, st.sampled_from([R(1, 2), R(-2, 3), R(19, 20), (1 + sp.I) / 2]))
@settings(max_examples=15)
def test_basic_sums(a, b, q):
    def products(*starts):
        return sp.Mul(*(QPochhammer(start, q, oo) for start in starts))

    z = 1 / (1 + abs(b))
    assert_equal(BasicHypergeometric([a], [], q, z), products(a * z) / products(z), 500)
    assert_equal(BasicHypergeometric([a], [a * b / 11], q, b / 11), products(b / 11) / products(a * b / 11), 500)
    assert_equal(BasicHypergeometric([], [], q, a), products(a), 500)


@pytest.mark.parametrize(("upper", "lower", "z"), [([3], [], "1/7"), ([0], [], 50), ([3, 0], [5], -9), ([], [], "3/2")])
def test_a_base_above_one_against_its_terms(upper, lower, z):
    series = BasicHypergeometric(upper, lower, -2, z)
    assert abs(series.evalf(20) - sum(series.term(sp.S(j)) for j in range(160))) < 1e-17


@pytest.mark.parametrize(
    "series",
    [
        Hypergeometric([1, 1], [], R(1, 100)),
        Hypergeometric([1, 1], [2], R(101, 100)),
        Hypergeometric([1, 1], [2], 1),
        Hypergeometric([1, R(1, 3)], [R(1, 3)], -1),
        Hypergeometric([2], [], (3 + 4 * sp.I) / 5),
        BasicHypergeometric([3, 5], [], HALF, R(1, 100)),
        BasicHypergeometric([3], [], HALF, -1),
        BasicHypergeometric([3], [], 2, 1),
    ],
    ids=str,
)
def test_a_divergent_series_is_refused(series):
    for way in (series.evalf, lambda: float(series), sp.lambdify([], series, "mpmath"), lambda: enclose(series)):
        with pytest.raises(bd.InputError, match="diverges"):
            way()
    assert series.doit() == sp.simplify(series) == series
    assert "ypergeometric" in str(2 * series + 1)


def test_poles_zeros_and_limits_of_size():
    poles = [Hypergeometric([HALF], [-2], 1), BasicHypergeometric([3], [4], HALF, 1), Pochhammer(-HALF, -HALF)]
    assert all(pole.evalf() is sp.zoo for pole in [*poles, QPochhammer(2, R(1, 4), HALF)])
    assert Pochhammer(-3, HALF).evalf() == QPochhammer(4, HALF, R(1, 3)).evalf() == 0
    with pytest.raises(bd.InputError, match="needs"):
        QPochhammer(HALF, 2, HALF).evalf()
    with pytest.raises(bd.LimitError):
        BasicHypergeometric([3], [], HALF, 1 - R(1, 10**9)).evalf()
    with pytest.raises(bd.LimitError):
        Hypergeometric([1, 1, 1], [2, 2], 1).evalf(5000)
    with pytest.raises(bd.BDExactError):  # it is 0, which no number of terms shows
        BasicHypergeometric([4 * 3], [], HALF, R(1, 3)).evalf()


@given(sevenths, fifths)
def test_indices_that_are_no_integers(a, index):
    with mpmath.workdps(40):
        a_, index_, q_ = mpmath.mpmathify(a), mpmath.mpmathify(index), mpmath.mpf(2) / 5
        pairs = [
            (Pochhammer(a, index), mpmath.rf(a_, index_)),
            (QPochhammer(a, R(2, 5), index), mpmath.qp(a_, q_) / mpmath.qp(a_ * q_**index_, q_)),
            (
                QBinomial(a, index, R(2, 5)),
                mpmath.qgamma(a_ + 1, q_) / (mpmath.qgamma(index_ + 1, q_) * mpmath.qgamma(a_ - index_ + 1, q_)),
            ),
            (Pochhammer(a, z).diff(z).subs(z, index), mpmath.diff(lambda k: mpmath.rf(a_, k), index_)),
        ]
        assert all(abs(ours.evalf(30) / theirs - 1) < 1e-28 for ours, theirs in pairs)


def test_compiled_formulas_reach_them():
    formula = Hypergeometric([x - 1], [], a) * Pochhammer(1, x / 2)
    function = BALLS.function(formula, (x,), {a: R(1, 3)})
    for state in range(4):
        assert function(state).overlaps(enclose(R(3, 2) ** (state - 1) * gamma(1 + R(state, 2))))


def test_limits_of_series_that_do_not_terminate():
    assert sp.limit(Hypergeometric([a, b], [c], z / b), b, oo) == Hypergeometric([a], [c], z)
    assert sp.limit(BasicHypergeometric([q**a], [], q, z), q, 1, "-") == Hypergeometric([a], [], z)
    for expr, symbol, end in [((1 - z) * Hypergeometric([1], [], z), z, 1), (Hypergeometric([1], [-c], c / 2), c, oo)]:
        assert isinstance(sp.limit(expr, symbol, end, "-"), sp.Limit)


@pytest.mark.long
@settings(max_examples=300)
@given(
    st.lists(sevenths, max_size=3), st.lists(fifths, max_size=3), st.fractions(-1, 1, max_denominator=12), st.booleans()
)
def test_any_convergent_series_against_its_partial_sums(upper, lower, z, is_basic):
    upper, z = upper[: len(lower) + 1], R(z) * R(19, 20)
    series = BasicHypergeometric(upper, lower, R(-3, 4), z) if is_basic else Hypergeometric(upper, lower, z)
    with mpmath.workdps(120):
        ratio = sp.lambdify(x, sp.Mul(*series.ratio_factors(x)), "mpmath")
        total, term = 0, mpmath.mpf(1)
        for k in range(3000):
            total, term = total + term, term * ratio(mpmath.mpf(k))
        assert abs(series.evalf(30) - total) <= abs(total) * 1e-29
