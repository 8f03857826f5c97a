"""Series that terminate, against values that are known."""

import pytest
import sympy as sp
from sympy import Rational as R

from bdexact import BasicHypergeometric, Hypergeometric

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


@pytest.mark.parametrize(("series", "value"), KNOWN)
def test_series_that_other_tools_get_wrong(series, value):
    assert series.doit() == value
    assert series.rewrite(sp.Sum).doit() == value
    assert abs(series.evalf(60) - value) < 1e-59
    assert abs(sp.lambdify([], series, "mpmath")() - value) < 1e-15


def test_heavy_cancellation():
    series = Hypergeometric([10, -900], [R(21, 2)], R(99, 100))
    assert str(series.evalf(16)) == str(series.doit().evalf(16)) == "1.918537057966077e-24"


def test_the_extra_factor_of_a_basic_series():
    expected = 1 + (1 - 1 / q) * (1 - a) / (1 - q) * -b
    assert sp.cancel(BasicHypergeometric([1 / q, a], [], q, b).doit() - expected) == 0
    second = BasicHypergeometric([q**-2, a], [], q, b).doit().coeff(b, 2)
    assert sp.cancel(second - (1 - q**-2) * (1 - 1 / q) * (1 - a) * (1 - a * q) / ((1 - q) * (1 - q**2)) / q) == 0


def test_irrational_and_complex_arguments():
    z = Hypergeometric([-2, sp.I], [sp.sqrt(2)], 3)
    assert abs(z.evalf(40) - z.doit().evalf(50)) < 1e-38
    root = 1 / sp.sqrt(2)
    series = BasicHypergeometric([root**-3, 5], [3], root, 1)
    assert abs(series.evalf(40) - series.doit().evalf(50)) < 1e-38


def is_close(found, true, tolerance=1e-14):
    return abs(sp.sympify(found) - true) <= abs(true) * tolerance


def test_each_part_of_a_complex_value_has_its_digits():
    series = Hypergeometric([-40, 41], [1], R(1, 10) + sp.I / 10**60)
    for found, true in zip(series.evalf(20).as_real_imag(), sp.expand(series.doit()).as_real_imag(), strict=True):
        assert is_close(found, true, 1e-19)
