"""Letting sympy take the root of a long integer, and a root of a high order. Neither mend changes a value.

sympy 1.14 uses python-flint's integers wherever that is installed, as it is with bdexact. While it looks for square
factors it hands one to ``math.log``, which takes only Python's own above 10^308, and raises an ``OverflowError``.

And it writes 18^(p/q) as the q-th root of 2^p 3^(2p mod q). For an exponent such as 0.7312345678901234, which a fit
may well give, that integer is never finished. Such a power is now left as it is.

Each later product with a root takes it again, so no way of building it avoids these.
"""

import math
from types import SimpleNamespace

import sympy
from flint import fmpz
from sympy.ntheory import factor_

_HIGH_ORDER = 10**4  # up to this, the integer under the root has a length that can be handled
_TRIAL_DIVISORS = 2**15  # as far as sympy itself looks for factors

_sympys_power = sympy.Integer._eval_power


def _plain(number: float | fmpz) -> float:
    return int(number) if isinstance(number, fmpz) else number


def _power(base: sympy.Integer, exponent: sympy.Expr) -> sympy.Expr | None:
    is_high_root = exponent.is_Rational and exponent.q > _HIGH_ORDER and exponent.p > 0 and base.p > 1
    # If all factors are there equally often, they keep one exponent, and no long integer arises.
    if is_high_root and len(set(base.factors(limit=_TRIAL_DIVISORS).values())) > 1:
        return None
    return _sympys_power(base, exponent)


def mend() -> None:
    logarithms = {
        "log": lambda *numbers: math.log(*map(_plain, numbers)),
        "log2": lambda number: math.log2(_plain(number)),
    }
    factor_.math = SimpleNamespace(**vars(math) | logarithms)
    sympy.Integer._eval_power = _power
