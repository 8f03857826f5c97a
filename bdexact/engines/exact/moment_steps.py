"""Many exact steps of a q-family on the half-line, as a combination of the moments that ``pearson`` derives.

The entries of such a walk have a length quadratic in the number of steps, so stepping takes its fifth power in time.
Here a tree of products of small integer matrices runs the whole recurrence of the moments at once.
"""

from collections.abc import Sequence

import sympy
from flint import fmpq, fmpq_poly, fmpz, fmpz_mat

from ...arithmetic.domains import RATIONALS
from ...core import limits
from ...core.balls import to_fmpq
from ...core.progress import track
from ...processes.inputs import Start
from ...processes.system import System
from ..pearson import LAMBDA, Pearson, dual_polynomials, first_moments

# Tuning: fitted to measured times, in products of machine words.
_PRODUCTS_PER_BIT = 15  # of what enters the tree
_PRODUCTS_PER_BIT_OF_Q = 2


def cost(equation: Pearson, step: sympy.Expr, starts: Sequence[Start], states: Sequence[int], steps: int) -> int:
    """A guess, in products of machine words."""
    source, farthest = max(map(max, starts)), max(states)
    count, degree = steps + source + farthest + 1, max(source, farthest)
    coefficient_bits = 2 * steps * to_fmpq(step).height_bits() + equation.length(source) + equation.length(farthest)
    per_entry = _PRODUCTS_PER_BIT * ((equation.order + 1) ** 3 * equation.length(count) + count * coefficient_bits)
    return len(starts) * len(states) * per_entry + _PRODUCTS_PER_BIT_OF_Q * degree**2 * equation.length(degree)


def after_steps(
    system: System, equation: Pearson, step: sympy.Expr, starts: Sequence[Start], states: Sequence[int], steps: int
) -> list[list[fmpq]]:
    """The distribution at the states, for each start."""
    source, farthest = max(map(max, starts)), max(states)
    count = steps + source + farthest + 1
    limits.require_exact_size(equation.length(count))
    relations, first = [equation.relation(k) for k in range(count)], first_moments(system, equation)
    polynomials = dual_polynomials(system, equation.top, max(source, farthest))
    damping = (1 - to_fmpq(step) * (equation.top - LAMBDA)) ** steps
    weights, columns = system.weights(RATIONALS, states), []
    for start in starts:
        damped = damping * sum(to_fmpq(p) * polynomials[state] for state, p in start.items())
        integrands = (damped * polynomials[state] for state in track(states, "states", len(states)))
        totals = (_functional(integrand, relations, first) for integrand in integrands)
        columns.append([weight * total for weight, total in zip(weights, totals, strict=True)])
    return columns


def _functional(polynomial: fmpq_poly, relations: Sequence[list[fmpz]], moments: list[fmpq]) -> fmpq:
    """Λ[f]. The matrices move (m_k, ..., m_(k+order−1), Σ_(j<k) f_j m_j) on from k to k + 1, up to a factor."""
    coefficients = polynomial.numer().coeffs()
    whole = _product([_advance(relation, f) for relation, f in zip(relations, coefficients, strict=False)])
    first, order = fmpq_poly(moments), len(moments)
    total = sum(whole[order, j] * first.numer()[j] for j in range(order))
    return fmpq(total, whole[order, order] * first.denom() * polynomial.denom())


def _advance(relation: list[fmpz], coefficient: fmpz) -> fmpz_mat:
    *lower, leading = relation
    order = len(lower)
    matrix = fmpz_mat(order + 1, order + 1)
    for j in range(order):
        matrix[order - 1, j] = -lower[j]
    for j in range(1, order):
        matrix[j - 1, j] = leading
    matrix[order, 0], matrix[order, order] = leading * coefficient, leading
    return matrix


def _product(matrices: Sequence[fmpz_mat]) -> fmpz_mat:
    """The first acts first. Halving keeps the factors of each product equally long."""
    if len(matrices) == 1:
        return matrices[0]
    middle = len(matrices) // 2
    return _product(matrices[middle:]) * _product(matrices[:middle])
