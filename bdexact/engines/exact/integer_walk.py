"""Exact steps with rational chances. Over a common denominator the matrix T of a step is integral, and needs no gcds.

Far more steps than states are taken at once. By Cayley–Hamilton, T^ℓ = r(T), where r is the remainder of z^ℓ by the
characteristic polynomial of T. Repeated squaring gives r, and then only as many steps remain as there are states.
"""

import sympy
from flint import fmpq, fmpz, fmpz_poly

from ...arithmetic.domains import RATIONALS
from ...core import limits
from ...core.balls import common_denominator
from ...core.caching import cached_property
from ...processes.eigenproblem.jacobi import determinant
from ..stepping import Walk

WORD_BITS = 64

# Tuning: costs in products of machine words, fitted to measured times.
_PRODUCTS_PER_ENTRY = 3  # of a step: one from below, one from above, and one for holding
_OVERHEAD_WORDS = 150  # the interpreter takes as long as a product of so many words
_PRODUCTS_PER_BIT = 60  # of the remainder


class IntegerWalk:
    def __init__(self, walk: Walk, step: sympy.Expr, steps: int) -> None:
        self.walk, self.step, self.steps, self.window = walk, step, steps, walk.window(steps)

    @cached_property
    def _chances(self) -> tuple[list[fmpz], list[fmpz], fmpz]:
        """The numerators of those of moving up and down, and their common denominator."""
        up, down = self.walk.chances(RATIONALS, self.step, self.steps)
        one = common_denominator(up + down)
        return [(chance * one).p for chance in up], [(chance * one).p for chance in down], one

    def _costs(self, bits: int) -> tuple[int, int]:
        """Step by step and by the remainder, if each step lengthens the entries by so many bits."""

        def stepping(steps: int) -> int:
            words = (steps * bits // 2 // WORD_BITS) * (1 + bits // WORD_BITS)
            return _PRODUCTS_PER_ENTRY * self.walk.entries(steps) * (words + _OVERHEAD_WORDS)

        size, length = len(self.window), self.steps * bits
        adding_up = len(self.walk.states) * size * (length // WORD_BITS) * (1 + size * bits // 2 // WORD_BITS)
        return stepping(self.steps), stepping(2 * size) + _PRODUCTS_PER_BIT * size * length + adding_up

    @property
    def cost(self) -> int:
        """In products of machine words. The far end may rule the steps out before all the rates are worked out."""
        far = [RATIONALS.number(self.step) * rate for (rate,) in self.walk.system.rates(RATIONALS, self.window[-1:])]
        least = min(self._costs(max(chance.height_bits() for chance in far)))
        return least if least > limits.WORD_PRODUCTS else min(self._costs(self._chances[2].bit_length()))

    def run(self) -> list[fmpq]:
        up, down, one = self._chances
        limits.require_exact_size(self.steps * one.bit_length() // 2)
        initial = self.walk.initial(RATIONALS, self.window)
        whole, places = common_denominator(initial), self.walk.places(self.steps)
        vectors = self.walk.vectors(self.steps, up, down, one, [(weight * whole).p for weight in initial])
        step_by_step, by_remainder = self._costs(one.bit_length())
        if by_remainder < step_by_step:
            totals = [fmpz(0)] * len(places)
            characteristic = determinant(up, down).numer()(fmpz_poly([one, -1]))  # det(z − T), as T = one − H̃
            remainder = _power_modulo(self.steps, characteristic)
            for coefficient, vector in zip(remainder.coeffs(), vectors, strict=False):
                totals = [total + coefficient * vector[place] for total, place in zip(totals, places, strict=True)]
        else:
            *_, vector = vectors
            totals = [vector[place] for place in places]
        divisor = whole * one**self.steps
        return [fmpq(total, divisor) for total in totals]


def _power_modulo(exponent: int, modulus: fmpz_poly) -> fmpz_poly:
    power = fmpz_poly([1])
    for bit in f"{exponent:b}":
        power = (power * power).left_shift(int(bit)) % modulus
    return power
