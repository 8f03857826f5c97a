"""The parameters of a fit, their bounds, and coordinates in which a search cannot leave those bounds."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import sympy

from ..arithmetic.reading import read_number
from ..core.errors import InputError, brief
from ..core.names import match_name
from ..processes.inputs import is_infinity


class Parameter(NamedTuple):
    """Its coordinate is the logarithm of the distance to one bound, the logit between two, and asinh without any."""

    symbol: sympy.Symbol
    lower: float
    upper: float
    guess: float | None

    @property
    def _unit(self) -> float:
        return abs(self.guess or 1.0)

    def value(self, coordinate: float) -> float:
        lower, upper = self.lower, self.upper
        if math.isinf(lower):
            return self._unit * math.sinh(coordinate) if math.isinf(upper) else upper - math.exp(-coordinate)
        if math.isinf(upper):
            return lower + math.exp(coordinate)
        share = (upper - lower) / (1 + math.exp(abs(coordinate)))
        return lower + share if coordinate < 0 else upper - share

    def coordinate(self, value: float) -> float:
        if math.isinf(self.lower) and math.isinf(self.upper):
            return math.asinh(value / self._unit)
        above, below = (math.log(gap) if gap < math.inf else 0.0 for gap in (value - self.lower, self.upper - value))
        return above - below

    def slope(self, value: float) -> float:
        """The derivative of the value by the coordinate. It never exceeds the distance to a bound."""
        if math.isinf(self.lower) and math.isinf(self.upper):
            return math.hypot(self._unit, value)
        near, far = sorted((value - self.lower, self.upper - value))
        return near / (1 + near / far)


def values_at(parameters: Sequence[Parameter], coordinates: Iterable[float]) -> list[float]:
    return [parameter.value(coordinate) for parameter, coordinate in zip(parameters, coordinates, strict=True)]


def read_parameters(symbols: set[sympy.Symbol], guess: Any, bounds: Any) -> list[Parameter]:
    """In the order of the guess, and then of their names."""
    guesses, ranges = _by_symbol(guess, "guess", symbols), _by_symbol(bounds, "bounds", symbols)
    ordered = [*guesses, *sorted(symbols - guesses.keys(), key=sympy.default_sort_key)]
    return [_parameter(symbol, guesses.get(symbol), ranges.get(symbol)) for symbol in ordered]


def _by_symbol(given: Any, what: str, symbols: set[sympy.Symbol]) -> dict[sympy.Symbol, Any]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError(f"{what} = {brief(given)} must be a dict, with the model's symbols as keys")
    read = {_symbol(key, symbols): value for key, value in given.items()}
    if len(read) < len(given):
        raise InputError(f"{what} names a parameter twice")
    return read


def _symbol(key: Any, symbols: set[sympy.Symbol]) -> sympy.Symbol:
    if key in symbols:
        return key
    name = match_name(str(key), sorted(map(str, symbols)), "parameter")
    first, *others = (symbol for symbol in symbols if str(symbol) == name)
    if others:
        raise InputError(f"the model has several symbols called {name}; use the symbols themselves as keys")
    return first


def _parameter(symbol: sympy.Symbol, guess: Any, bounds: Any) -> Parameter:
    if symbol.is_integer:
        raise InputError(f"{symbol} is declared an integer, and only real parameters can be fitted; give it a number")
    lower, upper = _bounds(symbol, bounds)
    if guess is None:
        return Parameter(symbol, lower, upper, None)
    start = _double(guess, f"the guess for {symbol}")
    if not lower <= start <= upper:
        raise InputError(
            f"the guess {symbol} = {start:g} is outside its bounds ({lower:g}, {upper:g}); change it, or give bounds="
        )
    return Parameter(symbol, lower, upper, start if lower < start < upper else None)  # a bound has no coordinate


def _bounds(symbol: sympy.Symbol, given: Any) -> tuple[float, float]:
    if given is None:
        return (-math.inf, 0.0) if symbol.is_nonpositive else (0.0, math.inf)
    ends = list(given) if isinstance(given, Iterable) and not isinstance(given, str | set | Mapping) else []
    if len(ends) != 2:
        raise InputError(f"the bounds of {symbol} must be a pair (lower, upper), not {brief(given)}")
    lower, upper = (_end(end, side, f"a bound of {symbol}") for end, side in zip(ends, (-1, 1), strict=True))
    if not lower < upper:
        raise InputError(f"the lower bound of {symbol}, {lower:g}, must be below its upper bound, {upper:g}")
    # sympy may have simplified the model by the symbol's sign.
    lower = max(lower, 0.0) if symbol.is_nonnegative else lower
    upper = min(upper, 0.0) if symbol.is_nonpositive else upper
    if not lower < upper:
        raise InputError(f"the bounds of {symbol} contradict the sign that the symbol is declared to have")
    return lower, upper


def _end(given: Any, side: int, what: str) -> float:
    if given is None:
        return side * math.inf
    if str(given).startswith("-") and is_infinity(str(given)[1:]):
        return -math.inf
    return math.inf if is_infinity(given) else _double(given, what)


def _double(given: Any, what: str) -> float:
    number = read_number(given, what)
    if not number.is_number or math.isinf(float(number)):
        raise InputError(f"{what} = {brief(number)} must be a number that fits in a double")
    return float(number)
