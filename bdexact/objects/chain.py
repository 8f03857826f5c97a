"""What chains in continuous and in discrete time have in common."""

from collections.abc import Iterable
from functools import partial
from operator import methodcaller
from typing import TYPE_CHECKING, Any, Generic

import sympy
from flint import arb

from ..arithmetic.constants import sign
from ..arithmetic.digits import Digits, bits_for, certify
from ..arithmetic.reading import read_integer, read_number
from ..core import limits
from ..core.balls import Number, enclose, working_precision
from ..core.errors import InputError, brief
from ..core.names import match_name
from ..core.progress import track
from ..engines.clocks import Clock
from ..engines.closed_forms import exact_columns
from ..engines.spectral import spectral_matrix
from ..output.sheets import notebook_chain
from ..processes.evaluation import Evaluator, evaluate
from ..processes.inputs import Start, read_index, read_start, read_state, read_states
from ..processes.spectrum import SpectralSystem
from ..questions import hitting, matrices
from ..questions.distances import DISTANCES
from ..questions.expectations import Expectation
from ..questions.law import Law
from ..questions.mixing import MixingSearch
from .distribution import Distribution
from .immutable import Immutable
from .subject import Held, system_of

if TYPE_CHECKING:
    import numpy as np

    from ..questions.sampling import Sampler


class Chain(Immutable, Generic[Held]):
    """``start`` is a state, a mapping from states to probabilities, or a list of probabilities.

    Results are exact unless ``digits`` is given. A symbol as ``time`` gives a closed form.
    """

    process: Held
    _clock: Clock
    _kind: str  # for display

    @property
    def _system(self) -> SpectralSystem:
        return system_of(self.process)

    @property
    def _inputs(self) -> tuple[sympy.Expr, ...]:
        return () if self._clock.step is None else (self._clock.step,)

    # What a kind of chain has to say for itself.

    def _eigenvalue(self, at: Evaluator, energy: Number, level: Any) -> Number:
        raise NotImplementedError

    def _entries(self, block: list[int], digits: Digits) -> list[Any]:
        raise NotImplementedError

    def _path(self, sampler: "Sampler", state: int, times: list[sympy.Expr]) -> "np.ndarray":
        raise NotImplementedError

    def _moved(self, start: Start, time: sympy.Expr) -> Start:
        """The start from which the plain chain has the same law at this time."""
        return start

    def _require_limit(self) -> None:
        pass

    def _require_neighbours(self) -> None:
        pass

    def _law(self, start: Any, time: Any) -> Law:
        time = self._clock.read(time)
        return Law(self._system, self._clock, self._moved(read_start(start, self._system), time), time)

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
            columns = exact_columns(self._system, self._clock, [law.start for law in laws], block, time)
            entries = [entry for row in zip(*columns, strict=True) for entry in row]
        else:
            laws[0].require_numbers()
            entries = certify(partial(self._enclose_matrix, laws, block), digits)
        return matrices.as_matrix(entries, len(block), digits, by_rows=by_rows)

    def _enclose_matrix(self, laws: list[Law], block: list[int]) -> list[arb]:
        last, is_plain = self._system.last, all(law.start == {y: 1} for law, y in zip(laws, block, strict=True))
        if is_plain and last is not None and last <= 2 * len(block) and laws[0].time != 0:
            entries = iter(spectral_matrix(self._system, self._clock, block, laws[0].time))
            return [
                entry if law.is_possible(x) else arb(0)
                for x in block
                for law, entry in zip(laws, entries, strict=False)
            ]
        columns = [law.balls(block) for law in track(laws, "columns", len(laws))]
        return [entry for row in zip(*columns, strict=True) for entry in row]

    def matrix(self, *, states: Any = None, by_rows: bool = False, digits: Digits = None) -> Any:
        """The generator L_BD in continuous time, and the matrix L of one step in discrete time."""
        block = matrices.read_block(states, self._system)
        return matrices.as_matrix(self._entries(block, digits), len(block), digits, by_rows=by_rows)

    def eigenvalue(self, n: Any, *, second_set: bool = False, digits: Digits = None) -> Any:
        """The n-th eigenvalue of ``matrix()``: −E(n) in continuous time, and κ(n) in discrete time."""
        level = read_index(n, "n", self._system)

        def build(at: Evaluator) -> list[Number]:
            return [self._eigenvalue(at, at.second_eigenvalue(level) if second_set else at("eigenvalue", level), level)]

        return evaluate(self._system, build, digits, level, *self._inputs)[0]

    def spectral_representation(self, *, states: Any = None, levels: Any = None, digits: Digits = None) -> list[Any]:
        """Pairs (eigenvalue, projector) whose products sum to ``matrix()``."""
        return matrices.representation(self._system, self._eigenvalue, 1, states, levels, digits, *self._inputs)

    def coefficients(
        self, *, start: Any, levels: Any = None, second_set: bool = False, digits: Digits = None
    ) -> list[Any]:
        """c_n = Σ_x P(x; 0) φ̂_n(x)/φ̂_0(x), the expansion of the initial distribution."""
        initial, listed = read_start(start, self._system), read_states(levels, self._system, "levels")

        def coefficient(at: Evaluator, level: int) -> Number:
            if second_set:
                return sum(
                    at.number(p) * at.second_eigenvector(level, y) / at.eigenvector(0, y) for y, p in initial.items()
                )
            overlap = sum(at.number(p) * at("polynomial", level, y) for y, p in initial.items())
            return at.sqrt(at("dn_squared", level) / at("dn_squared", 0)) * overlap

        return evaluate(
            self._system, lambda at: [coefficient(at, level) for level in listed], digits, *initial.values()
        )

    def stationary(self, x: Any, *, digits: Digits = None) -> Any:
        """π(x)."""
        state = read_index(x, "x", self._system)
        return evaluate(self._system, lambda at: [at.stationary(state)], digits, state)[0]

    def limit(self, x: Any, *, digits: Digits = None) -> Any:
        """The limit of P(x; time) from any start. It is π(x), but a periodic chain has none."""
        self._require_limit()
        return self.stationary(x, digits=digits)

    def expectation(self, function: Any, *, start: Any, time: Any, digits: Digits = None) -> Any:
        """E f(X_time), for an expression or a condition in x, a callable, or a list of values."""
        expectation = Expectation(self._law(start, time), function)
        return expectation.law.answer(expectation.exact, expectation.ball, digits)

    def mean(self, *, start: Any, time: Any, digits: Digits = None) -> Any:
        """E X_time.

        >>> import bdexact as bd
        >>> bd.Charlier().continuous().mean(start=0, time=bd.t)
        a - a*exp(-t)
        """
        return self.expectation(sympy.Symbol("x"), start=start, time=time, digits=digits)

    def variance(self, *, start: Any, time: Any, digits: Digits = None) -> Any:
        law = self._law(start, time)
        first, second = (Expectation(law, sympy.Symbol("x") ** power) for power in (1, 2))

        def ball() -> arb:
            mean = first.ball()
            return second.ball() - mean * mean

        return law.answer(lambda: sympy.expand(second.exact() - first.exact() ** 2), ball, digits)

    def _distance(self, name: str, start: Any, time: Any, digits: Digits) -> Any:
        law, distance = self._law(start, time), DISTANCES[name]
        return law.answer(partial(distance.exact, law), partial(distance.ball, law), digits)

    def total_variation(self, *, start: Any, time: Any, digits: Digits = None) -> Any:
        """½ Σ |P(x; time) − π(x)|."""
        return self._distance("total_variation", start, time, digits)

    def chi_squared(self, *, start: Any, time: Any, digits: Digits = None) -> Any:
        """Σ (P(x; time) − π(x))²/π(x)."""
        return self._distance("chi_squared", start, time, digits)

    def separation(self, *, start: Any, time: Any, digits: Digits = None) -> Any:
        """sup (1 − P(x; time)/π(x))."""
        return self._distance("separation", start, time, digits)

    def _gap(self, at: Evaluator, absolute: bool) -> Number:
        raise NotImplementedError

    def spectral_gap(self, *, absolute: bool = False, digits: Digits = None) -> Any:
        """The least E(n) > 0. In discrete time, 1 − max κ(n), or with ``absolute`` 1 − max |κ(n)|, over n ≥ 1."""
        if self._system.last == 0:
            raise InputError("a chain with one state has no spectral gap")
        return evaluate(self._system, lambda at: [self._gap(at, absolute)], digits, *self._inputs)[0]

    def relaxation_time(self, *, digits: Digits = None) -> Any:
        """The reciprocal of the absolute spectral gap."""
        self._require_limit()
        if self._system.last == 0:
            raise InputError("a chain with one state has no relaxation time")
        return evaluate(self._system, lambda at: [1 / self._gap(at, True)], digits, *self._inputs)[0]

    def mixing_time(
        self, *, start: Any = None, epsilon: Any = "1/4", distance: str = "total_variation", digits: Digits = None
    ) -> Any:
        """The first time at which the distance is at most ``epsilon``, from ``start`` or else from the worst state.

        It is an exact integer in discrete time, and needs ``digits`` in continuous time.
        """
        self._require_limit()
        system, is_discrete = self._system, self._clock.step is not None
        name, bound = match_name(distance, DISTANCES, "distance"), read_number(epsilon, "epsilon")
        if not bound.is_number or sign(bound) <= 0:
            raise InputError(f"epsilon = {brief(bound)} must be a positive number")
        if digits is None and not is_discrete:
            raise InputError("a mixing time in continuous time has no closed form; ask for digits")
        self._law(0, 0).require_numbers("a mixing time")
        if system.last is None and (start is None or name == "separation"):
            raise InputError("on the half-line, a mixing time needs a start, and a distance other than separation")
        bits = None if is_discrete else bits_for(digits)
        low = high = sympy.S.Zero
        guess = sympy.Rational(self.relaxation_time(digits=3)) if system.last != 0 else sympy.S.One
        # The ends are usually the worst starts, after which each other state costs one evaluation.
        starts = [start] if start is not None else sorted(read_states(None, system), key=lambda y: 0 < y < system.last)
        for origin in track(starts, "starts", len(starts)):
            search = MixingSearch(partial(self._law, origin), DISTANCES[name], bound, bits)
            if (found := search.bracket(high, sympy.ceiling(guess) if is_discrete else guess))[1] > high:
                low, high = found
        if digits is None:
            return high
        return certify(lambda: [enclose(high).union(enclose(high if is_discrete else low))], digits)[0]

    def mean_hitting_time(self, *, start: Any, end: Any, digits: Digits = None) -> Any:
        """The mean time, or number of steps, until the chain is first at ``end``. It is 0 from ``end`` itself.

        >>> import bdexact as bd
        >>> bd.ehrenfest(N=3).discrete().mean_hitting_time(start=0, end=3)
        10
        """
        self._require_neighbours()
        initial, target = read_start(start, self._system), read_state(end, "end", self._system)

        def build(at: Evaluator) -> list[Number]:
            total = sum(
                at.number(p) * hitting.mean_time(self._system, y, target, exact=at.exact) for y, p in initial.items()
            )
            return [total / at.number(self._clock.step or 1)]

        return evaluate(self._system, build, digits, *initial.values(), *self._inputs)[0]

    def hitting_probability(self, *, start: Any, end: Any, time: Any, digits: Digits = None) -> Any:
        """P(T ≤ time), the distribution function of the time T at which the chain is first at ``end``."""
        self._require_neighbours()
        law, target = self._law(start, time), read_state(end, "end", self._system)
        arguments = [(p, (self._system, self._clock, y, target, law.time)) for y, p in law.start.items()]
        return law.answer(
            lambda: sum(p * hitting.exact_probability(*rest) for p, rest in arguments),
            lambda: sum((enclose(p) * hitting.enclose_probability(*rest) for p, rest in arguments), arb(0)),
            digits,
        )

    def _sampler(self, start: Any, times: Iterable[Any], seed: Any) -> tuple["Sampler", Start, list[sympy.Expr]]:
        from ..questions.sampling import Sampler  # numpy is loaded only when it is needed

        initial, read = read_start(start, self._system), [self._clock.read(time) for time in times]
        Law(self._system, self._clock, initial, sympy.Add(*read)).require_numbers("a sample")
        return Sampler(self._system, seed), initial, read

    def sample_paths(self, *, start: Any, times: Iterable[Any], count: Any = 1, seed: Any = None) -> "np.ndarray":
        """Independent paths seen at the given times: an integer array with a row for each path."""
        import numpy as np

        if not isinstance(times, Iterable) or isinstance(times, str) or not (times := list(times)):
            raise InputError("times must be a list of times, such as [0, 1, 2]")
        sampler, initial, read = self._sampler(start, times, seed)
        paths = read_integer(count, "count", 1)
        limits.require_within(paths * len(read), limits.SAMPLED_JUMPS, "the number of sampled values")
        return np.array(
            [self._path(sampler, sampler.first_state(initial), read) for _ in track(range(paths), "paths", paths)]
        )

    def _repr_latex_(self) -> str:
        return notebook_chain(self._system, f"{self.process.title}, {self._kind}", self._clock.step)


def clock_of(chain: Chain) -> Clock:
    return chain._clock
