"""A polynomial that is written as a ``Sum``, read as the (basic) hypergeometric series that it is."""

from contextlib import suppress

import sympy
from sympy import Expr

from ...arithmetic.field import tidy
from ...arithmetic.terms import merge_powers, term_ratio
from ...core.errors import Unsupported
from ...core.symbols import N, k, n
from ...special import BasicHypergeometric, Hypergeometric, Pochhammer, QBinomial, QPochhammer

_PADDINGS = ((0, 0), (1, 0), (0, 1), (2, 0), (0, 2))  # zeros above and below, which supply powers of q^k


def as_series(total: Expr) -> Expr:
    """The series with the same terms, or else what was given.

    The parameters are read off the factors, since a term ratio would not show a term that is 0 before others.

    >>> a, j, x = sympy.symbols("a j x")
    >>> as_series(sympy.Sum(sympy.binomial(n, j) * sympy.ff(x, j) * (-a) ** -j, (j, 0, n)))
    Hypergeometric((-x, -n), (), -1/a)
    """
    if not isinstance(total, sympy.Sum) or len(total.limits) != 1 or k in total.free_symbols:
        return total
    ((index, first, last),) = total.limits
    if first != 0 or last not in (n, N, sympy.oo):
        return total
    with suppress(Unsupported, ZeroDivisionError):
        return _series(total.function.xreplace({index: k}))
    return total


def _series(term: Expr) -> Expr:
    bases = {call.args[1] for call in term.atoms(QPochhammer)} | {call.args[2] for call in term.atoms(QBinomial)}
    base = bases.pop() if bases else None
    one, stop = (sympy.S.One, -n) if base is None else (base, base**-n)
    upper, lower = _parameters(term, base)
    if one in lower:
        lower.remove(one)
    else:
        upper.append(one)
    if bases or stop not in upper or term.xreplace({k: sympy.S.Zero}).doit() != 1:
        raise Unsupported("the sum is not a terminating series that starts with 1")

    def series(above: int, below: int, z: Expr) -> Hypergeometric | BasicHypergeometric:
        if base is None:
            return Hypergeometric(upper, lower, z)
        return BasicHypergeometric(upper + [0] * above, lower + [0] * below, base, z)

    for padding in _PADDINGS:
        z = tidy(term_ratio(term, k) / sympy.Mul(*series(*padding, sympy.S.One).ratio_factors(k)))
        if not z.has(k):
            return series(*padding, merge_powers(z))
    raise Unsupported("the sum is not a series")


def _parameters(term: Expr, base: Expr | None) -> tuple[list[Expr], list[Expr]]:
    upper: list[Expr] = []
    lower: list[Expr] = []
    for factor in sympy.Mul.make_args(term):
        call, power = factor.args if factor.is_Pow and factor.exp.is_Integer else (factor, 1)
        above, below = _starts(call, base)[:: 1 if power > 0 else -1]
        if any(start.has(k) for start in (*above, *below)):
            raise Unsupported("a parameter moves with the index")
        upper, lower = upper + above * abs(power), lower + below * abs(power)
    return upper, lower


def _starts(call: Expr, base: Expr | None) -> tuple[list[Expr], list[Expr]]:
    """The first arguments of the Pochhammer symbols above and below the line, in one factor of a term."""
    if not call.has(k) or (call.is_Pow and not call.base.has(k)):
        return [], []
    top = call.args[0] if call.args else call
    if base is not None and isinstance(call, QPochhammer) and call.args[2] == k:
        return [top], []
    if base is not None and isinstance(call, QBinomial) and call.args[1] == k:
        return [base**-top], [base]
    if base is None and call.args and call.args[-1] == k:
        if isinstance(call, Pochhammer | sympy.rf | sympy.factorial):
            return [sympy.S.One if isinstance(call, sympy.factorial) else top], []
        if isinstance(call, sympy.ff | sympy.binomial):
            return [-top], [sympy.S.One] * isinstance(call, sympy.binomial)
    raise Unsupported("a factor is neither a power nor a Pochhammer symbol of the index")
