"""The distribution at a given time, in balls, by whichever route is cheaper."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache

import sympy
from flint import arb, ctx

from ..arithmetic.constants import is_zero
from ..arithmetic.domains import BALLS
from ..core.balls import working_precision
from ..core.errors import InputError, Unsupported
from ..processes.inputs import Start
from ..processes.spectrum import SpectralSystem
from .clocks import Clock
from .spectral import OverBudget, SpectralSum
from .stepping import Walk
from .uniformisation import plan_steps

_CHEAP = 10_000  # ball operations that are not worth planning for


class Evolution:
    """Encloses P(x; t), or P(x; t) − π(x), at the working precision.

    The spectral sum goes first. Its cost is hard to foresee, while that of stepping is not, so it gives way once it
    has spent half of what stepping would.
    """

    def __init__(
        self, system: SpectralSystem, clock: Clock, start: Start, time: sympy.Expr, *, deviation: bool = False
    ) -> None:
        self.system, self.clock, self.start, self.time, self.deviation = system, clock, start, time, deviation
        self.spectral = SpectralSum(system, clock, start, time)
        self.spent = 0.0
        self.first_bits = self.gave_way_at = 0
        self._is_unexcited = cache(self._is_unexcited)  # type: ignore[method-assign]
        if deviation:
            self.spectral.skips = lambda index, overlap: (
                not index or (overlap.contains(0) and self._is_unexcited(index))
            )

    def _is_unexcited(self, level: int) -> bool:
        """Rounding in an absent slow mode would hide the faster ones for ever, so its absence is shown exactly."""
        last = self.system.last
        if self.system.second_set or (level > 8 and (last is None or level < last - 8)):
            return False
        with suppress(InputError, Unsupported):
            return is_zero(sum(p * self.system.exact("polynomial", level, y) for y, p in self.start.items()))
        return False

    def __call__(self, states: Sequence[int], *, in_total: bool = False) -> list[arb]:
        # The spectral sum drives the precision up to beat its cancellation. Stepping has none, and starts afresh.
        self.first_bits = self.first_bits or ctx.prec
        bits = self.first_bits + (ctx.prec - self.gave_way_at if self.gave_way_at else 0)
        walk = Walk(self.system, self.start, states)
        plan = cache(lambda: plan_steps(walk, self.clock, self.time, bits))
        # Finding one eigenvalue of a list of rates takes a dozen passes along it.
        surcharge = 0 if self.system.has_formulas else 400 * self.system.last

        def spend(operations: int) -> None:
            self.spent += (operations + surcharge) * _price(ctx.prec)
            if self.spent > _CHEAP and 2 * self.spent > plan().cost * _price(bits):
                raise OverBudget

        self.spectral.spend = spend
        if self.time == 0:
            values = [BALLS.number(self.start.get(state, sympy.S.Zero)) for state in states]
        else:
            try:
                spend(0)
                return self.spectral(states, in_total=in_total)
            except OverBudget:
                self.gave_way_at = self.gave_way_at or ctx.prec
                with working_precision(bits):
                    values = plan().run()
        if not self.deviation:
            return values
        return [value - limit for value, limit in zip(values, self.system.stationary(states), strict=True)]


def _price(bits: int) -> float:
    """The cost of a ball operation, relative to one at low precision."""
    return 1 + (bits / 1500) ** 1.6
