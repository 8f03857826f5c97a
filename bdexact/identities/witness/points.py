"""Where an identity is tried: values for its integers, and for its parameters. No verdict's truth rests on them."""

import itertools
import random
from collections.abc import Iterable, Iterator, Sequence

import sympy
from sympy import Expr, Symbol

from ..checker.scope import Scope
from ..checker.statement import Identity

Integers = tuple[int, ...]

_NEAR = 6  # integers up to this are tried in any case
_DISTANCES = (5, 7, 9, 12, 16, 21, 26, 31, 32, 41, 52, 65, 101, 151, 201)  # odd and even, and past round numbers
_DIRECTIONS = 16  # all that four integers have
_DRAWS = 400  # of values for the parameters, to find some that meet the conditions
_PLAIN_VARIANTS = 3  # the first choices lie between 0 and 1
NEGATIVE_VARIANT = -1  # between −1 and 0, where a root or a power may be on another branch
_SCALES = (1, 1, sympy.Rational(1, 10), sympy.Rational(1, 1000))  # small values make series converge
_SHIFTS = (0, 0, 0, -1, 1)
_FIXED_SHIFTS = (0, 2, 3)  # beside those, in the first draw
_SHIFT_REACHES = (10, 300)  # of the random shifts in later draws, which conditions such as a > 100 need


def points_of(scopes: Iterable[Scope], integers: tuple[Symbol, ...], count: int) -> list[Integers]:
    """About ``count`` values of the integers from the near corner of each scope, the smallest first."""
    points = set()
    for region, values in scopes:
        variables = sorted({variable for symbol in integers for variable in values[symbol].variables})
        reach = max(2, round(count ** (1 / max(len(variables), 1))))
        for point in itertools.islice(region.points(variables, reach), 2 * count):
            coordinates = [point.get(variable, 0) for variable in range(max(variables, default=0) + 1)]
            points.add(tuple(values[symbol].at(coordinates) for symbol in integers))
    return sorted(points, key=lambda point: (sum(point), point))


def far_points(near: list[Integers]) -> Iterator[Integers]:
    """Along each axis and each diagonal from a near point."""
    if near:
        middle = near[len(near) // 2]
        directions = itertools.islice(itertools.product((1, 0), repeat=len(middle)), _DIRECTIONS)
        for distance, direction in itertools.product(_DISTANCES, directions):
            yield tuple(start + distance * step for start, step in zip(middle, direction, strict=True))


def landmarks(identity: Identity, near: list[Integers]) -> Iterator[Integers]:
    """Each integer in turn is put beside a large number in the identity, as C(n, 40) and (n − 40)² suggest."""
    numbers = {abs(int(number)) for number in identity.sides.atoms(sympy.Integer)}
    values = sorted({number + step for number in numbers if number > _NEAR for step in (-1, 0, 1)})
    for value, point in itertools.product(values, near[:1] + near[-1:]):
        yield from ((*point[:place], value, *point[place + 1 :]) for place in range(len(point)))


def parameter_values(symbols: Sequence[Symbol], variant: int) -> Iterator[dict[Symbol, Expr]]:
    """Quotients of distinct primes, so that no accident makes a series stop or two parameters related.

    Each variant is a sequence of its own. The later draws spread out, to find values that meet the conditions.
    """
    draw, size, sign = random.Random(variant), len(symbols), -1 if variant == NEGATIVE_VARIANT else 1
    primes = list(sympy.sieve[1 : 2 * size + 3 + min(abs(variant), _PLAIN_VARIANTS)])
    for attempt in range(_DRAWS):
        tops, bottoms = primes[:size], primes[size + 2 :]  # the gap keeps the quotients well below 1
        if attempt or variant:
            tops, bottoms = draw.sample(tops, size), draw.sample(bottoms, size)
        values = [sympy.Rational(sign * top, bottom) for top, bottom in zip(tops, bottoms, strict=True)]
        if attempt or variant > _PLAIN_VARIANTS:
            values = [_spread(value, draw, is_first=not attempt) for value in values]
        yield dict(zip(symbols, values, strict=True))


def _spread(value: Expr, draw: random.Random, is_first: bool) -> Expr:
    scale = draw.choice(_SCALES)
    wide = _FIXED_SHIFTS if is_first else [draw.randrange(-reach, reach) for reach in _SHIFT_REACHES]
    return value * scale + draw.choice([*_SHIFTS, *wide])
