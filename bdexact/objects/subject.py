"""A process, as far as the chains and reports that are made from it need to know it."""

from typing import Protocol, TypeVar

from ..core.errors import InputError, brief
from ..processes.system import System
from .immutable import Immutable


class Subject(Immutable):
    _system: System
    title: str

    def _require_solution(self) -> None:
        """Raise unless the eigensystem is known to belong to the rates."""


Held = TypeVar("Held", bound=Subject)
Inner = TypeVar("Inner", bound=System, covariant=True)


class _HoldsSystem(Protocol[Inner]):
    @property
    def _system(self) -> Inner: ...


def system_of(holder: _HoldsSystem[Inner]) -> Inner:
    """What the algorithms see of a process or a chain. It is no part of the public interface."""
    return holder._system


def solved_system(process: Subject) -> System:
    """The system on which a chain may be built. A wrong formula in it would give wrong digits."""
    if not isinstance(process, Subject):
        raise InputError(f"{brief(process)} is not a family or Rates")
    if process._system.has_negative_states:
        raise InputError(f"{process.title} lives on two half-lines; its only chain is its continuous()")
    process._require_solution()
    return process._system
