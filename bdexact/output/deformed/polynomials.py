"""Writing a function of x as short factors times one polynomial, collected in x or in η."""

from itertools import chain
from typing import NamedTuple

import sympy
from flint import fmpz_mpoly
from sympy import Expr

from ...arithmetic.field import Field, field_for, tidy
from ...arithmetic.rational import RationalFunction
from ...arithmetic.terms import shifted
from ...core import limits
from ...core.errors import Unsupported
from ...core.symbols import x
from ..notation.arrangement import OrderedSum, reads_negative, terms_of

_MOST_TERMS = 2000  # multiplied out, short factors included
_SHORT_TERMS = 6  # of a factor such as 2x + a + b + N − 1
# A Casoratian of M seeds is a polynomial in η with the parameters shifted by about M.
SHIFTS = (0, *chain.from_iterable((shift, -shift) for shift in range(1, 2 * limits.SEEDS + 1)))


class Collected(NamedTuple):
    """cofactor × Σ_k coefficients[k] × variable^k"""

    cofactor: Expr
    coefficients: list[Expr]
    variable: Expr
    shift: int | None  # the j for which the variable is coordinate(η, j), if it is one

    def written_in(self, letter: Expr) -> Expr:
        terms: list[Expr] = []
        for power, coefficient in reversed(list(enumerate(self.coefficients))):
            term = sympy.Mul(*sympy.Mul.make_args(coefficient), letter**power) if power else coefficient
            if term != 0:
                terms += terms_of(term) if term.is_Add else [term]
        return OrderedSum(*terms)


def coordinate(eta: Expr, shift: int) -> Expr:
    """η(x) + η(x + shift), moved and scaled to have the form of η itself.

    >>> d = sympy.Symbol("d")
    >>> coordinate(x * (x + d), 2)
    x*(d + x + 2)
    """
    total = eta + shifted(eta, x, shift)
    ratio = tidy((total - total.xreplace({x: sympy.S.Zero})) / eta)
    varying = ratio.as_independent(x, as_Add=False)[1]
    return eta if varying == 1 else tidy(eta * varying)


def long_factors(function: Expr) -> tuple[Expr, list[tuple[Expr, int]]]:
    """A rational function of x or of q^x, as the product of its short factors, and the others with their exponents.

    >>> long_factors(x**3 + x**2 + x + 1)
    (x + 1, [(x**2 + 1, 1)])
    """
    field = field_for(function)
    element = field(function)
    running = [generator for generator in field.generators_in(element) if generator.has(x)]
    if len(element.numerator) > _MOST_TERMS:
        raise Unsupported("the function is too long to be read")
    if len(running) > 1:
        raise Unsupported("the function is rational neither in x nor in one power")
    long = [pair for pair in field.factors(element)[1] if _is_long(field, pair[0], *running)] if running else []
    for factor, exponent in long:
        element /= field.element(factor) ** exponent
    return field.factored(element), [(field.expression(factor), exponent) for factor, exponent in long]


def _is_long(field: Field, factor: fmpz_mpoly, generator: Expr) -> bool:
    powers = [power for (power,) in field.coefficients(factor, generator)]
    is_binomial = max(powers) == 1 or (len(powers) == 2 and generator != x)
    return max(powers) > 0 and not (is_binomial and len(factor) <= _SHORT_TERMS)


def collect(polynomial: Expr, eta: Expr, values: dict[sympy.Symbol, Expr]) -> Collected:
    """``polynomial`` is one in x or in q^x, and has its values put in, unlike ``eta``."""
    field = field_for(polynomial)
    element = field(polynomial)
    (generator,) = (generator for generator in field.generators_in(element) if generator.has(x))
    numerator = field.element(element.numerator)
    for shift in SHIFTS:
        variable = coordinate(eta, shift).xreplace(values)
        if coefficients := _expansion(field, numerator, field(variable), generator):
            return _primitive(field, element, coefficients, variable, shift)
    by_power = field.coefficients(element.numerator, generator)
    coefficients = [by_power.get((power,), field.constant(0)) for power in range(max(by_power)[0] + 1)]
    return _primitive(field, element, coefficients, generator, None)


def _expansion(
    field: Field, polynomial: RationalFunction, variable: RationalFunction, generator: Expr
) -> list[RationalFunction] | None:
    """The coefficients of the polynomial in powers of a variable that vanishes at x = 0, up to a power of q^x."""

    def degree(part: fmpz_mpoly) -> int:
        return max(field.coefficients(part, generator))[0]

    def at_origin(part: fmpz_mpoly) -> RationalFunction:
        terms = field.coefficients(part, generator).items()
        return sum((term for (power,), term in terms if generator != x or power == 0), field.constant(0))

    step = max(degree(variable.numerator), degree(variable.denominator))
    if step == 0 or degree(polynomial.numerator) % step or at_origin(variable.denominator) == 0:
        return None
    count = degree(polynomial.numerator) // step
    rest = polynomial / field(generator) ** (count * degree(variable.denominator))
    coefficients = []
    for _ in range(count):
        if len(field.coefficients(rest.denominator, generator)) > 1 or at_origin(rest.denominator) == 0:
            return None
        coefficients.append(at_origin(rest.numerator) / at_origin(rest.denominator))
        rest = (rest - coefficients[-1]) / variable
    return None if field.depends_on(rest, x) else [*coefficients, rest]


def _primitive(
    field: Field, element: RationalFunction, coefficients: list[RationalFunction], variable: Expr, shift: int | None
) -> Collected:
    """The coefficients cleared of denominators and of a common factor, and the leading one without a minus sign."""
    content = coefficients[-1]
    for coefficient in coefficients:
        content /= field.element((coefficient / content).denominator)
    if reads_negative(field.factored(coefficients[-1] / content)):
        content = -content
    scaled = [coefficient / content for coefficient in coefficients]
    total = sum((c * field(variable) ** power for power, c in enumerate(scaled)), field.constant(0))
    return Collected(field.factored(element / total), list(map(field.factored, scaled)), variable, shift)
