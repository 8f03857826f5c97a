"""The processor time that one call may take, and its progress display."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count

from ..core.errors import LimitError
from ..core.progress import track


class OutOfTime(LimitError):
    """No other route is tried after this."""


_current: ContextVar[tuple[float, float, Iterator[int]] | None] = ContextVar("budget", default=None)


@contextmanager
def allowing(seconds: float) -> Iterator[None]:
    ticks = iter(track(count(), "operations on polynomials"))
    deadline, outer = time.thread_time() + seconds, _current.get()
    token = _current.set(outer if outer is not None and outer[0] < deadline else (deadline, seconds, ticks))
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
