"""The first state at which a formula is not positive."""

import sympy as sp

from bdexact import x
from bdexact.arithmetic.signs import first_failure
from bdexact.core.symbols import q

R = sp.Rational


def test_positive_powers_do_not_hide_a_sign():
    assert first_failure(q**-x * (10**6 - x), {q: R(1, 2)}, 0, 10**7) == 10**6
    assert first_failure(q**-x * (10**6 - x), {q: R(-1, 2)}, 0, 10**7) == 1
    assert first_failure(-(q**x), {q: R(1, 2)}, 3, 10**7) == 3
