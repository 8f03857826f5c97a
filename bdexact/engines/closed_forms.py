"""The distribution at a given time, exactly: as rationals, as a closed form, or as an unevaluated sum."""

from collections.abc import Callable, Sequence
from functools import cmp_to_key, partial

import sympy
from flint import fmpq

from ..arithmetic.domains import RATIONALS, Domain
from ..arithmetic.field import simplified
from ..arithmetic.sums import CertifiedSum
from ..core import limits
from ..core.balls import Number
from ..core.progress import track
from ..core.symbols import n, names_in
from ..processes.evaluation import Evaluator
from ..processes.inputs import Start
from ..processes.spectrum import SpectralSystem
from ..processes.system import System
from . import linear, partial_fractions
from .clocks import Clock
from .stepping import Walk, common_denominator

_BITS_PER_SYMBOLIC_STEP = 1000  # a guess at how much a result in symbols grows


def exact_columns(
    system: System, clock: Clock, starts: Sequence[Start], states: Sequence[int], time: sympy.Expr
) -> list[list[sympy.Expr]]:
    """The exact distribution at the states, for each start."""

    def entrywise(entry: Callable[[int, int], sympy.Expr]) -> list[list[sympy.Expr]]:
        terms = (
            [[p * t for y, p in s.items() for t in sympy.Add.make_args(entry(y, x))] for x in states] for s in starts
        )
        return [[sympy.Add(*parts) for parts in column] for column in terms]

    if time == 0:
        return entrywise(lambda start, end: sympy.Integer(start == end))
    if clock.step is not None and time.is_Integer and not isinstance(system.last, sympy.Expr):
        return _after_steps(system, clock.step, starts, states, int(time))
    if clock.step is None and system.has_linear_closed_form and (rates := system.linear_rates):
        return entrywise(lambda start, end: linear.probability(rates, start, end, time))
    if not isinstance(system, SpectralSystem):
        return entrywise(lambda start, end: partial_fractions.probability(system, clock, start, end, time))
    if isinstance(system.last, int):
        return _closed_forms(system, clock, starts, states, time)
    return [[_series(system, clock, start, state, time) for state in states] for start in starts]


def _after_steps(
    system: System, step: sympy.Expr, starts: Sequence[Start], states: Sequence[int], steps: int
) -> list[list[sympy.Expr]]:
    domain = system.exact_domain(step, *(weight for start in starts for weight in start.values()))
    if isinstance(system, SpectralSystem) and system.has_formulas and system.last is not None and steps > system.last:
        columns = _powers(system, domain, step, starts, states, steps)
    else:
        columns = [Walk(system, start, states).after_steps(domain, step, steps) for start in starts]
    return [[domain.expression(value) for value in column] for column in columns]


def _points(system: SpectralSystem, starts: Sequence[Start], states: Sequence[int]) -> dict[int, int]:
    """The place of each state involved in a list of them all."""
    limits.require_within(
        system.last + 1, limits.EXACT_MODES, "the number of terms of the exact result", "ask for digits"
    )
    limits.require_within(
        (system.last + 1) * len(starts) * len(states),
        limits.MATRIX_ENTRIES,
        "the number of exact terms",
        "ask for digits",
    )
    return {state: place for place, state in enumerate(sorted({*states, *(y for start in starts for y in start)}))}


def _powers(
    system: SpectralSystem, domain: Domain, step: sympy.Expr, starts: Sequence[Start], states: Sequence[int], steps: int
) -> list[list[Number]]:
    points, length = _points(system, starts, states), domain.number(step)
    kappas = [
        1 - length * eigenvalue for eigenvalue in map(system.function("eigenvalue", domain), range(system.last + 1))
    ]
    # Over a common denominator, the long numbers are added without gcds.
    shared: Number = fmpq(common_denominator(kappas)) if domain is RATIONALS else 1
    limits.require_exact_size(steps * (shared.height_bits() - 1 if domain is RATIONALS else _BITS_PER_SYMBOLIC_STEP))
    modes = list(track(system.modes(domain, list(points)), "modes", system.last + 1))
    factors = [mode.mass * _power(kappa * shared, steps) for mode, kappa in zip(modes, kappas, strict=True)]
    weights, divisor, columns = system.weights(domain, states), _power(shared, steps), []
    for start in starts:
        initial = [(domain.number(p), points[y]) for y, p in start.items()]
        terms = [
            (f * sum(p * mode.values[y] for p, y in initial), mode.values)
            for f, mode in zip(factors, modes, strict=True)
        ]
        sums = (sum(coefficient * values[points[state]] for coefficient, values in terms) for state in states)
        columns.append([weight * total / divisor for weight, total in zip(weights, sums, strict=True)])
    return columns


def _power(base: Number, count: int) -> Number:
    """Also for 0 and ±1 to a count too large for flint."""
    return base ** (2 - count % 2) if base in (0, 1, -1) else base**count


def _closed_forms(
    system: SpectralSystem, clock: Clock, starts: Sequence[Start], states: Sequence[int], time: sympy.Expr
) -> list[list[sympy.Expr]]:
    points = _points(system, starts, states)
    modes = system.exact_modes(list(points))
    dampings = [clock.exact(mode.eigenvalue, time) for mode in modes]
    weights = {state: system.exact("weight", state) for state in states}
    rows = [[weights[state] * mode.values[points[state]] for mode in modes] for state in states]
    columns = []
    for start in starts:
        projections = [mode.mass * sum(p * mode.values[points[y]] for y, p in start.items()) for mode in modes]
        columns.append([_combination(row, projections, dampings) for row in rows])
    return columns


def _combination(
    values: Sequence[sympy.Expr], factors: Sequence[sympy.Expr], dampings: Sequence[sympy.Expr]
) -> sympy.Expr:
    """Σ value · factor · damping."""
    if not all(part.is_Rational for part in (*values, *factors)):
        return sympy.Add(
            *(simplified(v * f) * damping for v, f, damping in zip(values, factors, dampings, strict=True))
        )
    constant, *rest = (sympy.Rational(v.p * f.p, v.q * f.q) for v, f in zip(values, factors, strict=True))
    pairs = [(coefficient, damping) for coefficient, damping in zip(rest, dampings[1:], strict=True) if coefficient.p]
    if dampings[0] != 1 or not constant or not all(isinstance(damping, sympy.exp) for _, damping in pairs):
        return sympy.Add(constant * dampings[0], *(coefficient * damping for coefficient, damping in pairs))
    # Distinct exponentials cannot combine, and sympy would spend most of the time finding that out.
    terms = (damping if c is sympy.S.One else sympy.Mul._from_args((c, damping), True) for c, damping in pairs)
    return sympy.Add._from_args((constant, *sorted(terms, key=cmp_to_key(sympy.Basic.compare))), True)


def _series(system: SpectralSystem, clock: Clock, start: Start, state: int, time: sympy.Expr) -> sympy.Expr:
    """The spectral formula as an unevaluated sum over the levels."""
    at = Evaluator(system, exact=True)

    level = sympy.Dummy("m") if "n" in names_in(time, clock.step or 0, *start.values()) else n

    def term(eigenvalue: sympy.Expr, mass: sympy.Expr, vector: Callable[..., sympy.Expr]) -> sympy.Expr:
        overlap = sum(p * vector(level, y) for y, p in start.items())
        return clock.exact(eigenvalue, time) * mass * vector(level, state) * overlap

    summand = term(at("eigenvalue", level), at("dn_squared", level), partial(at, "polynomial"))
    if system.second_set:
        summand += term(at.second_eigenvalue(level), at.companion("dn_squared", level), at.second_polynomial)
    return at("weight", state) * CertifiedSum(summand, (level, 0, sympy.oo if system.last is None else system.last))
