"""An unexpanded determinant, for Casoratians."""

from collections.abc import Iterable
from typing import Any

import sympy

from . import kernels
from .arguments import read_argument
from .base import SpecialFunction


class Determinant(SpecialFunction):
    """The determinant of the given rows. Unlike sympy's, it is a scalar function of scalar entries.

    >>> Determinant([[1, 2], [3, 4]]).doit()
    -2
    """

    is_Function = False  # as for a series: sympy cannot take the limits of its rows
    nargs = 1
    kernel = staticmethod(kernels.determinant)

    def __new__(cls, rows: Iterable[Iterable[Any]], **options: Any) -> Any:
        matrix = sympy.Tuple(*(sympy.Tuple(*map(read_argument, row)) for row in rows))
        if len(matrix) <= 1:
            return matrix[0][0] if matrix else sympy.S.One
        return super().__new__(cls, matrix, **options)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        body = r"\\".join(" & ".join(map(printer._print, row)) for row in self.args[0])
        return rf"\begin{{vmatrix}}{body}\end{{vmatrix}}" + ("" if exp is None else f"^{{{exp}}}")
