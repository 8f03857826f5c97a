"""The values of formulas whose parts are undefined."""

import pytest
import sympy as sp

import bdexact as bd
from bdexact import x
from bdexact.arithmetic.removable import value_at


def test_negative_indices():
    q, at_zero = sp.Symbol("q"), {x: sp.S.Zero}
    vanishing = [
        sp.binomial(5, x - 2),
        bd.QBinomial(5, x - 1, q),
        1 / sp.factorial(x - 2),
        1 / bd.QPochhammer(q, q, x - 1),
    ]
    assert [value_at(formula, at_zero) for formula in vanishing] == [0, 0, 0, 0]
    assert value_at(1 + sp.binomial(5, x - 2), at_zero) == 1
    assert value_at(1 / bd.Pochhammer(5, x - 2), at_zero) == 12
    for pole in (1 / sp.binomial(5, x - 2), sp.factorial(x - 2)):
        with pytest.raises(bd.InputError, match="no finite value"):
            value_at(pole, at_zero)
