"""The whole transition matrix of positive rates, from its first column.

The matrix commutes with the generator. Comparing the entry (x, y) of the two products gives

    B(y) P(x, y+1) = B(x−1) P(x−1, y) + D(x+1) P(x+1, y) + (B(y) + D(y) − B(x) − D(x)) P(x, y) − D(y) P(x, y−1),

which fills in the triangle x ≥ y with a few operations for each entry. Reversibility gives the other triangle.
"""

import math
from collections.abc import Callable, Iterator, Sequence

from flint import arb, ctx

from ..arithmetic.domains import BALLS
from ..core.balls import working_precision
from ..core.progress import track
from ..processes.jacobi import balanced_weights
from ..processes.spectrum import SpectralSystem


def from_first_column(
    system: SpectralSystem, states: Sequence[int], first_column: Callable[[], list[arb]]
) -> list[arb]:
    """The block of the transition matrix on the given states of a finite lattice, row by row."""
    lattice, bits = range(system.last + 1), ctx.prec
    births, deaths = system.rates(BALLS, lattice)
    weights, lower = balanced_weights(births, deaths), []
    with working_precision(bits + _widening(births, deaths)):
        first = first_column()
        for column in track(_lower_triangle(first, *system.rates(BALLS, lattice)), "columns", len(lattice)):
            with working_precision(bits):
                lower.append([+entry for entry in column])  # rounded, since all of them are kept
    return [lower[y][x - y] if x >= y else lower[x][y - x] * weights[x] / weights[y] for x in states for y in states]


def _widening(births: Sequence[arb], deaths: Sequence[arb]) -> int:
    """A guess at the bits lost: each column's balls are wider than the last's by the size of the coefficients."""
    busiest, growth = arb(0), arb(1)
    for state in reversed(range(len(births) - 1)):
        busiest = busiest.max(births[state + 1] + deaths[state + 1])
        growth *= 1 + (busiest + deaths[state]) / births[state]
    return math.ceil(float(growth.log()) / math.log(2)) if growth.is_finite() else 0


def _lower_triangle(first: list[arb], births: list[arb], deaths: list[arb]) -> Iterator[list[arb]]:
    """For each y, P(x, y) at x = y..N."""
    zero = arb(0)
    exits = [birth + death for birth, death in zip(births, deaths, strict=True)]
    column, before = first, [zero] * (len(first) + 1)
    yield column
    for y in range(len(first) - 1):
        forward, back, leaving = 1 / births[y], deaths[y], exits[y]
        rates = births[y:], [*deaths[y + 2 :], zero], exits[y + 1 :]
        entries = column, [*column[2:], zero], column[1:], before[2:]
        before, column = (
            column,
            [
                (birth * below + death * above + (leaving - exit_rate) * here - back * earlier) * forward
                for birth, death, exit_rate, below, above, here, earlier in zip(*rates, *entries, strict=False)
            ],
        )
        yield column
