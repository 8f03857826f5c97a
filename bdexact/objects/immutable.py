"""What processes and chains share as values."""

from typing import SupportsIndex

import sympy

from ..core.errors import brief
from ..core.pickling import Recipe


class Immutable:
    """Equal and hashable by the attributes that ``__init__`` stores, and pickled as the public call that made it."""

    _recipe: Recipe | None = None

    def _store(self, **attributes: object) -> None:
        self.__dict__.update(attributes)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable; make a new one instead of setting {name}")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def _contents(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_recipe"}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Immutable) and type(other) is type(self) and other._contents() == self._contents()

    def __hash__(self) -> int:
        return hash(frozenset(self._contents().items()))

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[object, ...]:
        return self._recipe or super().__reduce_ex__(protocol)


def as_typed(value: sympy.Expr) -> str:
    """An argument as a ``repr`` shows it: a number such as 1/3 stands in quotes, which keep it exact."""
    return brief(value) if value.is_Integer or value.free_symbols else repr(brief(value))
