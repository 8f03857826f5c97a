"""The half-line families whose polynomials are complete only together with those of a companion (−) system."""

from sympy import Symbol, oo

from ..core.symbols import n, x
from ..objects.family import Family
from ..processes.formulas.definition import Definition
from .notation import phi, q_rising

# fmt: off


class QMeixner(Family):
    """Bounded rates, quadratic in q^x (Sasaki §5.1).

    >>> QMeixner().companion.death(x)
    (1 - q**x)*(-b*q**x + 1)
    """

    title = "q-Meixner"

    @staticmethod
    def define(b: Symbol, c: Symbol, q: Symbol) -> Definition:
        return Definition(
            ranges={b: (0, 1/q), c: (0, oo)},
            birth=c * q**x * (1 - b*q**(x + 1)),
            death=(1 - q**x) * (1 + b*c*q**x),
            eigenvalue=1 - q**n,
            eta=q**-x - 1,
            weight=q_rising(b*q, q, x) / q_rising(q, -b*c*q, q, x) * c**x * q**(x*(x - 1)/2),
            dn_squared=(
                q**n * q_rising(b*q, q, n) / q_rising(q, -q/c, q, n),
                q_rising(-b*c*q, q, oo) / q_rising(-c, q, oo),
            ),
            polynomial=phi([q**-n, q**-x], [b*q], q, -q**(n + 1)/c),
            involution={b: -b*c, c: 1/c},
            companion_eigenvalue=1 + c*q**n,
        )


class QCharlier(Family):
    """Bounded rates, linear in q^x (Sasaki §5.2)."""

    title = "q-Charlier"

    @staticmethod
    def define(a: Symbol, q: Symbol) -> Definition:
        return Definition(
            ranges={a: (0, oo)},
            birth=a * q**x,
            death=1 - q**x,
            eigenvalue=1 - q**n,
            eta=q**-x - 1,
            weight=a**x * q**(x*(x - 1)/2) / q_rising(q, q, x),
            dn_squared=(q**n / q_rising(q, -q/a, q, n), 1 / q_rising(-a, q, oo)),
            polynomial=phi([q**-n, q**-x], [0], q, -q**(n + 1)/a),
            involution={a: 1/a},
            companion_eigenvalue=1 + a*q**n,
        )


class DualBigQJacobi(Family):
    """Bounded rates, rational in q^x (Sasaki §5.3)."""

    title = "dual big q-Jacobi"

    @staticmethod
    def define(a: Symbol, b: Symbol, c: Symbol, q: Symbol) -> Definition:
        return Definition(
            ranges={a: (0, 1/q), b: (0, 1/q), c: (-oo, 0)},
            birth=-c * q**(x + 1) * (1 - a*q**(x + 1)) * (1 - a*b*q**(x + 1)) * (1 - a*b/c*q**(x + 1))
            / ((1 - a*b*q**(2*x + 1)) * (1 - a*b*q**(2*x + 2))),
            death=a*q * (1 - q**x) * (1 - b*q**x) * (1 - c*q**x) / ((1 - a*b*q**(2*x)) * (1 - a*b*q**(2*x + 1))),
            eigenvalue=a*q * (1 - q**n),
            eta=(q**-x - 1) * (1 - a*b*q**(x + 1)),
            weight=q**(x*(x - 1)/2) / (-a/c)**x * (1 - a*b*q**(2*x + 1)) / (1 - a*b*q**(x + 1))
            * q_rising(a*b/c*q, a*q, a*b*q**2, q, x) / q_rising(c*q, q, b*q, q, x),
            dn_squared=(
                q**n * q_rising(a*q, a*b/c*q, q, n) / q_rising(q, a/c*q, q, n),
                q_rising(b*q, c*q, q, oo) / q_rising(a*b*q**2, c/a, q, oo),
            ),
            polynomial=phi([q**-n, a*b*q**(x + 1), q**-x], [a*q, a*b/c*q], q, a/c*q**(n + 1)),
            involution={a: c, b: a*b/c, c: a},
            companion_eigenvalue=q * (a - c*q**n),
            companion_sign=-1,
        )


class DualBigQLaguerre(Family):
    """Bounded rates, quadratic in q^x (Sasaki §5.4)."""

    title = "dual big q-Laguerre"

    @staticmethod
    def define(a: Symbol, b: Symbol, q: Symbol) -> Definition:
        return Definition(
            ranges={a: (0, 1/q), b: (-oo, 0)},
            birth=-b * q**(x + 1) * (1 - a*q**(x + 1)),
            death=a*q * (1 - q**x) * (1 - b*q**x),
            eigenvalue=a*q * (1 - q**n),
            eta=q**-x - 1,
            weight=q**(x*(x - 1)/2) / (-a/b)**x * q_rising(a*q, q, x) / q_rising(b*q, q, q, x),
            dn_squared=(
                q**n * q_rising(a*q, q, n) / q_rising(q, a/b*q, q, n),
                q_rising(b*q, q, oo) / q_rising(b/a, q, oo),
            ),
            polynomial=phi([q**-n, q**-x], [a*q], q, a/b*q**(n + 1)),
            involution={a: b, b: a},
            companion_eigenvalue=q * (a - b*q**n),
            companion_sign=-1,
        )
