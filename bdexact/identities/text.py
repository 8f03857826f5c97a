"""The functions that may be typed in an identity. None of them works anything out, however large its arguments."""

from collections.abc import Callable
from functools import partial

import sympy
from sympy import Expr

from ..core import limits
from ..core.errors import InputError
from ..special import BasicHypergeometric, Hypergeometric, Pochhammer, QBinomial, QPochhammer
from ..special.series import Series
from .witness.exact import LONGEST_RUN


def _over_a_range(kind: type, name: str, *arguments: Expr) -> Expr:
    if len(arguments) != 4 or not all(isinstance(part, Expr) for part in arguments) or not arguments[1].is_Symbol:
        raise InputError(f"{name} takes a term, an index and two limits, as in {name}(k^2, k, 1, n)")
    return kind(arguments[0], arguments[1:])


def _of_numbers(function: type) -> Callable[..., Expr]:
    def call(*arguments: Expr) -> Expr:
        if not all(isinstance(part, Expr) for part in arguments):
            raise TypeError
        return function(*arguments, evaluate=False)

    return call


def _of_moderate_length(kind: type[Series]) -> Callable[..., Expr]:
    def call(*arguments: sympy.Basic) -> Expr:
        series = kind(*arguments)
        if isinstance(series, Series) and series.is_number and series.is_explicit():  # the parser would add it up
            limits.require_within(int(series.last_index()), LONGEST_RUN, "the length of a series")
        return series

    return call


_SPELLINGS: dict[str, Callable[..., Expr] | Expr] = {
    "sum Sum": partial(_over_a_range, sympy.Sum, "sum"),
    "product prod Product": partial(_over_a_range, sympy.Product, "product"),
    "binomial binom": _of_numbers(sympy.binomial),
    "factorial": _of_numbers(sympy.factorial),
    "gamma Gamma": _of_numbers(sympy.gamma),
    "pochhammer Pochhammer poch rf": _of_numbers(Pochhammer),
    "ff": _of_numbers(sympy.FallingFactorial),
    "qpochhammer QPochhammer qpoch": _of_numbers(QPochhammer),
    "qbinomial QBinomial qbinom": _of_numbers(QBinomial),
    "harmonic": _of_numbers(sympy.harmonic),
    "KroneckerDelta": sympy.KroneckerDelta,
    "hyper Hypergeometric": _of_moderate_length(Hypergeometric),
    "qhyper BasicHypergeometric": _of_moderate_length(BasicHypergeometric),
    "oo inf": sympy.oo,
}
NAMES = {name: meaning for names, meaning in _SPELLINGS.items() for name in names.split()}
