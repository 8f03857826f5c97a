"""Letting sympy take the root of an integer above 10^308.

sympy 1.14 uses python-flint's integers wherever that is installed, as it is with bdexact. While it looks for square
factors it hands one to ``math.log``, which takes only Python's own at that size, and raises an ``OverflowError``. Each
later product with the root looks again, so no way of building it avoids this. The mend changes no value.
"""

import math
from types import SimpleNamespace

from flint import fmpz
from sympy.ntheory import factor_


def _plain(number: float | fmpz) -> float:
    return int(number) if isinstance(number, fmpz) else number


def mend() -> None:
    logarithms = {
        "log": lambda *numbers: math.log(*map(_plain, numbers)),
        "log2": lambda number: math.log2(_plain(number)),
    }
    factor_.math = SimpleNamespace(**vars(math) | logarithms)
