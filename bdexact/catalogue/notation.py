"""Short names that let the catalogue read like the paper."""

import sympy
from sympy import Expr

from ..special import BasicHypergeometric, Hypergeometric, Pochhammer, QPochhammer

F, phi = Hypergeometric, BasicHypergeometric
d_tilde = sympy.Symbol("dtilde")


def rising(*arguments: Expr) -> Expr:
    """rising(a, b, k) is (a, b)_k."""
    *bases, count = arguments
    return sympy.Mul(*(Pochhammer(a, count) for a in bases))


def q_rising(*arguments: Expr) -> Expr:
    """q_rising(a, b, q, k) is (a, b; q)_k."""
    *bases, q, count = arguments
    return sympy.Mul(*(QPochhammer(a, q, count) for a in bases))
