"""Bounds on the tail of a series, from a recurrence of its terms."""

import math
from collections.abc import Callable

from flint import acb, acb_poly, arb, fmpq, fmpq_poly
from sympy import Expr

from ...arithmetic.rational import RationalFunction
from ...core.errors import Unsupported
from ..checker.ring import Ring

# The bounds hold for any choice of these, which only decide how soon they are small.
_RATES = (fmpq(1, 2), fmpq(4, 5), fmpq(19, 20))  # ρ
_ORDER = 40  # m; from the 256th term on, it leaves an error far below 2^−130


class TermRecurrence:
    """Σ_(j≤r) c_j u(k + j) = 0 in the ring's first variable, with the c_j as polynomials in k or q^k over balls."""

    def __init__(self, ring: Ring, coefficients: list[RationalFunction], enclose: Callable[[Expr], acb]) -> None:
        self.order, self.is_basic = len(coefficients) - 1, ring.are_basic(coefficients, 0)
        self.q = enclose(ring.expression(ring.q))
        scale, position = math.prod(c.denominator for c in coefficients), ring.position(0, self.is_basic)
        self.exact = [ring.coefficients(c.numerator * scale / c.denominator, position) for c in coefficients]
        self.polynomials = [acb_poly([enclose(ring.field.expression(part)) for part in row]) for row in self.exact]

    def next_term(self, first: int, recent: list[acb]) -> acb | None:
        """From the r terms that begin at ``first``, unless c_r may vanish there."""
        variable = self.q**first if self.is_basic else acb(first)
        *lower, leading = (polynomial(variable) for polynomial in self.polynomials)
        if leading.contains(0):
            return None
        return -sum((c * u for c, u in zip(lower, recent, strict=True)), acb(0)) / leading

    def tail_bound(self, first: int, recent: list[acb]) -> arb:
        """For Σ |u_k| from K = ``first`` on, given the first r terms of that.

        If Σ_(j<r) |c_j| ρ^(j−r) ≤ |c_r| for all k ≥ K, then by induction |u_(K+i)| ≤ ρ^i max_(j<r) |u_(K+j)| ρ^(−j).
        The c_j are polynomials in w = q^k, or after division by one power of k in w = 1/k, and |w| is largest at K.
        So the moduli of their terms at K bound |c_j| above, and |c_r| below by its constant term less the others.
        """
        rows = [polynomial.coeffs() for polynomial in self.polynomials]
        if not self.is_basic:
            length, radius = max(map(len, rows)), 1 / arb(first)
            rows = [(row + [acb(0)] * (length - len(row)))[::-1] for row in rows]
        elif abs(self.q) < 1:
            radius = abs(self.q) ** first
        else:
            return arb.pos_inf()
        *lower, leading = ([abs(c) * radius**power for power, c in enumerate(row)] for row in rows)
        least = leading[0] - sum(leading[1:])
        for rate in map(arb, _RATES):
            if least > 0 and sum((sum(row) * rate ** (j - self.order) for j, row in enumerate(lower)), arb(0)) <= least:
                return sum((abs(u) / rate**j for j, u in enumerate(recent)), arb(0)) / (1 - rate)
        return arb.pos_inf()

    def slow_ratio(self) -> tuple[fmpq_poly, fmpq_poly] | None:
        """The term ratio, if it has rational coefficients and tends to ±1."""
        if self.order != 1 or self.is_basic or not all(part.is_constant() for row in self.exact for part in row):
            return None
        top, bottom = (fmpq_poly([sum(part.coeffs()) for part in row]) for row in self.exact)
        is_slow = top.degree() == bottom.degree() and abs(top[top.degree()]) == abs(bottom[top.degree()])
        return (-top, bottom) if is_slow else None


def slow_tail(top: fmpq_poly, bottom: fmpq_poly, first: int) -> arb:
    """Σ_(k≥K) t_k/t_K for K = ``first``, where r(k) = t_(k+1)/t_k = top(k)/bottom(k) tends to ±1, as in a 3F2 at 1.

    A Laurent polynomial R nearly solves Gosper's equation: r(k) R(k + 1) − R(k) = 1 + e(k), with e(k) = O(k^(−g)) for
    a g near m. If the series converges, R(k) t_k tends to 0, and so Σ t_k = −R(K) t_K − Σ e(k) t_k. If also |t_k| falls
    from K on, the last sum is at most |t_K| max |e(k) (k/K)^g| Σ (K/k)^g, and Σ (K/k)^g ≤ 1 + K/(g − 1).
    """
    k, degree = fmpq_poly([0, 1]), bottom.degree()
    sign = top[degree] / bottom[degree]
    power = (top[degree - 1] / sign - bottom[degree - 1]) / bottom[degree] if degree else fmpq(0)  # |t_k| ~ k^power
    falling = (bottom**2 - top**2)(k + first)
    if power >= (-1 if sign == 1 else 0) or any(c < 0 for c in falling.coeffs()) or falling[0] <= 0:
        raise Unsupported("a series diverges, or its terms do not yet fall")
    # With R = x(k)/k^m, multiply through by bottom·k^m·(k + 1)^m, and cancel the highest powers one by one.
    ahead, here = top * k**_ORDER, bottom * (k + 1) ** _ORDER
    denominator = here * k**_ORDER
    x, error = fmpq_poly(0), -denominator
    for exponent in range(_ORDER + (sign == 1), -1, -1):
        image = ahead * (k + 1) ** exponent - here * k**exponent
        multiple = -error[image.degree()] / image[image.degree()]
        x, error = x + multiple * k**exponent, error + multiple * image
    gap = denominator.degree() - error.degree()  # g
    *lower, leading = (abs(c) * fmpq(first) ** i for i, c in enumerate(bottom.coeffs()))
    if gap < 2 or leading <= sum(lower):
        raise Unsupported("a series converges too slowly to be enclosed")
    # Each |c_i| k^i/k^(degree) falls with k, so the bound on |e(k)| k^gap at the first k holds for all later ones.
    size = sum(abs(c) * fmpq(first) ** i for i, c in enumerate(error.coeffs()))
    bound = size / ((leading - sum(lower)) * fmpq(first) ** (2 * _ORDER)) * (1 + fmpq(first, gap - 1))
    return arb(-x(first) / fmpq(first) ** _ORDER) + arb(0, arb(bound).upper())
