import pickle

import mpmath
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from oracles import fractions
from sympy import Rational as R

import bdexact as bd
from bdexact import BasicHypergeometric, Determinant, Hypergeometric, Pochhammer, QBinomial, QPochhammer, n, x

a, b, q = sp.symbols("a b q")
HALF = R(1, 2)

KNOWN = [
    (Hypergeometric([-1, 1], [-1], 2), 3),
    (Hypergeometric([-3, HALF], [-3], R(1, 3)), R(527, 432)),
    (Hypergeometric([-10, 11, -10], [1, -10], 1), 1),
    (Hypergeometric([-3, -1], [-2], 1), -HALF),
    (Hypergeometric([-1, -2], [-4], 2), 0),
    (BasicHypergeometric([4, 3], [5], HALF, HALF), R(-1, 6)),
    (BasicHypergeometric([2, 2], [4], HALF, HALF), R(2, 3)),
]
SAMPLES = [
    Pochhammer(a, n),
    QPochhammer(a, q, n),
    QPochhammer(a, q, sp.oo),
    QBinomial(x, n, q),
    Hypergeometric([-n, a, -x], [b], q),
    BasicHypergeometric([q**-n, q**-x], [], q, a),
    Determinant([[a, Pochhammer(b, n)], [x, q]]),
]


@pytest.mark.parametrize(("series", "value"), KNOWN)
def test_series_that_other_tools_get_wrong(series, value):
    assert series.doit() == value
    assert series.rewrite(sp.Sum).doit() == value
    assert abs(series.evalf(60) - value) < 1e-59
    assert abs(sp.lambdify([], series, "mpmath")() - value) < 1e-15


def test_heavy_cancellation():
    series = Hypergeometric([10, -900], [R(21, 2)], R(99, 100))
    assert str(series.evalf(16)) == str(series.doit().evalf(16)) == "1.918537057966077e-24"


def test_infinite_product_near_one():
    assert str(QPochhammer(HALF, R(99, 100), sp.oo).evalf(14)) == "4.8908033130079e-26"
    # The double nearest to 0.99 is another number, and it shows in the last digits.
    assert str(QPochhammer(HALF, R(0.99), sp.oo).evalf(14)) == "4.8908033130082e-26"


@pytest.mark.parametrize("count", [100, sp.oo])
def test_the_imaginary_part_of_a_product_with_a_tiny_start(count):
    start, base = R(1, 2**570), (1 + sp.I) / 3
    with mpmath.workdps(700):
        true = mpmath.fprod(1 - (mpmath.mpc(1, 1) / 3) ** j / 2**570 for j in range(min(count, 1500)))
        assert abs(sp.im(QPochhammer(start, base, count).evalf(300)) / true.imag - 1) < R(1, 10**298)


def test_a_long_product_of_complex_numbers():
    assert complex(Pochhammer(sp.I, 10**7).evalf() / sp.gamma(10**7 + sp.I).evalf(30)) == pytest.approx(
        complex(mpmath.rgamma(1j))
    )


def test_what_is_too_long_to_write_out_is_left_or_refused():
    long = 10**5
    for call in (Pochhammer(a, long), QPochhammer(a, q, long), Hypergeometric([-long, a], [b], 1)):
        assert call.doit() == sp.simplify(call) == call
    with pytest.raises(bd.LimitError, match="factors to write out in symbols is 100,000"):
        bd.Rates(birth=Pochhammer(a, x + long), death=x, N=4)
    with pytest.raises(bd.LimitError, match="number of factors"):
        QPochhammer(3, 2, 10**9).evalf()
    assert bd.Charlier().with_formulas(weight=Pochhammer(a, x + long)).verify()["total_mass"].status == "undecided"


def test_poles():
    assert QPochhammer(q, q, -3).doit() is sp.zoo
    assert QPochhammer(HALF, HALF, -3) is sp.zoo
    assert Pochhammer(2, -3) is sp.zoo
    assert Hypergeometric([-3], [-1], 1).doit() is sp.zoo
    assert Hypergeometric([-3], [-1], 1).evalf() in (sp.zoo, sp.nan)


@given(fractions, fractions, st.sampled_from([1, -1]), st.sampled_from([65, 300, 700, sp.oo]))
def test_long_q_pochhammer_against_plain_multiplication(value, odds, sign, count):
    base = odds / (1 + odds)
    with mpmath.workdps(80):
        value_, base_ = (mpmath.mpf(v.p) / v.q for v in (sign * value, base))
        true = mpmath.fprod(1 - value_ * base_**j for j in range(min(count, 8000)))
        found = QPochhammer(sign * value, base, count).evalf(50)
        assert abs(found - true) <= abs(true) * 1e-48 or (found == 0 and abs(true) < 1e-40)


@given(st.integers(-3000, 50), st.sampled_from([0, R(1, 3)]), st.integers(201, 2000))
def test_long_rising_factorials_through_negative_numbers(whole, part, count):
    true = sp.prod(whole + part + j for j in range(count))
    assert abs(Pochhammer(whole + part, count).evalf(30) - true) <= abs(true) * R(1, 10**29)


@given(st.integers(-4, 4), st.integers(-4, 4))
def test_indices_add(i, j):
    assert sp.cancel((Pochhammer(a, i) * Pochhammer(a + i, j) / Pochhammer(a, i + j)).doit()) == 1
    assert sp.cancel((QPochhammer(a, q, i) * QPochhammer(a * q**i, q, j) / QPochhammer(a, q, i + j)).doit()) == 1


def test_rewriting_as_products_and_gamma_functions():
    for count in (-2, 3):
        assert QPochhammer(a, q, n).rewrite(sp.Product).subs(n, count).doit().equals(QPochhammer(a, q, count).doit())
    assert Pochhammer(a, n).rewrite(sp.gamma).subs({a: HALF, n: 3}) == R(15, 8)
    assert Hypergeometric([-1, a], [b], x).diff(x) == -a / b


def test_q_pascal():
    for top in range(1, 6):
        for k in range(-1, 7):
            rule = QBinomial(top - 1, k - 1, q) + q**k * QBinomial(top - 1, k, q)
            assert sp.expand((QBinomial(top, k, q) - rule).doit()) == 0
    assert QBinomial(4, 2, -1) == 2


def test_the_extra_factor_of_a_basic_series():
    expected = 1 + (1 - 1 / q) * (1 - a) / (1 - q) * -b
    assert sp.cancel(BasicHypergeometric([1 / q, a], [], q, b).doit() - expected) == 0
    second = BasicHypergeometric([q**-2, a], [], q, b).doit().coeff(b, 2)
    assert sp.cancel(second - (1 - q**-2) * (1 - 1 / q) * (1 - a) * (1 - a * q) / ((1 - q) * (1 - q**2)) / q) == 0


@pytest.mark.parametrize("call", SAMPLES, ids=str)
def test_they_are_proper_sympy_objects(call):
    point = {a: R(1, 3), b: R(7, 2), q: R(2, 5), n: 4, x: 6}
    assert b"bdexact." not in pickle.dumps(call)
    assert pickle.loads(pickle.dumps(call)) == call == call.func(*call.args)
    assert sp.simplify(sp.expand(call * (call + 1)) - call**2 - call) == 0
    assert call.func.__name__ not in sp.latex(call**2) + sp.pretty(call**2) + sp.pretty(call, use_unicode=False)
    value = call.subs(point).doit().evalf(60)
    assert abs(call.evalf(50, subs=point) / value - 1) < 1e-48
    function = sp.lambdify(list(point), call, "mpmath")
    assert abs(function(1 / 3, 3.5, 0.4, 4, 6) / value - 1) < 1e-12
    with mpmath.workdps(50):
        assert abs(function(mpmath.mpf(1) / 3, 3.5, mpmath.mpf(2) / 5, 4, 6) / value - 1) < 1e-45


def test_symbolic_sums_and_notation():
    series = Hypergeometric([-n, -x], [-5], 2)
    assert series.rewrite(sp.Sum).subs({n: 5, x: 5}).doit() == series.subs({n: 5, x: 5}).doit() == -1
    assert sp.latex(Pochhammer(a, n)) == r"\left(a\right)_{n}"
    assert sp.pretty(QPochhammer(a, q, n)).split() == ["(a;", "q)", "n"]


def test_irrational_and_complex_arguments():
    z = Hypergeometric([-2, sp.I], [sp.sqrt(2)], 3)
    assert abs(z.evalf(40) - z.doit().evalf(50)) < 1e-38
    root = 1 / sp.sqrt(2)
    series = BasicHypergeometric([root**-3, 5], [3], root, 1)
    assert abs(series.evalf(40) - series.doit().evalf(50)) < 1e-38


def test_a_determinant_against_a_dense_one():
    rows = [[R(i * i + 1, i + 2 * j + 1) + int(i == j) * a for j in range(4)] for i in range(4)]
    assert sp.expand(Determinant(rows).doit() - sp.Matrix(rows).det()) == 0
    for odd, cause in [([[1, 2], [3]], "as many"), ([1, 2], "rows"), (5, "rows"), ([[1] * 13] * 13, "order")]:
        with pytest.raises(bd.InputError, match=cause):
            Determinant(odd)
