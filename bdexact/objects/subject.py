"""A process, as far as the chains and reports that are made from it need to know it."""

from typing import Protocol, TypeVar

from ..processes.system import System
from .immutable import Immutable


class Subject(Immutable):
    _system: System
    title: str


Held = TypeVar("Held", bound=Subject)
Inner = TypeVar("Inner", bound=System, covariant=True)


class _HoldsSystem(Protocol[Inner]):
    @property
    def _system(self) -> Inner: ...


def system_of(holder: _HoldsSystem[Inner]) -> Inner:
    """What the algorithms see of a process or a chain. It is no part of the public interface."""
    return holder._system
