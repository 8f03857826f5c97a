"""Sample paths. These use double precision: they are for pictures and for Monte Carlo, not for digits."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np
import sympy
from flint import ctx

from ..arithmetic.domains import BALLS
from ..arithmetic.reading import read_integer
from ..core import limits
from ..core.balls import enclose, refine
from ..core.errors import InputError
from ..core.floats import DOUBLE_BITS
from ..processes.inputs import Start
from ..processes.system import System

_LARGEST_SEED = 2**128
_DRAWN_AT_ONCE = 1024  # uniform numbers
_JUDGED_FROM, _JUDGED_EVERY = 10**5, 4096  # jumps, at which the length of the whole path is estimated
_JUMPS_PER_TRAVEL = 10  # with more jumps for each state gained, a path is taken to be heading nowhere


def as_float(value: sympy.Expr) -> float:
    return float(refine(lambda: [enclose(value)], DOUBLE_BITS, lambda _: True)[0])


class Sampler:
    def __init__(self, system: System, seed: object) -> None:
        self.system = system
        if seed is not None and not isinstance(seed, np.random.Generator | np.random.SeedSequence):
            seed = read_integer(seed, "seed", limit=_LARGEST_SEED)
        self.random = np.random.default_rng(seed)
        self.uniform = self._uniforms().__next__
        self.rates = cache(self._rates)
        self._function = cache(lambda name, precision: system.function(name, BALLS))

    def _uniforms(self) -> Iterator[float]:
        while True:
            yield from self.random.random(_DRAWN_AT_ONCE).tolist()

    def _rates(self, state: int) -> tuple[float, float]:
        def rate(name: str) -> float:
            return float(refine(lambda: [self._function(name, ctx.prec)(state)], DOUBLE_BITS)[0])

        birth, death = 0.0 if state == self.system.last else rate("birth"), rate("death") if state else 0.0
        if math.isinf(birth + death):
            raise InputError(
                f"the path has run off towards infinity: the rates at state {state} are too large to sample"
            )
        return birth, death

    def first_state(self, start: Start) -> int:
        if len(start) == 1:
            return next(iter(start))
        return int(self.random.choice(list(start), p=[as_float(weight) for weight in start.values()]))

    def jumps(self, state: int, duration: float) -> tuple[np.ndarray, np.ndarray]:
        """The times of the jumps up to ``duration``, after a 0, and the state from each on."""
        times, states = [0.0], [state]
        while True:
            birth, death = self.rates(state)
            now = times[-1] - math.log1p(-self.uniform()) / (birth + death) if birth + death else math.inf
            if now > duration:
                return np.array(times), np.array(states)
            state += 1 if self.uniform() * (birth + death) < birth else -1
            times.append(now)
            states.append(state)
            if len(times) % _JUDGED_EVERY == 0:
                expected = self._expected_jumps(states, now, duration) if len(times) > _JUDGED_FROM else 0
                limits.require_within(expected, limits.SAMPLED_JUMPS, "the expected number of jumps")

    def _expected_jumps(self, states: list[int], now: float, duration: float) -> float:
        """The pace so far tells early whether a path is too long, unless it is running down to 0 or running away."""
        count, travel = len(states), states[-1] - states[0]
        if abs(travel) < count / _JUMPS_PER_TRAVEL:
            return count * duration / now
        if travel > 0 and self.system.last is None:
            return count + (duration - now) * sum(self.rates(states[-1]))
        return count

    def steps(self, state: int, step: float, count: int) -> np.ndarray:
        limits.require_within(count, limits.SAMPLED_JUMPS, "the number of steps to sample")
        states = [state]
        for _ in range(count):
            (birth, death), draw = self.rates(state), self.uniform() / step
            state += 1 if draw < birth else -1 if draw < birth + death else 0
            states.append(state)
        return np.array(states)
