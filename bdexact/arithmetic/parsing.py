"""Numbers, formulas, conditions and equations from text."""

import sympy
from sympy.logic.boolalg import Boolean

from ..core.parser import Names, Parser


def parse(text: str, what: str, *, symbols: bool = False, names: Names | None = None) -> sympy.Expr:
    """The expression that ``text`` spells. With ``symbols``, unknown names become symbols and 2x means 2*x.

    A condition that stands for a number is 1 where it holds, and 0 elsewhere.

    >>> parse(" −4 / 3", "a"), parse("2^-10", "a"), parse("0.1", "a")
    (-4/3, 1/1024, 1/10)
    >>> parse("(6-x)(9-x)", "birth", symbols=True)
    (6 - x)*(9 - x)
    >>> parse("2 min(x,3) (x < 5)", "death", symbols=True)
    2*Piecewise((1, x < 5), (0, True))*Min(3, x)
    """
    return Parser(text, what, symbols, names or {}).formula()


def parse_condition(text: str, what: str, names: Names | None = None) -> Boolean:
    """The condition that ``text`` spells.

    >>> parse_condition("0 <= n < N", "the assumption")
    (0 <= n) & (n < N)
    """
    parser = Parser(text, what, True, names or {})
    value = parser.cases()
    parser.finish()
    return parser.as_condition(value)


def parse_equation(text: str, what: str, names: Names | None = None) -> tuple[sympy.Expr, sympy.Expr]:
    """The two sides of ``left = right``.

    >>> parse_equation("binomial(2n, n) = (2n)!/n!^2", "the identity", {"binomial": sympy.binomial})
    (binomial(2*n, n), factorial(2*n)/factorial(n)**2)
    """
    if text.count("=") == 1:  # n!=... can then only be a factorial
        text = text.replace("!=", "! =")
    parser = Parser(text, what, True, names or {})
    left = parser.number()
    if not parser.take("=", "=="):
        parser.finish()
        raise parser.error("an equation needs = between its two sides")
    right = parser.number()
    parser.finish()
    return left, right
