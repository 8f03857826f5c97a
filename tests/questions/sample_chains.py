"""Chains that several files ask their questions of, and the distances by their definitions."""

from oracles import FINITE, TWO_SETS, dense_exponential, dense_power
from sympy import Rational as R

import bdexact as bd
from bdexact import x

LOGISTIC = bd.Rates(birth=(x + 1) * (1 - x / 6), death=x / 2, N=5)
# Each process with the state at which the oracle cuts it off.
CASES = [
    (FINITE[1], 5),
    (FINITE[3], 5),
    (FINITE[7], 5),
    (LOGISTIC, 5),
    (TWO_SETS[0], 22),
    (bd.Hahn(N=30, a=2, b=3), 30),
]
DISTANCES = {
    "total_variation": lambda p, pi: sum(abs(u - v) for u, v in zip(p, pi, strict=True)) / 2,
    "chi_squared": lambda p, pi: sum((u - v) ** 2 / v for u, v in zip(p, pi, strict=True)),
    "separation": lambda p, pi: max(1 - u / v for u, v in zip(p, pi, strict=True)),
}


def laws(process, last, absorbing=None):
    """For each kind of time: the chain, a time, and the dense matrix at that time."""
    time, step = 4 * process.max_step(), process.max_step() * R(4, 5)
    yield process.continuous(), time, dense_exponential(process, time, last, absorbing)
    yield process.discrete(step), 7, dense_power(process, step, 7, last, absorbing)
