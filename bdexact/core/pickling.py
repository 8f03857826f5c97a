"""Pickles name what the package exports, never the module that happens to define it."""

import pkgutil
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

Recipe = tuple[Callable[..., Any], tuple[Any, ...]]  # what ``__reduce__`` returns: a callable and its arguments


class _Export:
    def __init__(self, target: Callable[..., Any]) -> None:
        self.target = target

    def __call__(self, *args: Any, **keywords: Any) -> Any:
        return self.target(*args, **keywords)

    def __reduce__(self) -> Recipe:
        return pkgutil.resolve_name, (f"bdexact:{self.target.__name__}",)


def public(constructor: Callable[..., Any]) -> Callable[..., Any]:
    """The same callable, which pickles as ``bdexact:Name`` if it is exported. A user's class pickles as usual."""
    is_exported = getattr(sys.modules["bdexact"], constructor.__name__, None) is constructor
    return _Export(constructor) if is_exported else constructor


def by_keywords(constructor: Callable[..., Any], /, **keywords: Any) -> Recipe:
    return partial(public(constructor), **keywords), ()
