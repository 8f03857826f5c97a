"""The processor time that one call may take, and its progress display."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count
from typing import NamedTuple

from ..core.errors import LimitError
from ..core.progress import track


class OutOfTime(LimitError):
    """No other route is tried after this."""


class _Budget(NamedTuple):
    deadline: float
    seconds: float
    ticks: Iterator[int]  # each step of it moves the display on


_current: ContextVar[_Budget | None] = ContextVar("budget", default=None)


@contextmanager
def allowing(seconds: float) -> Iterator[None]:
    """Inside it, ``check`` raises once these seconds, or those of an enclosing budget, have been used."""
    ticks = iter(track(count(), "operations on polynomials"))
    own, outer = _Budget(time.thread_time() + seconds, seconds, ticks), _current.get()
    token = _current.set(outer if outer is not None and outer.deadline < own.deadline else own)
    try:
        yield
    finally:
        _current.reset(token)
        getattr(ticks, "close", lambda: None)()  # clears the display


def check() -> None:
    if (current := _current.get()) is not None:
        deadline, seconds, ticks = current
        next(ticks)
        if time.thread_time() > deadline:
            raise OutOfTime(f"no proof was found within the limit of {seconds:g} s; allow more seconds")
