"""The law of a chain at one time: its probabilities, and sums over it with their tails on the half-line."""

from collections.abc import Callable, Sequence
from typing import Any

import sympy
from flint import arb, ctx

from ..arithmetic.constants import is_zero
from ..arithmetic.digits import Digits, certify, require_numbers
from ..arithmetic.domains import BALLS
from ..arithmetic.growth import LatticeFunction, sum_tail
from ..core import limits
from ..core.balls import enclose, negligible
from ..core.caching import cached_property
from ..core.errors import InputError
from ..engines import choice, journeys
from ..engines.clocks import Clock
from ..engines.closed_forms import exact_columns
from ..engines.request import Request
from ..processes.evaluation import zero_test
from ..processes.inputs import Start, read_states
from ..processes.spectrum import SpectralSystem


class Law:
    def __init__(self, system: SpectralSystem, clock: Clock, start: Start, time: sympy.Expr) -> None:
        self.system, self.clock, self.start, self.time = system, clock, start, time

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Law, (self.system, self.clock, self.start, self.time)

    def require_numbers(self, purpose: str = "digits") -> None:
        inputs = sympy.Tuple(self.time, self.clock.step or 0, *self.start.values())
        require_numbers(self.system.symbols | inputs.free_symbols, purpose)

    def answer(self, exact: Callable[[], sympy.Expr], ball: Callable[[], arb], digits: Digits) -> Any:
        if digits is None:
            return exact()
        self.require_numbers()
        return certify(lambda: [ball()], digits, zero_test(lambda: [exact()]))[0]

    def _request(self, states: Sequence[int]) -> Request:
        return Request(self.system, self.clock, self.start, self.time, states)

    def enclose_deviation(self, states: Sequence[int], *, in_total: bool = False) -> list[arb]:
        return choice.deviations(self._request(states), self.system.stationary(states), in_total=in_total)

    def exact(self, states: Sequence[int]) -> list[sympy.Expr]:
        possible = [state for state in states if self.is_possible(state)]
        found = exact_columns(self.system, self.clock, [self.start], possible, self.time)[0] if possible else []
        by_state = dict(zip(possible, found, strict=True))
        return [by_state.get(state, sympy.S.Zero) for state in states]

    def balls(self, states: Sequence[int], *, each: bool = False) -> list[arb]:
        possible = [state for state in states if self.is_possible(state)]
        found = choice.probabilities(self._request(possible), each=each) if possible else []
        by_state = dict(zip(possible, found, strict=True))
        return [by_state.get(state, arb(0)) for state in states]

    def probabilities(self, states: Sequence[int], digits: Digits) -> list[Any]:
        if digits is None:
            return self.exact(states)
        self.require_numbers()
        return certify(lambda: self.balls(states, each=True), digits)

    def is_possible(self, state: int) -> bool:
        """False exactly when the probability is zero, given numbers."""
        if self.time == 0:
            return state in self.start
        if self.clock.step is None or not self.time.is_Integer:
            return True
        return any(self._connects(origin, state, int(self.time)) for origin in self.start)

    def _connects(self, origin: int, state: int, steps: int) -> bool:
        spare = steps - abs(state - origin)
        if spare < 0 or spare % 2 == 0 or self.system.symbols:
            return spare >= 0
        if self._never_holds:
            return False
        # An odd number of spare steps needs a state within reach at which the chain can stay put.
        low, high = max(min(origin, state) - spare // 2, 0), max(origin, state) + spare // 2
        high = high if self.system.last is None else min(high, self.system.last)
        return any(self._holds(place) for places in (range(origin, high + 1), range(low, origin)) for place in places)

    @cached_property
    def _holding(self) -> dict[int, bool]:
        return {}

    def _holds(self, state: int) -> bool:
        if state not in self._holding:
            exit_rate = self.system.exact("birth", state) + self.system.exact("death", state)
            self._holding[state] = not is_zero(1 - self.clock.step * exit_rate)
        return self._holding[state]

    @cached_property
    def _never_holds(self) -> bool:
        return not self._holds(0) and self.system.has_constant_exit_rate()

    @property
    def band(self) -> range | None:
        """States that hold all the probability, if finitely many are known to."""
        last, reach = self.system.last, int(self.time) if self.time.is_Integer else None
        if reach is not None and (self.clock.step is not None or reach == 0):
            top = max(self.start) + reach
            return range(max(min(self.start) - reach, 0), (min(top, last) if isinstance(last, int) else top) + 1)
        return range(last + 1) if isinstance(last, int) else None

    def support(self, what: str) -> list[int]:
        if self.band is None or isinstance(self.system.last, sympy.Expr):
            raise InputError(f"{what} has no closed form on this lattice; give numbers and ask for digits")
        limits.require_within(self.band.stop - self.band.start, limits.LISTED_STATES + 1, "the number of states")
        return list(self.band)

    @cached_property
    def _weight_ratio(self) -> LatticeFunction:
        return self.system.along_lattice("weight_ratio")

    def stationary_tail(self, first: int, factor: arb | int = 1, growth: arb | int = 1) -> arb:
        """A ball around Σ_(x≥first) f(x) π(x), where f(first) = factor and |f(x+1)/f(x)| ≤ growth."""
        (term,) = self.system.stationary([first])
        return sum_tail(term * factor, self._weight_ratio.bound_from(first) * growth)

    def density_bound(self) -> arb:
        """max P(x; t)/π(x), which never grows with time."""
        pairs = zip(self.start.values(), self.system.stationary(list(self.start)), strict=True)
        return max((enclose(p) / stationary).upper() for p, stationary in pairs)

    def chance_of_reaching(self, state: int) -> arb:
        """An upper bound on the probability that the chain has been at a state above its start."""
        if self.time == 0:
            return arb(0)
        births, deaths = (list(map(self.system.function(name, BALLS), range(state))) for name in ("birth", "death"))
        return journeys.chance([journeys.up(births, deaths, max(self.start), state)], self.clock, self.time)

    def mass_from(self, first: int) -> arb:
        """A ball around P(X ≥ first). The first bound is the better one at long times, the second at short times."""
        by_equilibrium = (self.density_bound() * self.stationary_tail(first)).abs_upper()
        by_travel = self.chance_of_reaching(first)
        return arb(0, by_equilibrium if by_equilibrium < by_travel else by_travel)

    def cut(self, tail: Callable[[int], arb], target: arb, least: int = 0) -> tuple[range, arb]:
        """The states to sum over, and a ball around what the others add. On a half-line that is below ``target``."""
        band = self.band
        stop = max(least, max(self.start) + 4)
        while self.system.last is None and (band is None or stop < band.stop):
            if (rest := tail(stop)).is_finite() and rest.rad() < target:
                return range(stop), rest
            stop += 1 + stop // 4
            limits.require_within(stop, limits.LISTED_STATES, "the number of states needed to bound the tail")
        states = self.support("the sum")
        return range(states[0], states[-1] + 1), arb(0)

    def bulk(self, digits: int) -> list[int]:
        """States that hold all but 10^(−digits) of the probability."""
        if self.system.last is not None:
            return read_states(None, self.system)
        bound = self.density_bound()
        return list(range(self.cut(lambda first: bound * self.stationary_tail(first), arb(10) ** -digits)[0].stop))

    def left_out(self, states: Sequence[int], digits: Digits) -> Any:
        listed, band = set(states), self.band
        if band is not None and band.stop - band.start <= 2 * len(listed) + 2:
            others = [state for state in band if state not in listed]
            return self.answer(lambda: sympy.Add(*self.exact(others)), lambda: sum(self.balls(others), arb(0)), digits)
        return self.answer(lambda: 1 - sympy.Add(*self.exact(states)), lambda: self._enclose_left_out(states), digits)

    def _enclose_left_out(self, states: Sequence[int]) -> arb:
        complement = 1 - sum(self.balls(states), arb(0))
        if complement.rel_accuracy_bits() > ctx.prec // 2 or self.system.last is not None:
            return complement
        # Too small to be seen beside 1: add up the other states instead.
        listed, beyond = set(states), max(states) + 1
        nearest = [state for state in (min(self.start), max(self.start), beyond, beyond + 1) if state not in listed]
        scale = sum(self.balls(sorted(set(nearest)), each=True), arb(0)).abs_upper()
        target = negligible() if scale.is_zero() else scale * negligible()
        window, rest = self.cut(self.mass_from, target, beyond + 2)
        return sum(self.balls([state for state in window if state not in listed], each=True), rest)
