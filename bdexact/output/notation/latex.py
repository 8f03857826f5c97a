"""Writing an expression in LaTeX."""

import re
from collections.abc import Sequence

import sympy
from sympy import Expr

from ...special.series import Series
from ..escape import greek_name, latex_text
from .arrangement import Factor, Group
from .numerals import latex_numeral, numerals
from .text import Notation


class LatexNotation(Notation):
    r"""The same pieces as in text, in LaTeX's spelling.

    >>> from bdexact import QPochhammer
    >>> a, b, q, n = sympy.symbols("a b q n")
    >>> print(LATEX.write(QPochhammer(a, q, n) * QPochhammer(b, q, n) / (1 - a * q**n / b)))
    \frac{(a,b;q)_{n}}{1-ab^{-1}q^{n}}
    """

    plus, minus, comma = "+", "-", ","
    equals, less, greater, dots = "=", "<", ">", r"\ldots"

    def group(self, group: Group) -> str:
        return super().group(group).replace("; ", ";")

    def script(self, expr: Expr) -> str:
        return "{" + self.write(expr, inline=True).replace(r"\tfrac", r"\frac") + "}"

    def symbol(self, symbol: sympy.Symbol) -> str:
        name = re.sub(r"^.(?=_|$)", lambda letter: greek_name(letter[0]) or letter[0], symbol.name)
        if not re.fullmatch(r"[A-Za-z]+[0-9]*(_[A-Za-z0-9]+)?", name):
            return rf"\mbox{{\textit{{{latex_text(name)}}}}}"
        latex = sympy.latex(sympy.Symbol(name))
        return re.sub(r"^[A-Za-z]{2,}", lambda word: rf"\mathit{{{word[0]}}}", latex)

    def number(self, number: Expr) -> str:
        top, *bottom = map(latex_numeral, numerals(number))
        return rf"\tfrac{{{top}}}{{{bottom[0]}}}" if bottom else top

    def bracket(self, text: str) -> str:
        if re.search(r"\\(frac|genfrac|binom|begin)", re.sub(r"\^\{\\frac", "", text)):
            return rf"\left({text}\right)"
        return rf"\bigl({text}\bigr)" if r"\tfrac" in text else f"({text})"

    def root(self, text: str) -> str:
        return rf"\sqrt{{{text}}}"

    def join(self, pieces: Sequence[str]) -> str:
        text = ""
        for piece in pieces:
            if text and (piece[0].isdigit() or (piece.startswith(r"\tfrac") and text[-1].isdigit())):
                text += r"\cdot "
            elif re.search(r"\\[A-Za-z]+$", text) and piece[0].isalpha():
                text += " "
            elif text and (piece.startswith(r"\frac") or (re.search(r"\)_\{[^{}]*\}$", text) and piece[0] != "(")):
                text += r"\,"
            text += piece
        return text

    def fraction(self, above: Sequence[Factor], below: Sequence[Factor]) -> str:
        return rf"\frac{{{self.factors(above, bare=True)}}}{{{self.factors(below, bare=True)}}}"

    def binomial(self, top: str, bottom: str, base: str | None = None) -> str:
        if base is None:
            return rf"\binom{{{top}}}{{{bottom}}}"
        return rf"\genfrac{{[}}{{]}}{{0pt}}{{}}{{{top}}}{{{bottom}}}_{{{base}}}"

    def series(self, series: Series, upper: list[str], lower: list[str], rest: list[str]) -> str:
        rows = "".join("{" + (r",\,".join(row) or "-") + "}" for row in (upper, lower))
        name = rf"{{}}_{{{len(upper)}}}{series.letters[0]}_{{{len(lower)}}}"
        return rf"{name}\biggl(\genfrac{{}}{{}}{{0pt}}{{}}{rows}\biggm\vert {';'.join(rest)}\biggr)"

    def determinant(self, rows: list[list[str]]) -> str:
        return r"\begin{vmatrix}" + r"\\ ".join(map(" & ".join, rows)) + r"\end{vmatrix}"

    def cases(self, cases: list[tuple[str, str | None]]) -> str:
        rows = (rf"\displaystyle {value} & " + (condition or r"\text{otherwise}") for value, condition in cases)
        return r"\begin{cases}" + r"\\ ".join(rows) + r"\end{cases}"

    def other(self, expr: sympy.Basic) -> str:
        return sympy.latex(expr, symbol_names={symbol: self.symbol(symbol) for symbol in expr.atoms(sympy.Symbol)})


LATEX = LatexNotation()
