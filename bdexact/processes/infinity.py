"""What a chain does far out on a half-line: whether it comes back, settles, or explodes."""

from contextlib import suppress

import sympy
from flint import arb

from ..arithmetic.asymptotes import asymptote
from ..arithmetic.constants import is_zero, sign
from ..arithmetic.tails import Tail
from ..core.errors import Unsupported
from ..core.symbols import x
from .spectrum import SpectralSystem
from .stopped import StoppedRates
from .system import System


def resistances(system: System, first: int) -> Tail:
    """Σ Π D/B over the states above ``first``. Its reciprocal is the chance of never coming back from first + 1."""
    birth, death, _ = system.far_rates()
    return Tail((death / birth).xreplace({x: x + 1}), first)


def weights(system: System, first: int, factor: sympy.Expr = sympy.S.One) -> Tail:
    """Σ factor(x) φ0(x)² from ``first`` on, over its first term."""
    birth, death, _ = system.far_rates()
    return Tail(birth / death.xreplace({x: x + 1}), first, factor)


def is_solved(system: System) -> bool:
    """A family has an equilibrium. If it reaches infinity, it is reflected there."""
    return isinstance(system.moving if isinstance(system, StoppedRates) else system, SpectralSystem)


def escapes(system: System) -> bool:
    """Whether a chain that is far out may never come back."""
    return not is_solved(system) and _drifts_off(system)


def _drifts_off(system: System) -> bool:
    birth, death, first = system.far_rates()
    return not is_zero(birth) and (is_zero(death) or resistances(system, first).converges())


def settles(system: System) -> bool:
    """Whether a chain that is far out comes back, and in a finite mean time."""
    if is_solved(system):
        return True
    birth, _, first = system.far_rates()
    return is_zero(birth) or (not escapes(system) and weights(system, first).converges())


def is_explosive(system: System) -> bool:
    return not is_solved(system) and reaches_infinity(system)


def reaches_infinity(system: System) -> bool:
    """Reuter's criterion: the mean times of the moves x → x + 1 have a finite sum.

    For a chain that escapes, such a time is of the order 1/(B − D): either D/B stays below 1, or it is 1 − c/x with
    c > 1 and the time is x/B, or it lies between these.
    """
    if system.last is not None or not _drifts_off(system):
        return False
    birth, death, _ = system.far_rates()
    drift = asymptote(birth - death)
    return (sign(drift.base - 1) or sign(drift.power - 1)) > 0


def least_escape(system: System, state: int) -> arb:
    """A lower bound on the chance of never coming back to a state from the next: 1 − sup D/B, or else 0."""
    with suppress(Unsupported):
        if system.last is None and not is_solved(system):
            birth, death, first = system.far_rates()
            if state >= first and not is_zero(birth) and (most := asymptote(death / birth).bounds_from(state)[1]) < 1:
                return (1 - most).lower()
    return arb(0)
