"""What ``inspect.signature`` and ``help`` show of a family. It is read from the definition only when they ask."""

import inspect
from collections.abc import Callable

import sympy

from ..output.notation import TEXT

Ranges = dict[str, str]  # the condition on each parameter


def _condition(symbol: sympy.Symbol, lower: sympy.Expr, upper: sympy.Expr) -> str:
    above, below = (None if bound.is_infinite else TEXT.write(bound, inline=True) for bound in (lower, upper))
    if below is None:
        return "any real number" if above is None else f"{symbol} > {above}"
    return f"{symbol} < {below}" if above is None else f"{above} < {symbol} < {below}"


def described(parameters: tuple[sympy.Symbol, ...], ranges: tuple[tuple[sympy.Expr, ...], ...]) -> Ranges:
    conditions = {entry[0]: _condition(*entry) for entry in ranges}
    return {symbol.name: conditions.get(symbol, "the last state: 0, 1, 2, ...") for symbol in parameters}


class Signature:
    """A class's ``__signature__``. The default of a parameter is its symbol, and the annotation is its range."""

    def __init__(self, ranges_of: Callable[[type], Ranges | None]) -> None:
        self.ranges_of = ranges_of

    def __get__(self, instance: object, owner: type) -> inspect.Signature | None:
        if (ranges := self.ranges_of(owner)) is None:
            return None
        kind = inspect.Parameter.KEYWORD_ONLY
        own = [inspect.Parameter(name, kind, default=sympy.Symbol(name), annotation=ranges[name]) for name in ranges]
        return inspect.Signature([*own, inspect.Parameter("scale", kind, default=1)])


class Docstring:
    """A class's ``__doc__``: what its author wrote, and then its parameters."""

    def __init__(self, written: str | None, ranges_of: Callable[[type], Ranges | None]) -> None:
        self.written, self.ranges_of = written, ranges_of

    def __get__(self, instance: object, owner: type) -> str | None:
        if (ranges := self.ranges_of(owner)) is None:
            return self.written
        rows = ranges | {"scale": "a factor on B, D and E"}
        lines = (f"    {name.ljust(max(map(len, rows)))}  {condition}" for name, condition in rows.items())
        listing = "\n".join(["Parameters, of which any that is left out stays a symbol:", "", *lines])
        return f"{inspect.cleandoc(self.written)}\n\n{listing}" if self.written else listing
