"""A chain's law at a given time, and its moments."""

from functools import partial
from operator import methodcaller
from typing import Any

import sympy
from flint import arb

from ..arithmetic.digits import Digits, bits_for, certify
from ..core.balls import working_precision
from ..core.progress import track
from ..engines.closed_forms import exact_columns
from ..engines.spectral import spectral_matrix
from ..processes.inputs import read_start, read_state, read_states
from ..processes.spectrum import SpectralSystem
from ..questions import expectations, matrices
from ..questions.expectations import Expectation
from ..questions.law import Law
from .chain_base import ChainBase
from .distribution import Distribution
from .subject import Held


class Laws(ChainBase[Held]):
    def probability(self, *, start: Any, end: Any, time: Any, digits: Digits = None) -> Any:
        """P(end, start; time).

        >>> import bdexact as bd
        >>> bd.Charlier(a=2).continuous().probability(start=0, end=2, time=1, digits=20)
        0.22572355692601144204
        """
        return self._law(start, time).probabilities([read_state(end, "end", self._system)], digits)[0]

    def distribution(self, *, start: Any, time: Any, states: Any = None, digits: Digits = None) -> Distribution:
        """P(x; time) at ``states``: by default all, or on a half-line those with all but 10^(−digits) of the mass."""
        law = self._law(start, time)
        if states is not None or self._system.last is not None or (digits is None and law.band is None):
            listed = read_states(states, self._system)
        elif digits is None:
            listed = list(range(law.support("the distribution")[-1] + 1))
        else:
            law.require_numbers()
            with working_precision(64):
                listed = law.bulk(int(bits_for(digits) * 0.30103) - 7)
        initial = read_start(start, self._system)
        outside = methodcaller("probability_outside", start=initial, states=listed, time=law.time, digits=digits)
        return Distribution(listed, law.probabilities(listed, digits), partial(outside, self))

    def probability_outside(self, *, start: Any, states: Any, time: Any, digits: Digits = None) -> Any:
        """1 − Σ P(x; time) over ``states``, with all its digits however small it is."""
        return self._law(start, time).left_out(read_states(states, self._system), digits)

    def transition_matrix(self, *, time: Any, states: Any = None, by_rows: bool = False, digits: Digits = None) -> Any:
        """The matrix of P(x, y; time). Its columns sum to 1, or with ``by_rows`` its rows."""
        block = matrices.read_block(states, self._system)
        laws = [self._law(state, time) for state in block]
        time = laws[0].time
        if digits is None:
            starts = [law.start for law in laws]
            if time is sympy.oo:
                columns = [law.exact(block) for law in laws]
            else:
                columns = exact_columns(self._system, self._clock, starts, block, time)
            entries = [entry for row in zip(*columns, strict=True) for entry in row]
        else:
            laws[0].require_numbers()
            entries = certify(partial(self._enclose_matrix, laws, block), digits)
        return matrices.as_matrix(entries, len(block), digits, by_rows=by_rows)

    def _enclose_matrix(self, laws: list[Law], block: list[int]) -> list[arb]:
        system, time = self._system, laws[0].time
        is_plain = all(law.start == {y: 1} for law, y in zip(laws, block, strict=True))
        is_most = system.last is not None and system.last <= 2 * len(block)
        if isinstance(system, SpectralSystem) and is_plain and is_most and time not in (0, sympy.oo):
            entries = iter(spectral_matrix(system, self._clock, block, time))
            return [
                entry if law.is_possible(x) else arb(0)
                for x in block
                for law, entry in zip(laws, entries, strict=False)
            ]
        columns = [law.balls(block, each=True) for law in track(laws, "columns", len(laws))]
        return [entry for row in zip(*columns, strict=True) for entry in row]

    def expectation(self, function: Any, *, start: Any, time: Any, digits: Digits = None) -> Any:
        """E f(X_time), for an expression or a condition in x, a callable, or a list of values."""
        return Expectation(self._law(start, time), function).answer(digits)

    def mean(self, *, start: Any, time: Any, digits: Digits = None) -> Any:
        """E X_time.

        >>> import bdexact as bd
        >>> bd.Charlier().continuous().mean(start=0, time=bd.t)
        a - a*exp(-t)
        """
        return self.expectation(sympy.Symbol("x"), start=start, time=time, digits=digits)

    def variance(self, *, start: Any, time: Any, digits: Digits = None) -> Any:
        """The variance of X_time."""
        return expectations.variance(self._law(start, time), digits)
