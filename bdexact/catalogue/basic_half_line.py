"""The families of basic hypergeometric polynomials that are complete on the half-line."""

from sympy import S, Symbol, oo

from ..core.symbols import n, x
from ..objects.family import Family
from ..processes.formulas.definition import Definition
from .notation import phi, q_rising

# fmt: off


class AlSalamCarlitzII(Family):
    """Bounded rates, quadratic in q^x (Sasaki §4.11)."""

    title = "Al-Salam–Carlitz II"

    @staticmethod
    def define(a: Symbol, q: Symbol) -> Definition:
        return Definition(
            ranges={a: (0, 1/q)},
            birth=a * q**(2*x + 1),
            death=(1 - q**x) * (1 - a*q**x),
            eigenvalue=1 - q**n,
            eta=q**-x - 1,
            weight=a**x * q**(x**2) / q_rising(q, a*q, q, x),
            dn_squared=((a*q)**n / q_rising(q, q, n), q_rising(a*q, q, oo)),
            polynomial=phi([q**-n, q**-x], [], q, q**n/a),
        )


class LittleQJacobi(Family):
    """Rates that grow like q^(−x). For a > 1 the chain reaches infinity in finite time, and is reflected there."""

    title = "little q-Jacobi"

    @staticmethod
    def define(a: Symbol, b: Symbol, q: Symbol) -> Definition:
        return Definition(
            ranges={a: (0, 1/q)} | ({b: (-oo, 1/q)} if b != 0 else {}),
            birth=a * (q**-x - b*q),
            death=q**-x - 1,
            eigenvalue=(q**-n - 1) * (1 - a*b*q**(n + 1)),
            eta=1 - q**x,
            weight=q_rising(b*q, q, x) * (a*q)**x / q_rising(q, q, x),
            dn_squared=(
                q_rising(b*q, a*b*q, q, n) * a**n * q**(n**2) / q_rising(q, a*q, q, n)
                * (1 - a*b*q**(2*n + 1)) / (1 - a*b*q),
                q_rising(a*q, q, oo) / q_rising(a*b*q**2, q, oo),
            ),
            polynomial=phi([q**-n, a*b*q**(n + 1), q**-x], [b*q], q, q**x/a),
            caveats={
                a > 1: "for a > 1 the chain reaches infinity in finite time; "
                "the results describe the process that is reflected there"
            },
        )


class LittleQLaguerre(Family):
    """Little q-Jacobi at b = 0."""

    title = "little q-Laguerre"

    @staticmethod
    def define(a: Symbol, q: Symbol) -> Definition:
        return LittleQJacobi.define(a, S.Zero, q)


class QBessel(Family):
    """A constant birth rate, and a death rate that grows like q^(−x)."""

    title = "q-Bessel"

    @staticmethod
    def define(a: Symbol, q: Symbol) -> Definition:
        return Definition(
            ranges={a: (0, oo)},
            birth=a,
            death=q**-x - 1,
            eigenvalue=(q**-n - 1) * (1 + a*q**n),
            eta=1 - q**x,
            weight=a**x * q**(x*(x + 1)/2) / q_rising(q, q, x),
            dn_squared=(
                a**n * q**(n*(3*n - 1)/2) * q_rising(-a, q, n) / q_rising(q, q, n) * (1 + a*q**(2*n)) / (1 + a),
                1 / q_rising(-a*q, q, oo),
            ),
            polynomial=phi([q**-n, -a*q**n, q**-x], [], q, -q**x/a),
        )
