"""Continuous time by stepping: exp(t L_BD) = Σ_k Poisson(k; Λt) (1 + L_BD/Λ)^k, on a window where B + D ≤ Λ.

Both truncations rest on one bound. The chance that d given moves, of rates r_1..r_d, all occur in order by time t is
at most the "ladder" r_1···r_d t^d/d!, and they leave the Poisson law of the other jumps unchanged.
"""

import math
from collections.abc import Callable, Iterable

from flint import arb, ctx

from ..arithmetic.domains import BALLS
from ..arithmetic.growth import sum_tail
from ..core import limits
from ..core.balls import SPARE_BITS, enclose, working_precision
from ..processes.spectrum import SpectralSystem
from .request import Plan, Request
from .stepping import Walk

# Tuning. None of it bears on what a ball encloses.
_PLANNING_BITS = 64
_GUARD_BITS = 16  # aimed at, beyond the accuracy wanted
_RATE_MARGIN = 33 / 32  # Λ exceeds every B + D by this factor, so that no holding probability cancels
_OPERATIONS_PER_RATE = 30
_BITS_FOR_ANY_RATES = 1000  # below this the resolvent is cheap, and its cost is known better than from a few rates
_PROBED_PARTS = 4  # of the window, at whose ends the rates are looked at
_MARGIN_GROWTH, _JUMP_GROWTH = 4, 8  # a search goes on by one part in so many


def plan(request: Request, ceiling: float) -> Plan | None:
    """The window and the number of jumps are only guesses. The bounds in ``_uniformise`` hold whatever they are."""
    system, clock, start, time, states = request
    if clock.step is not None or not (isinstance(system, SpectralSystem) or ctx.prec > _BITS_FOR_ANY_RATES):
        return None
    walk, bits = Walk(system, start, states), ctx.prec
    no_return = walk.floor, walk.ceiling
    with working_precision(_PLANNING_BITS):
        birth, death, duration = (
            walk.system.function("birth", BALLS),
            walk.system.function("death", BALLS),
            enclose(time),
        )

        def log_mean(rate: arb) -> float:
            if rate.is_zero():
                return -math.inf
            return float((rate * duration).abs_upper().log()) if rate.is_finite() else math.inf

        low, high = min(walk.least, walk.first), max(walk.most, walk.last)
        distance = max(walk.last - walk.most, walk.least - walk.first, 0)
        busiest = max(log_mean(birth(state) + death(state)) for state in (low, (low + high) // 2, high))
        if not -math.inf < busiest < math.log(limits.STEPPED_STATES):
            return None
        # A far state is less likely than its ladder by about the last term.
        surprise = (bits - SPARE_BITS + _GUARD_BITS) * math.log(2) + min(math.exp(busiest), 2 * (high - low))
        room = None if walk.ceiling is None else walk.ceiling - high
        above = _margin(lambda j: log_mean(birth(high + j)), room, surprise)
        below = _margin(lambda j: log_mean(death(low - j)), low - walk.floor, surprise)
        if above is None or below is None:
            return None
        walk.floor, walk.ceiling = low - below, high + above
        probes = (walk.floor + (walk.ceiling - walk.floor) * part // _PROBED_PARTS for part in range(_PROBED_PARTS + 1))
        busiest = max(busiest, *(log_mean(birth(state) + death(state)) for state in probes))
    if not busiest < math.log(limits.STEPPED_STATES):
        return None
    cost = walk.cost(distance + _extra_jumps(busiest, surprise)) + _OPERATIONS_PER_RATE * (walk.ceiling - walk.floor)
    return Plan(cost, lambda: _uniformise(walk, enclose(time), distance, surprise, no_return))


def _margin(log_mean: Callable[[int], float], room: int | None, surprise: float) -> int | None:
    """How many states on, the ladder has fallen below exp(−surprise)."""
    length, log_product = 0, 0.0
    while room is None or length < room:
        if log_product - math.lgamma(length + 1) < -surprise:
            return length
        if length > limits.LISTED_STATES:
            return None
        stride = 1 + length // _MARGIN_GROWTH
        log_product, length = log_product + stride * log_mean(length), length + stride
    return room


def _extra_jumps(log_mean: float, surprise: float) -> int:
    """A count beyond which the Poisson weights are below exp(−surprise)."""
    mean, extra = math.exp(log_mean), 1
    while (count := int(mean) + extra) * log_mean - mean - math.lgamma(count + 1) > -surprise:
        extra += 1 + extra // _JUMP_GROWTH
    return count


def _ladders(rates: Iterable[arb], duration: arb) -> list[arb]:
    """The bound for the first 0, 1, 2, ... of these moves."""
    bounds = [arb(1)]
    for count, rate in enumerate(rates, 1):
        bounds.append(bounds[-1] * rate * duration / count)
    return bounds


def _uniformise(
    walk: Walk, duration: arb, distance: int, surprise: float, no_return: tuple[int, int | None]
) -> list[arb]:
    """A path that passes one of the two states of ``no_return`` never comes back, so nothing is lost with it."""
    floor = walk.floor
    births, deaths = walk.system.rates(BALLS, range(floor, walk.ceiling + 1))
    rate = max(((birth + death) * _RATE_MARGIN).upper() for birth, death in zip(births, deaths, strict=True))
    mean = rate * duration
    extra = _extra_jumps(float(mean.log()), surprise)
    jumps = distance + extra
    window, places = walk.window(jumps), walk.places(jumps)
    up, down = (
        [value / rate for value in values[window.start - floor : window.stop - floor]] for values in (births, deaths)
    )
    weight, totals = (-mean).exp(), [arb(0)] * len(places)
    vectors, log_mean = walk.vectors(jumps, up, down, arb(1), walk.initial(BALLS, window)), float(mean.log())
    for count in range(jumps + 1):
        # Late terms are small, and need only as many bits as they add to the sum.
        late = count - distance
        smallness = math.lgamma(late + 1) - late * log_mean - 2 * distance if late > math.exp(log_mean) else 0
        with working_precision(max(ctx.prec - max(int(smallness / math.log(2)), 0), SPARE_BITS)):
            vector = next(vectors)
        totals = [total + weight * vector[place] for total, place in zip(totals, places, strict=True)]
        weight = weight * mean / (count + 1)

    too_many = sum_tail((-mean).exp() * mean ** (extra + 1) / arb.fac_ui(extra + 1), mean / (extra + 2))
    low, high = min(walk.least, walk.first) - floor, max(walk.most, walk.last) - floor
    ways_out = zip((floor, walk.ceiling), no_return, (deaths[low::-1], births[high:]), strict=True)
    outside = sum((_ladders(rates, duration)[-1] for end, last, rates in ways_out if end != last), arb(0))
    error = too_many + arb(0, outside.abs_upper())
    rising, falling = (
        _ladders(births[walk.most - floor :], duration),
        _ladders(deaths[walk.least - floor :: -1], duration),
    )
    ladders = (
        rising[state - walk.most] if state > walk.most else falling[max(walk.least - state, 0)] for state in walk.states
    )
    return [total + error * ladder.abs_upper().min(arb(1)) for total, ladder in zip(totals, ladders, strict=True)]
