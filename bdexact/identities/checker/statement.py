"""What is claimed: the two sides, the symbols that are integers, and the conditions on them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple

import sympy
from sympy import Expr, Symbol
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean, BooleanAtom, BooleanFunction

from ...arithmetic.constants import is_zero
from ...arithmetic.spelling import respell
from ...core.balls import enclose, working_precision
from ...core.errors import InputError, Unsupported, brief
from ...special import BasicHypergeometric, QPochhammer
from ...special.base import SpecialFunction
from ...special.pochhammer import log_base
from ...special.series import Series

_CONSTANT_BITS = 256  # to find the one integer that a constant may be; whether it is, is decided exactly


class Identity(NamedTuple):
    """Its symbols carry no assumptions. What the user's own symbols said is among the integers and the conditions."""

    left: Expr
    right: Expr
    integers: tuple[Symbol, ...]
    conditions: tuple[Boolean, ...]
    originals: Mapping[Symbol, Symbol]  # the user's symbol for each of ours

    @property
    def sides(self) -> sympy.Tuple:
        return sympy.Tuple(self.left, self.right)

    @property
    def is_infinite(self) -> bool:
        """Whether it has an infinite sum or product, or a series that no integer stops."""
        sides = self.sides
        integers = set(self.integers) | (sides.atoms(Symbol) - sides.free_symbols)
        series = sides.atoms(Series, sympy.hyper)
        return sides.has(sympy.oo, -sympy.oo) or not all(is_stopped(call, integers) for call in series)

    @property
    def parameters(self) -> list[Symbol]:
        return by_name(sympy.Tuple(*self.sides, *self.conditions).free_symbols - set(self.integers))


def by_name(symbols: Iterable[Symbol]) -> list[Symbol]:
    return sorted(symbols, key=lambda symbol: symbol.name)


def stated(left: Expr, right: Expr, integers: Sequence[Symbol], assuming: Sequence[Boolean]) -> Identity:
    """Its integers are those given, and then those that are declared to be."""
    free = sympy.Tuple(left, right, *assuming, *integers).free_symbols
    originals = _originals(free)
    cases = [case for part in sympy.Tuple(left, right, *assuming).atoms(sympy.Piecewise) for case in part.args]
    for condition in (*assuming, *(case.cond for case in cases)):
        _require_comparisons(condition)
    plain = {symbol: Symbol(symbol.name) for symbol in free}
    left, right, *conditions = (_renamed(part, plain, {s.name for s in free}) for part in (left, right, *assuming))
    conditions = [part for condition in conditions for part in sympy.And.make_args(condition) if part != sympy.true]
    conditions += [part for symbol, original in originals.items() for part in _conditions_of(symbol, original)]
    declared = [symbol for symbol, original in originals.items() if original.is_integer]
    known = dict.fromkeys([*(plain[symbol] for symbol in integers), *declared])
    return Identity(left, right, tuple(known), tuple(conditions), originals)


def _require_comparisons(condition: Boolean) -> None:
    """No other kind of condition can be tested at a point, so a counterexample might not meet it."""
    if isinstance(condition, BooleanFunction):
        for part in condition.args:
            _require_comparisons(part)
    elif not isinstance(condition, Relational | BooleanAtom):
        raise InputError(f"the condition {brief(condition)} is not made of comparisons such as n <= N or Eq(a, 2*b)")


def _originals(symbols: Iterable[sympy.Basic]) -> dict[Symbol, Symbol]:
    """A symbol without assumptions is the same as any other of its name."""
    named: dict[str, Symbol] = {}
    for symbol in symbols:
        if not isinstance(symbol, Symbol):
            raise InputError(f"{symbol} is not a plain symbol")
        plain, other = Symbol(symbol.name), named.get(symbol.name)
        if other not in (None, plain) and symbol != plain:
            raise InputError(f"two different symbols are both called {symbol.name}; use one, or rename one")
        named[symbol.name] = other if symbol == plain and other is not None else symbol
    return {Symbol(name): named[name] for name in sorted(named)}


def _renamed(expr: sympy.Basic, plain: Mapping[Symbol, Symbol], taken: set[str]) -> sympy.Basic:
    """With plain symbols, and with the index of each sum and product named apart from all that it could hide."""
    if expr.is_Symbol or not expr.args:
        return plain.get(expr, expr)
    if not isinstance(expr, sympy.Sum | sympy.Product):
        arguments = tuple(_renamed(argument, plain, taken) for argument in expr.args)
        return _undisguised(expr if arguments == expr.args else expr.func(*arguments))
    limits = []
    for index, *ends in reversed(expr.limits):
        if len(ends) != 2:
            raise InputError(f"the sum or product over {index} needs two limits")
        if ends[0].is_infinite and ends[0] == ends[1]:
            raise InputError(f"both limits of the sum or product over {index} are {ends[0]}")
        name = next(name for name in (f"{index.name}{i or ''}" for i in count()) if name not in taken)
        limits.append((Symbol(name), *(_renamed(end, plain, taken) for end in ends)))
        plain, taken = {**plain, index: Symbol(name)}, taken | {name}
    result = expr.func(_renamed(expr.function, plain, taken), *reversed(limits))
    return _as_symbols(result) if isinstance(result, sympy.Product) and limits[0][2] is sympy.oo else result


def _undisguised(expr: sympy.Basic) -> sympy.Basic:
    """Other constants count as generic parameters, so one that is an integer has to be written as one."""
    if not isinstance(expr, Expr) or expr.is_Rational:
        return expr
    join = expr.func if expr.is_Add or expr.is_Mul else sympy.Mul
    constants, others = sympy.sift(join.make_args(expr), lambda part: bool(part.is_number), binary=True)
    constant = join(*constants)
    if constant.is_Rational or constant.has(sympy.Sum, sympy.Product, SpecialFunction, sympy.oo, sympy.zoo):
        return expr
    with suppress(Unsupported, InputError), working_precision(_CONSTANT_BITS):
        integer = enclose(constant).unique_fmpz()
        if integer is not None and is_zero(constant - int(integer)):
            return join(int(integer), *others)
    return expr


def _as_symbols(product: sympy.Product) -> Expr:
    """An infinite product of factors 1 − a q^j, as q-Pochhammer symbols."""
    length, (*inner, (index, low, _)) = sympy.Dummy(), product.limits
    finite = respell(sympy.Product(product.function, *inner, (index, low, low + length - 1)), set())
    powers = (factor.as_base_exp() for factor in sympy.Mul.make_args(finite))
    if all(isinstance(base, QPochhammer) and base.args[2] == length and power.is_Integer for base, power in powers):
        return finite.xreplace({length: sympy.oo})
    return product


def _conditions_of(symbol: Symbol, original: Symbol) -> Iterator[Boolean]:
    """What the assumptions on the user's symbol say."""
    if original.is_integer:
        if original.is_negative:
            raise InputError(f"the integer {symbol} is declared negative, but integers range over 0, 1, 2, ...")
        if original.is_nonzero:
            yield symbol >= 1
        if original.is_nonpositive:
            yield symbol <= 0
        if original.is_even is not None:
            yield sympy.Eq(sympy.Mod(symbol, 2), int(not original.is_even))
    elif original.is_nonnegative:
        yield symbol > 0 if original.is_positive else symbol >= 0
    elif original.is_nonpositive:
        yield symbol < 0 if original.is_negative else symbol <= 0


def stops_of(series: Expr, row: int = 0) -> list[Expr]:
    """The s for which an upper parameter, or in row 1 a lower one, is −s or q^(−s). A pair −s/2, (1 − s)/2 counts."""
    if isinstance(series, BasicHypergeometric):
        exponents = [log_base(a, series.args[2]) for a in series.args[row]]
    else:
        exponents = list(series.args[row])
    stops = [sympy.expand(-exponent) for exponent in exponents if exponent is not None]
    halves = [2 * stop for stop in stops if stop - sympy.S.Half in stops]
    return [stop for stop in (*stops, *halves) if is_form(stop)]


def is_stopped(series: Expr, integers: set[Symbol]) -> bool:
    return any(stop.free_symbols <= integers and _can_be_positive(stop) for stop in stops_of(series))


def is_form(expr: Expr) -> bool:
    """Whether it is an integer plus integer multiples of symbols."""
    terms = expr.as_coefficients_dict().items()
    return all(multiple.is_Integer and (part == 1 or part.is_Symbol) for part, multiple in terms)


def _can_be_positive(form: Expr) -> bool:
    return any(form.coeff(symbol) > 0 for symbol in form.free_symbols) if form.free_symbols else bool(form >= 0)
