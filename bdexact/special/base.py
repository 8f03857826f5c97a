"""What the special functions share: one kernel each, from which doit, evalf and lambdify follow."""

from collections.abc import Callable
from typing import Any, ClassVar

import mpmath
import sympy
from flint import acb
from sympy.core.function import DefinedFunction

from ..core.balls import Number, enclose_complex, midpoint, refine, to_fmpq, to_rational
from ..core.errors import Unsupported, brief


def map_nested(convert: Callable[[Any], Any], operand: Any) -> Any:
    if isinstance(operand, sympy.Tuple | tuple | list):
        return tuple(map_nested(convert, item) for item in operand)
    return convert(operand)


def _exact(expr: sympy.Expr) -> Number:
    if not expr.is_Rational:
        raise Unsupported("not rational")
    return to_fmpq(expr)


class SpecialFunction(DefinedFunction):
    """A function whose value is ``kernel(*operands, *counts)``, in any arithmetic."""

    is_commutative = True
    kernel: ClassVar[Callable[..., Number]]

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        cls._imp_ = cls._from_mpmath  # where lambdify looks for an implementation

    def operands(self) -> tuple[sympy.Basic, ...]:
        """The arguments that are numbers."""
        return self.args

    def counts(self) -> tuple[sympy.Expr, ...]:
        """The integers that say how many factors or terms to take."""
        return ()

    def is_explicit(self) -> bool:
        """Whether the value is a known, finite number of rational operations on the operands."""
        return all(count.is_Integer for count in self.counts())

    def known_counts(self) -> list[int | None]:
        if not all(count.is_Integer or count is sympy.oo for count in self.counts()):
            raise Unsupported(f"the index of {brief(self)} is not an integer")
        return [None if count is sympy.oo else int(count) for count in self.counts()]

    def apply_kernel(self, convert: Callable[[sympy.Expr], Number]) -> Number:
        counts = self.known_counts()
        return type(self).kernel(*map_nested(convert, self.operands()), *counts)

    def enclosure(self) -> Number:
        return self.apply_kernel(enclose_complex)

    def without_floats(self) -> sympy.Expr:
        """The same call with each Float replaced by the rational that it stands for."""
        return self.xreplace({number: sympy.Rational(number) for number in self.atoms(sympy.Float)})

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def doit(self, deep: bool = True, **hints: Any) -> sympy.Expr:
        call = self.func(*(arg.doit(**hints) for arg in self.args)) if deep else self
        if not isinstance(call, SpecialFunction):
            return call
        try:
            try:
                return to_rational(call.apply_kernel(_exact))
            except Unsupported:
                return sympy.sympify(call.apply_kernel(lambda operand: operand), strict=True)
        except ZeroDivisionError:
            return sympy.zoo
        except Unsupported:
            return call

    def _eval_expand_func(self, **hints: Any) -> sympy.Expr:
        return self.doit(deep=False)

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr | None:
        explicit = self.doit(deep=False)
        return None if explicit == self else explicit.diff(symbol)

    def _eval_evalf(self, prec: int) -> sympy.Expr | None:
        if self.free_symbols:
            return None
        exact = self.without_floats()
        pole = False

        def has_no_digits(_: int) -> bool:
            nonlocal pole
            value = exact.doit()
            pole = value.has(sympy.zoo, sympy.nan)
            return pole or sympy.expand(value) == 0

        try:
            (ball,) = refine(lambda: [enclose_complex(exact)], prec + 8, has_no_digits)
        except Unsupported:
            return None
        if pole:
            return sympy.zoo
        parts = [(ball.real, 1), (ball.imag, sympy.I)] if isinstance(ball, acb) else [(ball, 1)]
        return sympy.Add(*(midpoint(part, prec) * unit for part, unit in parts if not part.contains(0)))

    @classmethod
    def _from_mpmath(cls, *args: Any) -> Any:
        call = cls(*map_nested(lambda arg: sympy.sympify(arg, strict=True), args), evaluate=False)
        value = call._eval_evalf(mpmath.mp.prec)
        if value is None:
            raise Unsupported(f"{brief(call)} has no value: an index is no integer, or the series does not terminate")
        if value is sympy.zoo:
            raise ZeroDivisionError(f"{brief(call)} is a pole")
        return value._to_mpmath(mpmath.mp.prec, allow_ints=False)
