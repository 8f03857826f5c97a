"""Closed forms for any rates ≥ 0, with repeated eigenvalues too.

Only the classes from the start to the end matter. On them, an entry of (H̃ − λ)^(−1) is the product of the rates on the
way, times the minors of the states below and above the way, over the whole determinant. Where this has the part
c/(E − λ)^(j+1), the probability has the term c t^j exp(−Et)/j!, or c C(t, j) t_S^j (1 − t_S E)^(t−j) in discrete time.
"""

import math
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache

import sympy
from sympy import Poly

from ..core import limits
from ..core.errors import InputError, UnknownTail
from ..processes.classes import Run, class_end, class_start, classes, leads_to
from ..processes.jacobi import Root, minors, polynomial_variable, require_algebraic, roots_of
from ..processes.system import System
from .clocks import Clock


def probability(system: System, clock: Clock, start: int, end: int, time: sympy.Expr) -> sympy.Expr:
    if not leads_to(system, start, end):
        return sympy.S.Zero
    low, high = min(start, end), max(start, end)
    try:
        top = class_end(system, high)
    except UnknownTail:
        top = None
    if top is None:
        raise InputError("this has no closed form on the half-line; give numbers and ask for digits")
    run = Run(class_start(system, low), top)
    from_below, from_above, roots = _determinants(system, run)
    way = [system.exact("birth", s) for s in range(start, end)] + [
        system.exact("death", s) for s in range(start, end, -1)
    ]
    numerator = (from_below[low - run.first] * from_above[top - high]).mul_ground(sympy.Mul(*way))
    return sympy.Add(
        *(
            root.of(coefficient) * clock.exact_derivative(root.value, order, time)
            for root, multiplicity in roots.items()
            for order, coefficient in _principal_part(numerator, from_below[-1], root.minimal, multiplicity)
        )
    )


@lru_cache(maxsize=8)
def _determinants(system: System, run: Run) -> tuple[list[Poly], list[Poly], Counter[Root]]:
    limits.require_within(
        len(run.states), limits.EXACT_CHAIN, "the number of states of a closed form", "ask for digits"
    )
    parts = [slice(part.first - run.first, part.states.stop - run.first) for part in classes(system, run)]
    require_algebraic(max(part.stop - part.start for part in parts))
    births, deaths = ([system.exact(name, state) for state in run.states] for name in ("birth", "death"))
    variable = polynomial_variable([*births, *deaths])
    roots = Counter(root for part in parts for root in roots_of(minors(births[part], deaths[part], variable)[-1]))
    return minors(births, deaths, variable), minors(deaths[::-1], births[::-1], variable), roots


@lru_cache(maxsize=256)
def _principal_part(numerator: Poly, denominator: Poly, minimal: Poly, multiplicity: int) -> list[tuple[int, Poly]]:
    """Each j with its c, as a polynomial in E modulo the minimal one. It divides two series in E − λ."""
    above = list(_taylor(numerator, minimal, multiplicity))
    below = list(_taylor(denominator, minimal, 2 * multiplicity))[multiplicity:]
    inverse, quotient = below[0].invert(minimal), list[Poly]()
    for place, coefficient in enumerate(above):
        known = sum((below[place - i] * earlier for i, earlier in enumerate(quotient)), minimal * 0)
        quotient.append(((coefficient - known) * inverse).rem(minimal))
    return list(enumerate(reversed(quotient)))


def _taylor(polynomial: Poly, minimal: Poly, count: int) -> Iterator[Poly]:
    for order in range(count):
        yield polynomial.rem(minimal).quo_ground((-1) ** order * math.factorial(order))
        polynomial = polynomial.diff()
