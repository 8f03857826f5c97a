"""The transform G at complex points σ + z, from continued fractions in z whose coefficients are all positive.

Complex balls are rectangles, which widen at each multiplication. So every few states a ball gives way to its midpoint.
The Schwarz–Pick lemma shows that the moves made in this way only add up, and `distortion` bounds their effect.
"""

import math
from itertools import pairwise
from typing import NamedTuple

from flint import acb, arb

from .anchors import Anchor, Side
from .window import Window

RUN = 16  # states from one midpoint to the next; a run may widen a ball by a bit or two for each

NOTHING = acb(0)


class Leg(NamedTuple):
    """Consecutive states, of which only the first may be started from or asked for."""

    asked: bool
    weight: acb
    coupling: acb  # B(i − 1) D(i)/p_(i−1)(σ), for the first state
    pivot: acb  # p_i(σ)
    others: list[tuple[acb, acb]]  # the same two for the other states
    gain: acb | None  # the product of the birth rates, once a start has been passed
    ends_run: bool


class Transform:
    """G(σ + z) for the states that an anchor at σ was asked for."""

    def __init__(self, at: Anchor) -> None:
        window = at.window
        self._runs, self._factors = len(window) // RUN, window.factors
        self._below, self._above = _legs(window, at.below), _legs(window.mirror, at.above)
        self._diagonals = [acb(diagonal) for diagonal in at.diagonals]
        self._weights = [acb(window.start.get(state, 0)) for state in window.states]
        self._angle = arb(0)  # the greatest |arg z| so far
        self._accuracies: set[int] = set()  # in bits, of the balls that have given way to their midpoints

    def __call__(self, z: acb) -> list[acb]:
        """Balls around G(σ + z) as distorted by the midpoints."""
        self._angle = self._angle.max(abs(z.arg()))
        below, above = self._climb(self._below, z), self._climb(self._above, z)
        return [
            (lower_flux + upper_flux + weight) / (diagonal + z + lower_leak + upper_leak)
            for (lower_leak, lower_flux), (upper_leak, upper_flux), diagonal, weight in zip(
                below, reversed(above), self._diagonals, self._weights, strict=True
            )
        ]

    def distortion(self) -> arb:
        """A bound on the relative change of each G(y → x) in all the calls so far."""
        if not self._accuracies:
            return arb(0)
        move = 3 * arb(2) ** -min(self._accuracies) / (self._angle / 2).cos()
        exponent = move * self._runs * (self._factors + 2)
        return exponent.expm1() if 0 < exponent < 1 / 8 else arb.pos_inf()

    def _climb(self, legs: list[Leg], z: acb) -> list[tuple[acb, acb]]:
        """At each state asked for, the growth of the leak from σ to σ + z, and the flux."""
        arrivals, share, flux = [], NOTHING, NOTHING
        for asked, weight, coupling, pivot, others, gain, ends_run in legs:
            leak = coupling * share
            if asked:
                arrivals.append((leak, flux))
            # `product` is that of the leg's pivots so far, and excess/product is 1 − p_i(σ)/p_i(σ + z).
            excess = z + leak
            product = excess + pivot
            for coupling, pivot in others:
                excess = z * product + coupling * excess
                product = excess + pivot * product
            share = excess / product
            if gain is not None:
                flux = (flux + weight) * gain / product
            if ends_run:
                self._accuracies.add(min(share.rel_accuracy_bits(), flux.rel_accuracy_bits()))
                share, flux = share.mid(), flux.mid()
        return arrivals


def _legs(window: Window, side: Side) -> list[Leg]:
    births, deaths, start, asked = window.births, window.deaths, window.start, set(window.states)
    length, first_start = len(side.pivots), min(start)
    terms = [
        (acb(births[state - 1] * deaths[state] / side.pivots[state - 1]) if state else NOTHING, acb(pivot))
        for state, pivot in enumerate(side.pivots)
    ]
    breaks = sorted({*range(0, length, RUN), *asked, *(state for state in start if state < length), length})
    return [
        Leg(
            first in asked,
            acb(start[first]) if first in start else NOTHING,
            *terms[first],
            terms[first + 1 : stop],
            acb(math.prod(births[first:stop])) if first >= first_start else None,
            stop % RUN == 0,
        )
        for first, stop in pairwise(breaks)
    ]
