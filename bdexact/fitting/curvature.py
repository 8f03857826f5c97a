"""Slope and curvature of a log-likelihood by central differences, and the covariance that they give.

The steps are taken along the axes of the information, and are a fixed share of a standard error along each. So strongly
correlated parameters, such as a birth and a death rate, lose no digits.
"""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

Function = Callable[[np.ndarray], float]

# Tuning.
_FIRST_STEP = 1e-3
_SHARE, _LONGEST_STEP = 0.05, 0.05  # of a standard error, and in coordinates
_SHRINKING, _ATTEMPTS = 4, 5
_WANTED_ACCURACY, _USELESS_ACCURACY = 1e-5, 0.05
_ROUNDING = 1e-15  # the least relative error of a value
_NOISE_STEP, _NOISE_SAMPLES, _NOISE_FACTOR = 1e-7, 5, 2
_SLOPE_RATIO = 10
_SADDLE = 0.01  # a curvature this far below 0 is no rounding error
_INVOLVED = 0.01  # the least share of a parameter in a flat direction


class Expansion(NamedTuple):
    """f(point + z) ≈ value + slope · z − z · information · z/2."""

    value: float
    slope: np.ndarray
    information: np.ndarray

    @property
    def is_finite(self) -> bool:
        return bool(np.isfinite(self.information).all())

    def axes(self, share: float, longest: float) -> np.ndarray:
        """Steps, as columns, of this share of a standard error."""
        curvatures, directions = np.linalg.eigh(self.information)
        return directions * share / np.sqrt(abs(curvatures) + (share / longest) ** 2)

    def distance(self) -> float:
        """To the top of the parabola, in standard errors. Along a flat direction it is the slope."""
        curvatures, directions = np.linalg.eigh(self.information)
        if curvatures.min() < -_SADDLE:
            return math.inf
        return float(np.linalg.norm(self.slope @ directions / np.sqrt(np.maximum(curvatures, 1))))


def expand(function: Function, point: np.ndarray, value: float, axes: np.ndarray) -> Expansion:
    def pair(step: np.ndarray) -> tuple[float, float]:
        ahead, behind = function(point + step), function(point - step)
        return (ahead - behind) / 2, (value - ahead) + (value - behind)

    slope, falls = np.array([pair(step) for step in axes.T]).T
    information, back = np.diag(falls), np.linalg.inv(axes)
    with np.errstate(invalid="ignore"):  # a step may leave the model's range
        for i, j in itertools.combinations(range(len(point)), 2):
            information[i, j] = information[j, i] = (pair(axes[:, i] + axes[:, j])[1] - falls[i] - falls[j]) / 2
        return Expansion(value, slope @ back, back.T @ information @ back)


class Curvature(NamedTuple):
    covariance: np.ndarray | None  # None unless the information is positive definite
    error: float  # an estimate of the relative error of any variance
    distance: float  # from the maximum, in standard errors
    flat: list[int]  # the parameters that take part in a direction without curvature


def curvature(function: Function, size: int) -> Curvature | None:
    """At the origin, where steps up to 1 stay within the bounds. It is None if a short one leaves the model's range."""
    origin = np.zeros(size)
    rough = expand(function, origin, function(origin), _FIRST_STEP * np.eye(size))
    if not rough.is_finite:
        return None
    axes, trials = rough.axes(_SHARE, _LONGEST_STEP), []
    noise = _noise(function, rough.value, axes.sum(axis=1))
    long = expand(function, origin, rough.value, axes)
    for _ in range(_ATTEMPTS):
        short = expand(function, origin, rough.value, axes / _SHRINKING)
        if long.is_finite and short.is_finite:
            trials.append(_extrapolated(long, short, axes, noise))
            if trials[-1].error < _WANTED_ACCURACY:
                break
        long, axes = short, axes / _SHRINKING
    return min(trials, key=lambda trial: (trial.error, len(trial.flat), trial.distance), default=None)


def _noise(function: Function, value: float, direction: np.ndarray) -> float:
    """What rounding adds to a second difference. Over very short steps that is all there is."""
    values = [function(count * _NOISE_STEP * direction) for count in range(1, _NOISE_SAMPLES + 1)]
    return max(_NOISE_FACTOR * abs(np.diff([value, *values], 2)).max(), 4 * _ROUNDING * max(abs(value), 1))


def _extrapolated(long: Expansion, short: Expansion, axes: np.ndarray, noise: float) -> Curvature:
    """Richardson's rule. What it adds to the shorter difference serves as the error, with the rounding errors."""
    weight = 1 / (_SHRINKING**2 - 1)
    correction = weight * (short.information - long.information)
    best = Expansion(short.value, short.slope + weight * (short.slope - long.slope), short.information + correction)

    curvatures, directions = np.linalg.eigh(axes.T @ best.information @ axes)
    steps = axes @ directions
    doubt = abs(steps.T @ correction @ steps) + noise * _SHRINKING**2
    # A slope bends a curved ridge as much as it is steep, so a curvature of that size is no sign of a maximum.
    bending = _SLOPE_RATIO * np.linalg.norm(best.slope) * (steps**2).sum(axis=0)
    is_flat = curvatures <= np.maximum(doubt.diagonal() / _USELESS_ACCURACY, bending)
    if is_flat.any():
        shares = abs(steps / np.linalg.norm(steps, axis=0))[:, is_flat].max(axis=1)
        return Curvature(None, math.inf, best.distance(), np.flatnonzero(shares > _INVOLVED).tolist())
    deviations = np.sqrt(curvatures)
    spread = steps / deviations
    error = np.linalg.norm(doubt / np.outer(deviations, deviations), 2)
    return Curvature(spread @ spread.T, float(error), float(np.linalg.norm(best.slope @ spread)), [])
