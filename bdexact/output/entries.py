"""What a table can say about a family: each formula with its label, the parameter range and the abbreviations."""

import itertools
from collections.abc import Iterable
from typing import Any, NamedTuple

import sympy

from ..core.errors import InputError
from ..core.names import match_name
from ..core.symbols import n
from ..processes.definition import INDICES_OF
from ..processes.formula_system import FormulaSystem
from . import layout
from .notation import LATEX, TEXT, Notation


class Label(NamedTuple):
    latex: str
    text: str


LABELS = {
    "birth": Label("B(x)", "B(x)"),
    "death": Label("D(x)", "D(x)"),
    "eigenvalue": Label(r"\mathcal{E}(n)", "E(n)"),
    "companion_eigenvalue": Label(r"\mathcal{E}'(n)", "E'(n)"),
    "eta": Label(r"\eta(x)", "η(x)"),
    "weight": Label(r"\phi_0(x)^2", "φ0(x)²"),
    "dn_squared": Label("d_n^2", "d_n²"),
    "polynomial": Label(r"\check{P}_n(x)", "P̌_n(x)"),
    "range": Label(r"\text{range}", "range"),
}
_ALIASES = {"ranges": "range", "parameter_range": "range", "parameters": "range"}


def read_columns(columns: Any, known: Iterable[str]) -> list[str]:
    known = list(known)
    if isinstance(columns, str):
        columns = columns.split(",")
    if not isinstance(columns, Iterable) or not (columns := list(columns)):
        raise InputError(f"columns must be a list of names from {', '.join(known)}")
    aliases = {alias: name for alias, name in _ALIASES.items() if name in known}
    names = [match_name(column, [*known, "all", *aliases], "column") for column in columns]
    return known if "all" in names else list(dict.fromkeys(aliases.get(name, name) for name in names))


class Entries:
    """Formulas stand as they were defined while every parameter is a symbol, and otherwise with the values put in."""

    def __init__(self, system: FormulaSystem, title: str, columns: Iterable[str]) -> None:
        self.system, self.title = system, title
        f = self.system.formulas
        self.columns = [name for name in columns if name == "range" or name in f]
        self.given = {symbol: value for symbol, value in self.system.values.items() if value != symbol}
        taken = set(map(str, self.system.symbols))
        letters = (f"m{number or ''}" for number in itertools.count())
        self.level = sympy.Symbol(next(letter for letter in letters if letter not in taken))  # of the base family
        self.formulas = {name: self._factors(name) for name in self.columns if name != "range"}
        self.where: list[tuple[sympy.Symbol, sympy.Expr]] = []
        used = sympy.Tuple(*self.formulas.values()).free_symbols
        level = [(self.level, f.transform.level)] if f.transform and f.transform.level != n else []
        for symbol, meaning in reversed([*level, *f.where]):
            if symbol in used:
                self.where.insert(0, (symbol, meaning))
                used |= meaning.free_symbols
        self.given |= {} if system.scale == 1 else {sympy.Symbol("scale"): system.scale}

    def _factors(self, name: str) -> tuple[sympy.Expr, ...]:
        system, f = self.system, self.system.formulas
        if not self.given and system.scale == 1 and f.is_classical:
            return dict(f.written)[name]
        if name == "dn_squared" and f.is_classical:
            return tuple(
                system.evaluate(f.expand(factor), {n: n} if factor.has(n) else {}) for factor in dict(f.written)[name]
            )
        value = system.exact(name, *INDICES_OF[name])
        gaps = f.transform.level - n if f.transform else n
        return (value.xreplace({gaps: self.level - n}) if isinstance(gaps, sympy.Piecewise) else value,)

    def conditions(self, notation: Notation) -> list[str]:
        """The conditions of the stated range that still involve a symbol."""
        conditions = []
        for symbol, *bounds in sorted(self.system.formulas.ranges, key=lambda entry: entry[0].name):
            lower, upper = (
                None if b.is_infinite else notation.write(b.xreplace(self.given), inline=True) for b in bounds
            )
            name, less, more = notation.symbol(symbol), *(("<", ">") if notation is LATEX else (" < ", " > "))
            if (lower or upper) and sympy.Tuple(symbol, *bounds).xreplace(self.given).free_symbols:
                conditions.append(less.join(filter(None, (lower, name, upper))) if upper else f"{name}{more}{lower}")
        return conditions

    def equations(self, notation: Notation) -> list[str]:
        """The abbreviations in use, and the values given."""
        pairs = [*self.where, *self.given.items()]
        equals = "=" if notation is LATEX else " = "
        return [notation.symbol(symbol) + equals + notation.write(value, inline=True) for symbol, value in pairs]

    def latex(self, name: str, limit: float = float("inf")) -> list[str]:
        """The lines of one entry, or of ``where``."""
        if name in self.formulas:
            return layout.lines(self.formulas[name], limit)
        items = self.equations(LATEX) if name == "where" else self.conditions(LATEX) if name in self.columns else []
        return layout.filled([f"{item}," for item in items[:-1]] + items[-1:], limit, r"\quad ") if items else []

    def text(self, name: str) -> str:
        if name in self.formulas:
            factors = self.formulas[name]
            return " × ".join(
                TEXT.bracket(TEXT.write(f)) if f.is_Add and factors[1:] else TEXT.write(f) for f in factors
            )
        return ", ".join(self.equations(TEXT) if name == "where" else self.conditions(TEXT))
