"""What the groups of a chain's methods share. Each group is a file chain_*.py, and chain.py joins them."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Generic

import sympy

from ..arithmetic.digits import Digits
from ..core.balls import Number
from ..engines.clocks import Clock
from ..processes.evaluation import Evaluator
from ..processes.inputs import Start, read_start
from ..processes.system import System
from ..questions.law import Law
from ..questions.limit import law_at
from .aliases import Array, Initial, Scalar, Scalars, Value, Values
from .arrays import Argument, Entry, Grid
from .immutable import Immutable
from .subject import Held, system_of

if TYPE_CHECKING:
    from ..questions.sampling import Sampler


class ChainBase(Immutable, Generic[Held]):
    process: Held
    _clock: Clock
    _kind: str  # for display

    @property
    def _system(self) -> System:
        return system_of(self.process)

    @property
    def _inputs(self) -> tuple[sympy.Expr, ...]:
        """What an evaluation uses beside the system's own parameters."""
        return () if self._clock.step is None else (self._clock.step,)

    # What continuous and discrete time each have to say for themselves.

    def _eigenvalue(self, at: Evaluator, energy: Number, level: Entry) -> Number:
        """The eigenvalue of the chain's matrix that belongs to an eigenvalue of H̃."""
        raise NotImplementedError

    def _gap(self, at: Evaluator, absolute: bool) -> Number:
        raise NotImplementedError

    def _entries(self, block: list[int], digits: Digits) -> list[Value]:
        """Those of the chain's matrix on some states, row by row."""
        raise NotImplementedError

    def _path(self, sampler: Sampler, state: int, times: list[sympy.Expr]) -> Array:
        """The states of one path at these times."""
        raise NotImplementedError

    # What only a periodic or a mirrored chain overrides.

    def _moved(self, start: Start, time: sympy.Expr) -> Start:
        """The start from which the plain chain has the same law at this time."""
        return start

    def _require_limit(self) -> None:
        """Raise if the law does not settle, or settles differently from different starts."""

    def _require_neighbours(self) -> None:
        """Raise if the chain can move by more than one state."""

    def _law(self, start: Initial, time: Scalar) -> Law:
        return self._laws(start)(self._clock.read(time))

    def _laws(self, start: Initial) -> Callable[[sympy.Expr], Law]:
        """The law as a function of a time that has been read."""
        initial = read_start(start, self._system)
        return lambda time: law_at(self._system, self._clock, self._moved(initial, time), time)

    def _times(self, time: Scalars) -> Argument:
        return Argument("time", time, self._clock.read)

    def _over_times(self, ask: Callable[[Law, Digits], Value], start: Initial, time: Scalars, digits: Digits) -> Values:
        """A number that is asked of the law at each time."""
        grid, law = Grid(self._times(time)), self._laws(start)
        return grid.each(lambda time, digits: ask(law(time), digits), digits)
