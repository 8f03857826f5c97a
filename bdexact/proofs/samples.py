"""Testing a claim at numbers that are chosen for a family's symbols."""

from contextlib import suppress

import sympy
from flint import arb

from ..arithmetic.domains import BALLS, RATIONALS
from ..arithmetic.growth import LatticeFunction
from ..core.balls import working_precision
from ..core.errors import Unsupported, brief
from ..processes.formula_system import FormulaSystem
from ..processes.validation import bad_rate
from ..processes.witnesses import FAR, SMALL_SIZE
from .evidence import HALF_LINE_REACH, Evidence, has_known_poles
from .scope import Scope
from .verdicts import Counterexample

_SIZES = (
    SMALL_SIZE,
    16,
)  # a small N gives a readable counterexample, and a larger one finds a mistake that starts late
_EDGES = (sympy.Integer(FAR), sympy.Rational(1, FAR))  # rates tend to go wrong near an end of the range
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


def samples(scope: Scope) -> list[Sample]:
    sizes = _SIZES if scope.system.last is not None else _SIZES[:1]
    points = (scope.point(size, in_range=scope.meets_range, variant=place) for place, size in enumerate(sizes))
    return [Sample(point) for point in dict.fromkeys(points) if point]


def samples_near_edges(scope: Scope) -> list[Sample]:
    points = (scope.point(in_range=True, stretch=stretch) for stretch in _EDGES)
    return [Sample(point) for point in points if point and scope.system.symbols]


def has_dense_polynomials(system: FormulaSystem) -> bool:
    """For a weight that decays geometrically: by Carleman's condition, unless η grows exponentially.

    If it does, the eigenvectors may be incomplete although Σ d_n² is 1 to thousands of digits.
    """
    with suppress(Unsupported):
        eta = LatticeFunction(system.formulas["eta"], system.values)
        return eta.growth() <= (2 if eta.base is None else 0)
    return False


def _where(system: FormulaSystem) -> str:
    return ", ".join(f"{symbol} = {brief(value)}" for symbol, value in system.values.items())


def rate_counterexample(system: FormulaSystem) -> Counterexample | None:
    found = bad_rate(system, HALF_LINE_REACH) if system.last is None else bad_rate(system)
    if found is None:
        return None
    if found.is_singular and not has_known_poles(system.formulas["birth"] + system.formulas["death"]):
        raise Unsupported(found.message)
    point = {symbol.name: value for symbol, value in system.values.items()} | {"x": sympy.Integer(found.state)}
    return Counterexample(f"{found.message} at {_where(system)}", point)
