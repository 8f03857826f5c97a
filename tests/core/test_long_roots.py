"""Roots that sympy alone fails to take: of long integers, and of a high order."""

import mpmath
import pytest
import sympy as sp

import bdexact as bd
from bdexact import x


def test_the_root_of_a_long_rational():
    family = bd.QHahn(N=30, a="1/3", b="1/5", q="3/7")
    square = family.dn_squared(30) * family.weight(30) * family.polynomial(30, 30) ** 2
    entry = family.eigenvector(30, 30)
    assert entry**2 == square
    assert abs(family.eigenvector(30, 30, digits=20) / entry - 1).evalf() < 1e-19
    assert (entry * sp.sqrt(6)) ** 2 == 6 * square
    assert family.eigenvectors(levels=[30], states=[30])[0] == entry


@pytest.mark.parametrize("exponent", [0.7312345678901237, -1.7312345678901237])
def test_rates_with_a_long_decimal_for_an_exponent(exponent):
    process = bd.Rates(birth=(1 + x / 2) ** exponent, death=1, N=40)
    with mpmath.workdps(30):
        for state in (16, 34, 39):
            true = (1 + mpmath.mpf(state) / 2) ** mpmath.mpf(repr(exponent))
            assert abs(process.birth(state, digits=25) / true - 1) < 1e-24


def test_other_roots_are_taken_as_before():
    tiny = sp.Rational(1, 10**9 + 7)
    assert (sp.S(18) ** sp.S.Half, sp.S(4) ** tiny) == (3 * sp.sqrt(2), 2 ** (2 * tiny))
