"""Finding the maximum with scipy's optimisers, and telling which parameters have gone to the end of their range."""

import itertools
import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult, minimize

from .curvature import Expansion, Function, expand
from .space import Parameter, values_at

LogLikelihood = Callable[[Sequence[float]], float]

UNNOTICED = 1e-6  # a change of the log-likelihood that counts as none

# Tuning. Lengths are in coordinates, and so mostly logarithms.
_STRIDE, _STRIDES, _WORTH_A_STRIDE = 1.5, 10, 1.0
_LONGEST_MOVE = 2.0
_FARTHEST = 200.0
_SHARE, _LONGEST_STEP = 1e-3, 1e-3  # of a standard error, and in coordinates
_NEAR_ENOUGH = 1e-7  # in standard errors
_STALLED = 1e-3
_SIMPLEX_SIZE, _SIMPLEX_STEPS_PER_ITERATION = 0.3, 2
_WEAK_CURVATURE, _PROBE, _PROBES = 1e-2, 3.0, 14
_RESTARTS = 3


class Summit(NamedTuple):
    coordinates: np.ndarray
    ends: dict[int, float]  # the bound, or the infinity, that a parameter has gone to
    is_cut_short: bool


def first_point(log_likelihood: LogLikelihood, parameters: Sequence[Parameter], duration: float) -> np.ndarray:
    """The guess. A parameter without one starts as a rate that is slow for this duration, and strides uphill."""
    slow = -1 - math.log(max(duration, 1))
    origin = np.array([slow if one.guess is None else one.coordinate(one.guess) for one in parameters])
    together = np.array([one.guess is None for one in parameters], dtype=int)

    @cache
    def height(*strides: int) -> float:
        return log_likelihood(values_at(parameters, origin + _STRIDE * np.array(strides)))

    def improves(new: np.ndarray, old: np.ndarray) -> bool:
        return abs(new).max() <= _STRIDES and height(*new) > height(*old) + _WORTH_A_STRIDE

    tries = (count * together for count in sorted(range(-_STRIDES, _STRIDES + 1), key=abs))
    strides = next((strides for strides in tries if height(*strides) > -math.inf), 0 * together)
    moves = [sign * move for move in (together, *np.diag(together)) for sign in (-1, 1)]
    while better := [strides + move for move in moves if improves(strides + move, strides)]:
        strides = max(better, key=lambda strides: height(*strides))
    return origin + _STRIDE * strides


def climb(log_likelihood: LogLikelihood, parameters: Sequence[Parameter], point: np.ndarray, iterations: int) -> Summit:
    def height(coordinates: np.ndarray) -> float:
        is_far = abs(coordinates).max() > _FARTHEST
        return -math.inf if is_far else log_likelihood(values_at(parameters, coordinates))

    for _ in range(_RESTARTS):
        point, found, is_cut_short = _newton(height, point, iterations)
        if not is_cut_short and not (found.is_finite and found.distance() < _STALLED):
            point, found, is_cut_short = _newton(height, _simplex(height, point, iterations), iterations)
        if is_cut_short or not found.is_finite:
            break
        sides, better = _probe(height, point, found)
        if better is None:
            ends = {place: parameters[place].upper if up else parameters[place].lower for place, up in sides.items()}
            return Summit(point, ends, False)
        point = better
    return Summit(point, {}, is_cut_short)


def _newton(height: Function, start: np.ndarray, iterations: int) -> tuple[np.ndarray, Expansion, bool]:
    """Newton's method in a trust region, which keeps the search from absurd rates that would take long to try."""
    size, known = len(start), dict[bytes, Expansion]()
    axes = _LONGEST_STEP * np.eye(size)
    refused = Expansion(-math.inf, np.zeros(size), np.eye(size))
    reached = -math.inf

    def at(point: np.ndarray) -> Expansion:
        if point.tobytes() not in known:
            value = height(point)
            # A step downhill is turned down whatever its derivatives are.
            found = expand(height, point, value, axes) if value > reached else refused
            known[point.tobytes()] = found if found.is_finite else refused
        return known[point.tobytes()]

    def after_step(intermediate_result: OptimizeResult) -> None:
        nonlocal axes, reached
        found = at(intermediate_result.x)
        axes, reached = found.axes(_SHARE, _LONGEST_STEP), found.value
        if found.distance() < _NEAR_ENOUGH:
            raise StopIteration

    if at(start) is refused:
        return start, refused._replace(information=np.full((size, size), math.nan)), False
    outcome = minimize(
        lambda point: -at(point).value,
        start,
        method="trust-exact",
        jac=lambda point: -at(point).slope,
        hess=lambda point: at(point).information,
        callback=after_step,
        options={"max_trust_radius": _LONGEST_MOVE, "gtol": _NEAR_ENOUGH, "maxiter": iterations},
    )
    found = at(outcome.x)
    return outcome.x, found, outcome.nit >= iterations and found.distance() >= _NEAR_ENOUGH


def _simplex(height: Function, start: np.ndarray, iterations: int) -> np.ndarray:
    """Nelder and Mead's method needs no derivatives, and so gets along an edge of the model's range."""
    options = {
        "initial_simplex": start + _SIMPLEX_SIZE * np.eye(len(start) + 1, len(start), -1),
        "maxiter": _SIMPLEX_STEPS_PER_ITERATION * iterations,
    }
    with np.errstate(invalid="ignore"):
        return minimize(lambda point: -height(point), start, method="Nelder-Mead", options=options).x


def _probe(height: Function, point: np.ndarray, found: Expansion) -> tuple[dict[int, bool], np.ndarray | None]:
    """Near its end a coordinate stops mattering. That is right if the likelihood falls on the way back.

    It returns whether each such end is the upper one, or else a better point.
    """
    sides = {}
    weak = np.flatnonzero(abs(found.information.diagonal()) < _WEAK_CURVATURE).tolist()
    for place, direction in itertools.product(weak, (-1, 1)):
        stride = direction * _PROBE * np.eye(len(point))[place]
        if place in sides or height(point + stride) < found.value - UNNOTICED:
            continue
        for count in range(1, _PROBES):
            change = height(point - count * stride) - found.value
            if change > UNNOTICED:
                return {}, point - count * stride
            if change < -UNNOTICED:
                sides[place] = direction > 0
                break
    return sides, None
