"""Probabilities at many times. Arrays of times, lists of distributions and tables all come through here."""

from collections.abc import Sequence

import sympy
from flint import arb

from ..arithmetic.digits import Digits, bits_for, certify
from ..core.progress import track
from ..engines import choice
from . import Answer
from .law import Law

_WORTH_SHARING = 3  # times


def probabilities_over_time(asked: Sequence[tuple[Law, Sequence[int]]], digits: Digits) -> list[Answer]:
    """For laws of one chain at distinct times, in any order, the probabilities of the states asked of each, in a row.

    Each time is one request to the engines, whatever the number of its states. A family's times share its modes.
    """
    shared = _with_shared_modes(asked, digits) if digits is not None and len(asked) > 1 else {}
    several = track(asked, "times", len(asked)) if len(asked) > 1 else asked
    return [value for law, states in several for value in shared.get(law.time) or law.probabilities(states, digits)]


def _with_shared_modes(asked: Sequence[tuple[Law, Sequence[int]]], digits: Digits) -> dict[sympy.Expr, list[Answer]]:
    """By time, the answers that one pass through the modes gives cheaply."""
    first = asked[0][0]
    first.require_numbers()
    alike = [(law, states) for law, states in asked if law.start == first.start and law.time not in (0, sympy.oo)]
    alike = sorted((pair for pair in alike if pair[0].time.is_number), key=lambda pair: -float(pair[0].time))
    if len(alike) < _WORTH_SHARING:
        return {}
    requests = [law.request(list(filter(law.is_possible, states))) for law, states in alike]
    all_states = sorted({state for request in requests for state in request.states})
    answers = {}
    found = track(choice.over_time(requests, all_states, bits_for(digits)), "times", len(asked))
    for balls, request, (_, states) in zip(found, requests, alike, strict=False):
        by_state = dict(zip(request.states, balls, strict=True))
        answers[request.time] = certify([by_state.get(state, arb(0)) for state in states].copy, digits)
    return answers
