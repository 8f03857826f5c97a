"""Chains in continuous time."""

import warnings
from operator import methodcaller
from typing import TYPE_CHECKING, Any

import sympy

from ..arithmetic.digits import Digits
from ..core.balls import Number
from ..core.errors import BDExactWarning, InputError
from ..engines.clocks import Clock
from ..processes.evaluation import Evaluator, evaluate
from ..processes.inputs import read_index
from ..questions import matrices
from ..questions.gaps import least_positive
from .chain import Chain
from .immutable import Immutable
from .subject import Held, Subject, system_of

if TYPE_CHECKING:
    import numpy as np

    from ..questions.sampling import Sampler


class ContinuousChain(Chain[Held]):
    """∂P/∂t = L_BD P."""

    _kind = "continuous time"

    def __init__(self, process: Held) -> None:
        for caveat in system_of(process).caveats():
            warnings.warn(f"{process.title}: {caveat}", BDExactWarning, stacklevel=3)
        self._store(process=process, _clock=Clock(), _recipe=(methodcaller("continuous"), (process,)))

    def _eigenvalue(self, at: Evaluator, energy: Number, level: Any) -> Number:
        return -energy

    def _entries(self, block: list[int], digits: Digits) -> list[Any]:
        return matrices.banded(self._system, matrices.generator, block, block, digits)

    def _gap(self, at: Evaluator, absolute: bool) -> Number:
        return least_positive(at)

    def _path(self, sampler: "Sampler", state: int, times: list[sympy.Expr]) -> "np.ndarray":
        moments = [float(time) for time in times]
        jump_times, states = sampler.jumps(state, max(moments))
        return states[jump_times.searchsorted(moments, side="right") - 1]

    def sample_path(self, *, start: Any, time: Any, seed: Any = None) -> tuple["np.ndarray", "np.ndarray"]:
        """Two arrays: 0 and the times of the jumps up to ``time``, and the state from each of these on."""
        sampler, initial, (duration,) = self._sampler(start, [time], seed)
        return sampler.jumps(sampler.first_state(initial), float(duration))

    def mirrored(self) -> "MirroredGenerator":
        """L^M_BD = L_BD J, for mirror symmetric rates. It is a matrix, but no stochastic process."""
        return MirroredGenerator(self)

    def __repr__(self) -> str:
        return f"{self.process!r}.continuous()"


class MirroredGenerator(Immutable):
    """L^M_BD = L_BD J, with eigenvalues −(−1)^n E(n)."""

    _chain: ContinuousChain

    def __init__(self, chain: ContinuousChain) -> None:
        require_mirror_symmetry(chain.process)
        self._store(_chain=chain, _recipe=(methodcaller("mirrored"), (chain,)))

    def matrix(self, *, by_rows: bool = False, digits: Digits = None) -> Any:
        block = matrices.read_block(None, system_of(self._chain))
        entries = matrices.banded(system_of(self._chain), matrices.generator, block, block[::-1], digits)
        return matrices.as_matrix(entries, len(block), digits, by_rows=by_rows)

    def eigenvalue(self, n: Any, *, digits: Digits = None) -> Any:
        level = read_index(n, "n", system_of(self._chain))
        return evaluate(system_of(self._chain), lambda at: [-((-1) ** level) * at("eigenvalue", level)], digits, level)[
            0
        ]

    def probability(self, **_: Any) -> Any:
        raise InputError(
            "L^M_BD has positive eigenvalues, so it is no stochastic process; mirror a discrete chain instead"
        )

    distribution = transition_matrix = probability

    def __repr__(self) -> str:
        return f"{self._chain!r}.mirrored()"


def require_mirror_symmetry(process: Subject) -> None:
    if reason := system_of(process).asymmetry():
        raise InputError(f"{process.title} is not mirror symmetric at these parameters: {reason}")
