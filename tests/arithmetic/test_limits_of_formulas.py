"""Limits in a parameter that stands in an exponent, and along the lattice."""

import pytest
import sympy as sp
from sympy import Rational as R

from bdexact import x
from bdexact.arithmetic.growth import LatticeFunction
from bdexact.arithmetic.removable import value_at
from bdexact.core.errors import Unsupported

p, q, s = sp.symbols("p q s")


def test_limits_in_exponents():
    at = {s: R(0), q: R(1, 3)}
    assert value_at((1 - q ** (s / 2)) / (1 - q**s), at) == R(1, 2)
    assert sp.simplify(value_at((1 - q**s) / s, at) - sp.log(3)) == 0


def test_an_alternating_function_has_no_limit():
    for formula, values in ((3 + (-1) ** x, {}), (3 + p**x, {p: R(-1)})):
        with pytest.raises(Unsupported, match="neither grows nor decays"):
            LatticeFunction(formula, values)
    assert LatticeFunction(3 + p**x, {p: R(1)}).limit() == 4
