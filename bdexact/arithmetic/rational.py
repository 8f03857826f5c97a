"""Rational functions with integer coefficients, on flint's multivariate polynomials."""

from __future__ import annotations

from flint import fmpq, fmpz, fmpz_mpoly

from ..core.errors import Unsupported

_LARGEST_PRODUCT = 4 * 10**8  # pairs of terms


class RationalFunction:
    """A quotient in lowest terms, so it is zero exactly when its numerator is."""

    __slots__ = ("denominator", "numerator")

    def __init__(self, numerator: fmpz_mpoly, denominator: fmpz_mpoly) -> None:
        if denominator.is_zero():
            raise ZeroDivisionError("division by the zero polynomial")
        if not denominator.is_one():
            common = numerator.gcd(denominator)
            if denominator.leading_coefficient() < 0:
                common = -common
            if not common.is_one():
                numerator, denominator = numerator / common, denominator / common
        self.numerator, self.denominator = numerator, denominator

    def _parts(self, other: Operand) -> tuple[fmpz_mpoly, fmpz_mpoly]:
        if not isinstance(other, RationalFunction):
            constant = self.numerator.context().constant
            return constant(other.numerator), constant(other.denominator)
        if max(len(self.numerator), len(self.denominator)) * (len(other.numerator) + 1) > _LARGEST_PRODUCT:
            raise Unsupported("the expression is too large to expand; give more of the parameters as rationals")
        return other.numerator, other.denominator

    def __add__(self, other: Operand) -> RationalFunction:
        top, bottom = self._parts(other)
        if bottom == self.denominator:
            return RationalFunction(self.numerator + top, bottom)
        common = bottom.gcd(self.denominator)
        bottom = bottom / common
        return RationalFunction(self.numerator * bottom + top * (self.denominator / common), self.denominator * bottom)

    def __mul__(self, other: Operand) -> RationalFunction:
        top, bottom = self._parts(other)
        return RationalFunction(self.numerator * top, self.denominator * bottom)

    def __truediv__(self, other: Operand) -> RationalFunction:
        top, bottom = self._parts(other)
        return RationalFunction(self.numerator * bottom, self.denominator * top)

    def __pow__(self, exponent: int) -> RationalFunction:
        top, bottom = (self.numerator, self.denominator) if exponent >= 0 else (self.denominator, self.numerator)
        return RationalFunction(top ** abs(exponent), bottom ** abs(exponent))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> RationalFunction:
        return self * -1

    def __sub__(self, other: Operand) -> RationalFunction:
        return self + -other

    def __rsub__(self, other: Operand) -> RationalFunction:
        return -self + other

    def __rtruediv__(self, other: Operand) -> RationalFunction:
        return self**-1 * other

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, RationalFunction | int | fmpz | fmpq):
            return NotImplemented
        return (self.numerator, self.denominator) == self._parts(other)

    def __hash__(self) -> int:
        return hash((len(self.numerator), len(self.denominator)))

    def __repr__(self) -> str:
        return f"({self.numerator})/({self.denominator})"

    def as_constant(self) -> fmpq | None:
        if not (self.numerator.is_constant() and self.denominator.is_constant()):
            return None
        return fmpq(self.numerator.leading_coefficient(), self.denominator.leading_coefficient())


Operand = RationalFunction | int | fmpz | fmpq
