"""The integer points at which a polynomial can vanish, for generic parameters."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial

from flint import fmpz_mpoly

from ...core.errors import Unsupported, brief
from .regions import Form, Region, solved
from .ring import Ring

_ALTERNATIVES = 12  # any one coefficient gives an answer; this many are tried for a short one


def zero_planes(ring: Ring, region: Region, polynomial: fmpz_mpoly) -> list[Form]:
    """Planes that between them hold every zero in the region. They may hold other points too."""
    if polynomial.is_zero():
        raise Unsupported("a polynomial that must not vanish is zero")
    if not ring.variables_in(ring.element(polynomial)):
        return []
    planes = (plane for factor, _ in ring.factor(polynomial)[1] for plane in _of_irreducible(ring, region, factor))
    return _meeting(region, planes)


def exact_plane(ring: Ring, factor: fmpz_mpoly) -> tuple[bool, Form] | None:
    """(False, L) for a multiple of the form L, and (True, L) for a monomial times 1 − q^L."""
    positions = ring.positions(ring.element(factor))
    if not ring.variables_in(ring.element(factor)):
        return None
    if max(positions) < ring.width and factor.total_degree() == 1:
        slopes = tuple(int(factor[ring.plain[v].numerator.monomial(0)]) for v in range(ring.width))
        return False, Form(slopes, int(factor[(0,) * ring.context.nvars()]))
    if len(factor) == 2 and min(positions) >= ring.width:
        first, second = (ring.element(ring.context.from_dict({powers: c})) for powers, c in factor.terms())
        split = ring.split_power(-first / second)
        if split is not None and (constant := ring.logarithm(split[0])) is not None:
            return True, split[1] + constant
    return None


def _meeting(region: Region, planes: Iterable[Form]) -> list[Form]:
    return sorted({max(plane, -plane) for plane in planes if not region.on(plane).is_empty})


def _of_irreducible(ring: Ring, region: Region, factor: fmpz_mpoly) -> list[Form]:
    positions = ring.positions(ring.element(factor))
    if (plane := exact_plane(ring, factor)) is not None:
        return [plane[1]]
    if not ring.variables_in(ring.element(factor)):
        return []
    if positions[-1] >= ring.first_parameter + ring.has_symbolic_base:
        # It vanishes only where all its coefficients with respect to a parameter do.
        parts = sorted((part for part in ring.coefficients(factor, positions[-1]) if not part.is_zero()), key=len)
        return _fewest(ring, factor, (partial(zero_planes, ring, region, part) for part in parts[:_ALTERNATIVES]))
    if ring.has_symbolic_base and positions[-1] >= ring.width:
        return _of_q_polynomial(ring, region, factor)
    if positions[-1] < ring.width:
        if len(positions) == 1 or _keeps_its_sign(ring, region, factor):
            return []  # in one variable, an irreducible polynomial of higher degree has no rational root
    elif positions[0] >= ring.width:  # in powers of a rational base
        has_one_sign = ring.base.is_positive and len({c > 0 for c in factor.coeffs()}) == 1  # type: ignore[union-attr]
        if len(factor) <= 2 or len(positions) == 1 or has_one_sign:
            return []
    return _fewest(ring, factor, ())


def _fewest(ring: Ring, factor: fmpz_mpoly, attempts: Iterable[Callable[[], list[Form]]]) -> list[Form]:
    best = None
    for attempt in attempts:
        with suppress(Unsupported):
            planes = attempt()
            if best is None or len(planes) < len(best):
                best = planes
        if best == []:
            break
    if best is None:
        raise Unsupported(f"the integer zeros of {brief(ring.field.expression(factor))} could not be located")
    return best


def _of_q_polynomial(ring: Ring, region: Region, factor: fmpz_mpoly) -> list[Form]:
    """Σ c_i(v) q^(L_i(v)) vanishes only if a given c_i does, or its L_i equals another."""
    parts: dict[Form, fmpz_mpoly] = {}
    for powers, coefficient in factor.terms():
        exponent = ring.monomial(powers) + int(powers[ring.first_parameter])
        plain = ring.context.from_dict({(*powers[: ring.width], *[0] * (len(powers) - ring.width)): coefficient})
        parts[exponent] = parts[exponent] + plain if exponent in parts else plain
    if all(part.is_constant() for part in parts.values()) and sum(factor.coeffs()) != 0:
        return []  # it is not zero at q = 1

    def planes_for(exponent: Form) -> list[Form]:
        collisions = (exponent - other for other in parts if other != exponent)
        return _meeting(region, [*zero_planes(ring, region, parts[exponent]), *collisions])

    ordered = sorted(parts)
    return _fewest(ring, factor, (partial(planes_for, e) for e in ordered[:_ALTERNATIVES] + ordered[-_ALTERNATIVES:]))


def _keeps_its_sign(ring: Ring, region: Region, polynomial: fmpz_mpoly, done: frozenset[int] = frozenset()) -> bool:
    """Make constraints into new variables ≥ 0, until all coefficients have the sign of the constant term."""
    value = ring.element(polynomial)
    if ring.variables_in(value) <= done:
        constant = polynomial[(0,) * ring.context.nvars()]
        return all(coefficient * constant > 0 for coefficient in polynomial.coeffs())
    for form in region.minimal().constraints:
        open_part = Form(tuple(0 if v in done else slope for v, slope in enumerate(form.slopes)))
        if (solution := solved(open_part)) is not None:
            variable, slope = solution[0], form.slopes[solution[0]]
            old = (ring.variable(variable) * (1 + slope) - form) * slope
            changed = ring.substitute(value, variable, old).numerator
            if _keeps_its_sign(ring, region.substitute(variable, old), changed, done | {variable}):
                return True
    return False
