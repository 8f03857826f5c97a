"""The rates of a process, which is all that every chain has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any

import sympy

from ..arithmetic.constants import is_zero
from ..arithmetic.domains import Domain, exact_domain
from ..arithmetic.growth import LatticeFunction
from ..core.balls import Number
from ..core.errors import brief


class System(ABC):
    """Subclasses are frozen dataclasses, so that processes and chains are hashable and picklable."""

    @property
    @abstractmethod
    def last(self) -> Any:
        """The last state: an int, an expression in symbols, or None on the half-line."""

    @property
    @abstractmethod
    def constants(self) -> tuple[sympy.Expr, ...]:
        """The numbers and symbols that all values are built from."""

    @abstractmethod
    def function(self, name: str, domain: Domain) -> Callable[..., Number]:
        """``birth``, ``weight``, ``polynomial``, ... as a function of integers."""

    @abstractmethod
    def exact(self, name: str, *indices: int | sympy.Expr) -> sympy.Expr:
        """The same as a sympy expression, at integers or symbols."""

    @abstractmethod
    def largest_exit_rate(self) -> sympy.Expr:
        """The supremum of B + D."""

    @abstractmethod
    def allows_step(self, step: sympy.Expr) -> bool:
        """Whether step · (B + D) ≤ 1 everywhere."""

    @abstractmethod
    def has_constant_exit_rate(self) -> bool:
        """Whether B + D is the same at every state."""

    @abstractmethod
    def asymmetry(self) -> str | None:
        """Why B(N − x) = D(x) fails, or None if it holds."""

    def caveats(self) -> list[str]:
        """What a user of the solution should be told."""
        return []

    def along_lattice(self, name: str) -> LatticeFunction:
        """On a half-line, how ``birth``, ``death`` (unscaled) or ``weight_ratio`` = B(x)/D(x+1) behaves."""
        raise NotImplementedError

    @property
    def second_set(self) -> "System | None":
        """The companion, if its polynomials are needed for completeness."""
        return None

    @property
    def has_formulas(self) -> bool:
        """Whether the modes come from formulas. They are then cheap, and exist in the exact arithmetics too."""
        return False

    @property
    def symbols(self) -> set[sympy.Symbol]:
        return set().union(*(constant.free_symbols for constant in self.constants))

    def exact_domain(self, *more: sympy.Expr) -> Domain:
        return exact_domain(*self.constants, *more)

    def weights(self, domain: Domain, states: Sequence[int]) -> list[Number]:
        """φ0² at the states. Along a run of neighbours, detailed balance is cheaper than the formula."""
        birth, death, weight = (self.function(name, domain) for name in ("birth", "death", "weight"))
        weights: list[Number] = []
        for place, state in enumerate(states):
            follows = place and states[place - 1] == state - 1
            weights.append(weights[-1] * birth(state - 1) / death(state) if follows else weight(state))
        return weights

    def first_asymmetry(self, states: Sequence[int]) -> str | None:
        for state in states:
            opposite = self.last - state
            birth, death = self.exact("birth", opposite), self.exact("death", state)
            if not is_zero(birth - death):
                return f"B({opposite}) = {brief(birth)} differs from D({state}) = {brief(death)}"
        return None

    def __getstate__(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)}  # type: ignore[arg-type]
