"""The tail of a series whose term ratio r(k) tends to ±1, such as a 3F2 at 1.

A Laurent polynomial R nearly solves Gosper's equation: r(k) R(k + 1) − R(k) = 1 + e(k), with e(k) = O(k^(−m)). Then
Σ_(k≥K) t_k = −R(K) t_K − Σ e(k) t_k, and the last sum is at most |t_K| max |e(k) (k/K)^m| Σ (K/k)^m.
"""

from flint import arb, fmpq, fmpq_poly

from ...core.errors import Unsupported

_ORDER = 40  # m


def slow_tail(top: fmpq_poly, bottom: fmpq_poly, first: int) -> arb:
    """Σ_(k≥first) t_k/t_first, where t_(k+1)/t_k = top(k)/bottom(k)."""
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
    gap = denominator.degree() - error.degree()
    *lower, leading = (abs(c) * fmpq(first) ** i for i, c in enumerate(bottom.coeffs()))
    if gap < 2 or leading <= sum(lower):
        raise Unsupported("a series converges too slowly to be enclosed")
    # Each |c_i| k^i/k^(degree) falls with k, so the bound on |e(k)| k^gap at the first k holds for all later ones.
    size = sum(abs(c) * fmpq(first) ** i for i, c in enumerate(error.coeffs()))
    bound = size / ((leading - sum(lower)) * fmpq(first) ** (2 * _ORDER)) * (1 + fmpq(first, gap - 1))
    return arb(-x(first) / fmpq(first) ** _ORDER) + arb(0, arb(bound).upper())
