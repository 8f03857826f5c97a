"""The formulas of a reflected or deformed family, in terms of W(x), U(x), the base polynomial Q and its level m."""

import itertools
from functools import reduce

import sympy
from sympy import Expr

from ...arithmetic.constants import is_zero
from ...arithmetic.removable import value_at
from ...arithmetic.terms import merge_powers
from ...core.symbols import n, x
from ...processes.formulas.definition import INDICES_OF, SCALED
from ...processes.formulas.formula_system import FormulaSystem
from ...special import Determinant
from ...special.series import Series
from ..notation.arrangement import Variable
from .casoratians import Casoratians, Definition, outermost
from .polynomials import SHIFTS
from .products import tidied


class DeformedFormulas:
    """Ask for each ``formula`` first, and then for the ``definitions`` of the letters that they hold."""

    def __init__(self, system: FormulaSystem) -> None:
        self.system = system
        self._casoratians = Casoratians(system)
        transforms = system.formulas.transforms
        self._base = transforms[-1].base["polynomial"] if transforms else None
        self._level = reduce(lambda level, transform: transform.level.xreplace({n: level}), transforms, n)
        self._base_letter = sympy.Function(self._casoratians.fresh_name(*"QRS"))
        self._level_letter = Variable(self._casoratians.fresh_name("m"))

    @property
    def definitions(self) -> list[Definition]:
        """Of every letter that a formula may hold."""
        definitions = self._casoratians.definitions
        if self._base is not None:
            definitions.append((self._base_letter(n, x), self._base.xreplace(self.system.values)))
        if self._level.has(sympy.Piecewise):
            definitions.append((self._level_letter, _in_cases(self._level)))
        return definitions

    def formula(self, name: str) -> Expr:
        system = self.system
        hidden = self._casoratians.hidden(system.formulas[name])
        if hidden.has(Determinant):  # the norm of a reflection holds the polynomial's Casoratians, at x = 0
            self._casoratians.hidden(system.formulas["polynomial"])
            hidden = self._casoratians.hidden(hidden)
        # Every formula depends on n only through the level of the base family, which n stands for until the end.
        no_gaps = dict.fromkeys(outermost(self._level, sympy.Piecewise), sympy.S.Zero)
        by_level = hidden
        if no_gaps:
            offset = self._level.xreplace(no_gaps) - n
            by_level = hidden.xreplace(no_gaps).xreplace({n: n - offset})
        by_level = by_level.xreplace({series: self._base_at(series) for series in outermost(by_level, Series)})
        value = self._casoratians.shown(value_at(by_level, system.values)) * (system.scale if name in SCALED else 1)
        has_casoratians = hidden != system.formulas[name]
        value = tidied(value) if has_casoratians else min(value, tidied(value), key=sympy.count_ops)
        value = value.xreplace({n: self._level_letter}) if no_gaps else value
        return sympy.Piecewise(*self._exceptions(name, hidden, value), (value, True))

    def _base_at(self, series: Series) -> Expr:
        """Q_level(point), if that is what the series is."""
        if isinstance(self._base, Series):
            stops = series.counts()
            points = (*stops, *(x + shift for shift in SHIFTS))
            for level, point in itertools.product((stop for stop in stops if stop.has(n)), points):
                if merge_powers(self._base.xreplace({n: level, x: point})) == merge_powers(series):
                    return self._base_letter(level, point)
        return series

    def _exceptions(self, name: str, formula: Expr, generic: Expr) -> list[tuple[Expr, sympy.Basic]]:
        """The value at each end state where the formula reads 0/0, since it is the limit in the parameters."""
        system, (index, *others) = self.system, INDICES_OF[name]
        denominators = [p.base for p in formula.atoms(sympy.Pow) if p.exp.is_negative and not p.has(Series)]
        cases = []
        for state in () if others else system.end_states():
            at_state = {index: sympy.Integer(state)}
            if any(value_at(denominator, system.values | at_state) == 0 for denominator in denominators):
                true, read = system.exact(name, state), generic.xreplace(at_state)
                if read.has(sympy.nan, sympy.zoo) or not is_zero(true - read):
                    cases.append((true, sympy.Eq(index, state)))
        return cases


def _in_cases(level: Expr) -> Expr:
    """A level that skips the deleted ones, as one case for each run."""
    settled = int(sum(abs(number) for number in level.atoms(sympy.Integer))) + 1  # past every deleted level
    cases = []
    for gap, run in itertools.groupby(range(settled + 1), lambda index: level.subs(n, index) - index):
        first, *others = run
        cases.append((n + gap, n <= others[-1]) if others else (first + gap, sympy.Eq(n, first)))
    return sympy.Piecewise(*cases[:-1], (n + gap, True))
