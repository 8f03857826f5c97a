"""Random factors to multiply a true formula by: from the prover's grammar, and from just outside it.

Many are 1, or 1 except at a few indices, and are built so that their term ratio is 1: those are the ones that could
fool a prover. Nothing here says which is which. That is left to brute force.
"""

import random

import sympy as sp
from sympy import Rational as R

from bdexact import Pochhammer, QBinomial, QPochhammer


class Factors:
    """``Factors(seed, integers, parameters, base)()`` draws a factor. The first integer is the main index."""

    def __init__(self, seed, integers, parameters=(), base=None):
        self.random = random.Random(seed)
        self.integers, self.parameters, self.base = list(integers), list(parameters), base
        self.index = self.integers[0]

    def __call__(self):
        kinds = [self.plain, self.disguised_one, self.disguised_one, self.nearly_one, self.nearly_one, self.outside]
        return self.random.choice(kinds)()

    def small(self):
        return self.random.randint(1, 5)

    def parameter(self):
        return self.random.choice(self.parameters or [R(2, 7)])

    def constant(self):
        number = R(self.random.choice([-3, -2, -1, 1, 2, 3, 5]), self.random.choice([1, 1, 2, 3]))
        return self.random.choice([number, number, self.parameter(), number * self.parameter() + self.small()])

    def form(self):
        shift = self.random.randint(-4, 4)
        other = self.random.choice(self.integers) * self.random.choice([0, 0, 0, 1, -1])
        return self.random.choice([1, 1, 1, -1, 2]) * self.index + other + shift

    def pick(self, ordinary, basic=lambda q: []):
        return sp.S(self.random.choice(ordinary + (basic(self.base) if self.base is not None else [])))

    def plain(self):
        """A term of the grammar, which is seldom 1."""
        c, m, i = self.constant(), self.form(), self.index
        ordinary = [
            c + m + R(1, 7),
            c**m,
            (-1) ** i,
            Pochhammer(c, m),
            sp.factorial(i),
            sp.binomial(c + i, i),
            2 + c**2,
        ]
        basic = lambda q: [1 - c * q**m / 7, QPochhammer(c, q, m), q ** (i * (i - 1) / 2), QBinomial(i + 2, i, q)]  # noqa: E731
        return self.pick(ordinary, basic) ** self.random.choice([1, -1])

    def disguised_one(self):
        """1 for generic constants. For others it reads 0/0 somewhere."""
        c, i, j = self.constant(), self.index, self.small()
        return self.pick(
            [
                Pochhammer(c, i + 1) / (c * Pochhammer(c + 1, i)),
                Pochhammer(2 * c, 2 * i) / (4**i * Pochhammer(c, i) * Pochhammer(c + R(1, 2), i)),
                Pochhammer(1 - c - i, i) * (-1) ** i / Pochhammer(c, i),
                (i**2 - c**2) / ((i - c) * (i + c)),
                sp.gamma(c**2 + j + i) / (sp.gamma(c**2 + j) * sp.rf(c**2 + j, i)),
                sp.binomial(i + j, j) * sp.factorial(j) / Pochhammer(i + 1, j),
                (sp.sqrt(2) + 1) ** i * (sp.sqrt(2) - 1) ** i,
            ],
            lambda q: [
                QPochhammer(c, q, i) * QPochhammer(-c, q, i) / QPochhammer(c**2, q**2, i),
                QPochhammer(c, q, 2 * i) / (QPochhammer(c, q**2, i) * QPochhammer(c * q, q**2, i)),
                QPochhammer(c * q, q, i) * (1 - c) / QPochhammer(c, q, i + 1),
            ],
        )

    def nearly_one(self):
        """1 at first, or with a term ratio that is 1 wherever it does not step over a zero."""
        i, j, p = self.index, self.small(), self.parameter()
        late = sp.prod(i - place for place in range(3 * j))

        def doubling(b):
            return (
                QPochhammer(b ** (i - 1), b, i - 1)
                * (1 - b**-2)
                / (QPochhammer(-1 / b, b, i) * QPochhammer(1 / b, b**2, i))
            )

        return self.pick(
            [
                1 + late / sp.factorial(3 * j),
                (1 + R(1, 10**30)) ** i,
                Pochhammer(i - j, i) * Pochhammer(-j, i) / Pochhammer(-j, 2 * i),
                sp.binomial(j, i) * sp.factorial(i) * (-1) ** i / Pochhammer(-j, i),
                sp.binomial(i - j, i) * sp.factorial(i) / Pochhammer(1 - j, i),
                (i**2 - 9 * j**2) / ((i - 3 * j) * (i + 3 * j)),
                doubling(p),
            ],
            lambda q: [
                doubling(q),
                QPochhammer(q ** (i - j), q, i) * QPochhammer(q**-j, q, i) / QPochhammer(q**-j, q, 2 * i),
            ],
        )

    def outside(self):
        """Not in the grammar, or in it only for some values of the parameters."""
        i, j, p = self.index, self.small(), self.parameter()
        edge = R(j, 6)
        return self.pick(
            [
                sp.Piecewise((1, i < 3 * j), (2, True)),
                sp.Abs(p - edge) / (p - edge),
                sp.sqrt((p - edge) ** 2) / (p - edge),
                2 ** sp.sqrt(edge - p),
                sp.cos(2 * sp.pi * i / j),
                1 + sp.floor(i / (3 * j)),
                (3 + (-1) ** (i * (i - 1) / 2)) / 4,
                (p ** (2 * i) - p ** (2 * j)) / ((p**i - p**j) * (p**i + p**j)),
                (4**i - 4**j) / ((2**i - 2**j) * (2**i + 2**j)),
                sp.sqrt((i - j - R(1, 2)) ** 2) / (j + R(1, 2) - i),
                sp.Max(1, i - 3 * j),
            ]
        )
