"""Infinite sums in balls, each with a bound on its tail. They are derived in docs/special-functions.md."""

import itertools
import math

from flint import acb, acb_poly, arb, ctx

from ..core import limits
from ..core.balls import Number, ball_power
from ..core.errors import InputError, Unsupported


def _widened(value: Number, error: arb) -> Number:
    radius = arb(0, error.abs_upper())
    return value + (acb(radius, radius) if isinstance(value, acb) else radius)


def _is_negligible(term: Number, largest: arb) -> bool:
    return abs(term).upper() <= (largest * arb(2) ** -ctx.prec).upper()


def product_derivative(a: Number, q: Number, in_a: int, in_q: int) -> Number:
    """∂_a^in_a ∂_q^in_q of Euler's series (a; q)_∞ = Σ_k (−a)^k c_k(q), where c_k = q^(k(k−1)/2)/(q; q)_k.

    Each c_k is carried as a Taylor polynomial. On the circle of radius ρ around q, |c_k| ≤ c_k(|q| + ρ), so Cauchy's
    inequality bounds the terms that are left out.
    """
    if not (isinstance(a, arb | acb) and isinstance(q, arb | acb)):
        raise Unsupported("an infinite product is not rational")
    if abs(q) >= 1:
        raise InputError("an infinite q-Pochhammer symbol needs |q| < 1")
    if not (abs(q) < 1 and a.is_finite()):
        return arb.nan()
    radius = (1 - abs(q)) / 4
    outer, size = abs(q) + radius, abs(a).upper()
    base, power, coefficient = acb_poly([q, 1]), acb_poly([1]), acb_poly([1])
    total, largest, majorant = acb(0), arb(0), arb(1)
    for k in itertools.count():
        if k >= in_a:
            falling = math.perm(k, in_a)
            rest = falling * size ** (k - in_a) * majorant / radius**in_q
            # This bounds the ratio of that bound to the next one, here and at every later k.
            ratio = size * outer**k / (1 - outer ** (k + 1)) * (k + 1) / (k + 1 - in_a)
            if ratio < 0.5 and _is_negligible(rest, largest):
                total = _widened(total, 2 * rest) * math.factorial(in_q)
                return total if isinstance(a * q, acb) else total.real
            total += (-1) ** k * falling * ball_power(a, k - in_a) * coefficient[in_q]
            largest = max(largest, rest.upper())
        limits.require_within(k, limits.SERIES_TERMS, "the number of terms")
        following = (power * base).truncate(in_q + 1)
        coefficient = _quotient(coefficient * power, 1 - following, in_q + 1)
        power, majorant = following, majorant * outer**k / (1 - outer ** (k + 1))
    raise AssertionError


def _quotient(top: acb_poly, bottom: acb_poly, length: int) -> acb_poly:
    """The first terms of a quotient of power series. flint's own series take their length from a global setting."""
    terms: list[acb] = []
    for degree in range(length):
        terms.append((top[degree] - sum(terms[j] * bottom[degree - j] for j in range(degree))) / bottom[0])
    return acb_poly(terms)
