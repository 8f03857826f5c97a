"""Probabilities at many times. Arrays of times, lists of distributions and tables all come through here."""

from collections.abc import Sequence
from typing import Any

from ..arithmetic.digits import Digits
from ..core.progress import track
from .law import Law


def probabilities_over_time(asked: Sequence[tuple[Law, Sequence[int]]], digits: Digits) -> list[Any]:
    """For laws of one chain at distinct times, in any order, the probabilities of the states asked of each, in a row.

    Each time is one request to the engines, whatever the number of its states. The times share no work.
    """
    several = track(asked, "times", len(asked)) if len(asked) > 1 else asked
    return [value for law, states in several for value in law.probabilities(states, digits)]
