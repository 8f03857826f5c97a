"""Choosing numbers for a family's symbols, and testing a claim there."""

import itertools
from dataclasses import replace

import sympy
from flint import arb

from ..arithmetic.domains import BALLS, RATIONALS
from ..core.balls import working_precision
from ..core.errors import Unsupported, brief
from ..core.symbols import N
from ..processes.formula_system import FormulaSystem
from ..processes.validation import bad_rate
from .evidence import HALF_LINE_REACH, Evidence
from .region import between
from .verdicts import Counterexample

_SIZES = (3, 16)  # a small N gives a readable counterexample, and a larger one finds a mistake that starts late
_BITS = 768
_WIDEST_ENCLOSURE = 1e-30
_REACH = dict.fromkeys(("orthogonality", "norms", "cross_orthogonality"), " for the lowest levels") | {"total_mass": ""}


class Sample:
    """A family whose parameters are all numbers."""

    def __init__(self, system: FormulaSystem) -> None:
        self.system, self.exact, self.balls = system, Evidence(system, RATIONALS), Evidence(system, BALLS)

    def test(self, claim: str) -> Counterexample | str:
        """A counterexample, or else what was found to hold."""
        reach = "" if self.exact.is_whole else _REACH.get(claim, f" for n, x ≤ {HALF_LINE_REACH}")
        if claim == "completeness" and self.system.last is None:
            reach = " for Σ d_n² = 1"
        try:
            found = rate_counterexample(self.system) if claim == "positivity" else self.exact.counterexample(claim)
            return found or f"exactly{reach} at {_where(self.system)}"
        except Unsupported:
            if claim == "positivity":
                raise
        with working_precision(_BITS):
            self.balls.widest = arb(0)
            if found := self.balls.counterexample(claim):
                return found
            if not self.balls.widest < _WIDEST_ENCLOSURE:
                raise Unsupported("the enclosure is too wide to mean anything")
            width = (2 * self.balls.widest).upper().str(1, radius=False)
        return f"to within {width}{reach} at {_where(self.system)}"


def samples(system: FormulaSystem) -> list[Sample]:
    sizes = _SIZES if system.last is not None else _SIZES[:1]
    points = dict.fromkeys(_with_numbers(system, size, variant) for variant, size in enumerate(sizes))
    return [Sample(point) for point in points if point]


def _with_numbers(system: FormulaSystem, size: int, variant: int) -> FormulaSystem | None:
    """The system with generic numbers from the stated range in place of its symbols."""
    chosen: dict[sympy.Symbol, sympy.Expr] = dict.fromkeys(sympy.S(system.values.get(N, 0)).free_symbols, sympy.S(size))
    ranged = {
        symbol: (lower, upper) for symbol, lower, upper in system.formulas.ranges if system.values[symbol] == symbol
    }
    fractions = (
        sympy.Rational(sympy.prime(i + variant + 1), sympy.prime(i + 2 * variant + 3)) for i in itertools.count()
    )
    for symbol in sorted(system.symbols - ranged.keys() - chosen.keys(), key=str):
        chosen[symbol] = next(fractions)
    for symbol, interval in ranged.items():
        lower, upper = (bound.xreplace(system.values).xreplace(chosen) for bound in interval)
        chosen[symbol] = between(lower, upper, next(fractions))
    arguments = tuple(argument.xreplace(chosen) for argument in system.arguments)
    point = replace(system, arguments=arguments, scale=system.scale.xreplace(chosen))
    if point.symbols or not (point.last is None or (isinstance(point.last, int) and point.last >= 0)):
        return None
    return None if system.symbols and point.broken_condition else point


def _where(system: FormulaSystem) -> str:
    return ", ".join(f"{symbol} = {brief(value)}" for symbol, value in system.values.items())


def rate_counterexample(system: FormulaSystem) -> Counterexample | None:
    found = bad_rate(system, HALF_LINE_REACH if system.last is None else None)
    if found is None:
        return None
    point = {symbol.name: value for symbol, value in system.values.items()} | {"x": sympy.Integer(found.state)}
    return Counterexample(f"{found.message} at {_where(system)}", point)
