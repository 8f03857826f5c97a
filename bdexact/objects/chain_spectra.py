"""A chain's matrix and its eigensystem."""

from typing import Any

from ..arithmetic.digits import Digits
from ..core.balls import Number
from ..processes.evaluation import Evaluator, evaluate
from ..processes.inputs import read_index, read_start, read_states
from ..questions import matrices
from .chain_base import ChainBase
from .subject import Held


class Spectra(ChainBase[Held]):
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
