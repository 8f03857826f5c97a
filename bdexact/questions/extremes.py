"""The ends of a spectrum, which decide how fast a chain relaxes."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

import sympy
from flint import arb

from ..arithmetic.constants import largest
from ..core.balls import Number
from ..core.errors import InputError
from ..processes.inputs import read_states
from ..processes.spectrum import SpectralSystem


def outer_levels(system: SpectralSystem) -> list[Any]:
    """Levels n ≥ 1 among which are the least and the greatest eigenvalue of either parity."""
    last = system.last
    if not system.is_ordered and not isinstance(last, int):
        raise InputError("outside the stated range the eigenvalues may come in any order; give numbers")
    if not system.is_ordered:
        return read_states(None, system, "levels")[1:]
    if not isinstance(last, int):
        return [1] if last is None else [1, last]
    return [level for level in sorted({1, 2, last - 1, last}) if 1 <= level <= last]


def extreme(values: Sequence[Number]) -> Number:
    """The largest of some balls or exact values."""
    if isinstance(values[0], arb):
        return reduce(arb.max, values)
    return largest(values) if all(value.is_number for value in values) else sympy.Max(*values)
