"""Rational functions: their arithmetic against sympy's, and the limit on the size of a product."""

import operator

import pytest
import sympy

from bdexact.arithmetic.field import Field
from bdexact.core.errors import TooLarge

a, b = sympy.symbols("a b")


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_arithmetic(operation):
    field, first, second = Field(), (a + 2) / (a**2 - b**2), (3 - b) / (2 * a + 2 * b)
    assert sympy.cancel(field.factored(operation(field(first), field(second))) - operation(first, second)) == 0


def test_only_the_products_that_are_needed_count_towards_the_limit():
    field = Field()
    long, fraction = field((a + b + 1) ** 200), field(1 / (a + 2))
    assert long + long == 2 * long != long
    assert (long + fraction) - long == fraction
    with pytest.raises(TooLarge, match="past the limit"):
        long * long
    with pytest.raises(TooLarge, match="past the limit of 1,000"):
        long.plus(fraction, most_pairs=1000)
