"""The families of basic hypergeometric polynomials on the lattice 0..N."""

from sympy import Symbol, oo

from ..core.symbols import n, x
from ..objects.family import Family
from ..processes.formulas.definition import Definition
from ..special import QBinomial
from .notation import d_tilde, phi, q_rising

# fmt: off


class AffineQKrawtchouk(Family):
    """Rates quadratic in q^x (Sasaki §4.5)."""

    title = "affine q-Krawtchouk"

    @staticmethod
    def define(N: Symbol, p: Symbol, q: Symbol) -> Definition:
        return Definition(
            ranges={p: (0, 1/q)},
            birth=(q**(x - N) - 1) * (1 - p*q**(x + 1)),
            death=p * q**(x - N) * (1 - q**x),
            eigenvalue=q**-n - 1,
            eta=q**-x - 1,
            weight=QBinomial(N, x, q) * q_rising(p*q, q, x) / (p*q)**x,
            dn_squared=(QBinomial(N, n, q) * q_rising(p*q, q, n) / (p*q)**n, (p*q)**N),
            polynomial=phi([q**-n, q**-x, 0], [p*q, q**-N], q, q),
        )


class QKrawtchouk(Family):
    """Rates linear in q^x (Sasaki §4.6)."""

    title = "q-Krawtchouk"

    @staticmethod
    def define(N: Symbol, p: Symbol, q: Symbol) -> Definition:
        return Definition(
            ranges={p: (0, oo)},
            birth=q**(x - N) - 1,
            death=p * (1 - q**x),
            eigenvalue=(q**-n - 1) * (1 + p*q**n),
            eta=q**-x - 1,
            weight=QBinomial(N, x, q) * p**-x * q**(x*(x - 1)/2 - x*N),
            dn_squared=(
                QBinomial(N, n, q) * q_rising(-p, q, n) / (q_rising(-p*q**(N + 1), q, n) * p**n * q**(n*(n + 1)/2))
                * (1 + p*q**(2*n)) / (1 + p),
                p**N * q**(N*(N + 1)/2) / q_rising(-p*q, q, N),
            ),
            polynomial=phi([q**-n, q**-x, -p*q**n], [q**-N, 0], q, q),
        )


class QuantumQKrawtchouk(Family):
    """Rates quadratic in q^x, and a spectrum below 1 (Sasaki §4.7)."""

    title = "quantum q-Krawtchouk"

    @staticmethod
    def define(N: Symbol, p: Symbol, q: Symbol) -> Definition:
        return Definition(
            ranges={p: (q**-N, oo)},
            birth=q**x * (q**(x - N) - 1) / p,
            death=(1 - q**x) * (1 - q**(x - N - 1)/p),
            eigenvalue=1 - q**n,
            eta=q**-x - 1,
            weight=QBinomial(N, x, q) * p**-x * q**(x*(x - 1 - N)) / q_rising(q**-N/p, q, x),
            dn_squared=(QBinomial(N, n, q) * p**-n * q**(-N*n) / q_rising(q**-n/p, q, n), q_rising(q**-N/p, q, N)),
            polynomial=phi([q**-n, q**-x], [q**-N], q, p*q**(n + 1)),
        )


class QHahn(Family):
    """Rates quadratic in q^x (Sasaki §4.8)."""

    title = "q-Hahn"

    @staticmethod
    def define(N: Symbol, a: Symbol, b: Symbol, q: Symbol) -> Definition:
        return Definition(
            ranges={a: (0, 1), b: (0, 1)},
            birth=(1 - a*q**x) * (q**(x - N) - 1),
            death=a/q * (1 - q**x) * (q**(x - N) - b),
            eigenvalue=(q**-n - 1) * (1 - a*b*q**(n - 1)),
            eta=q**-x - 1,
            weight=QBinomial(N, x, q) * q_rising(a, q, x) * q_rising(b, q, N - x) / (q_rising(b, q, N) * a**x),
            dn_squared=(
                QBinomial(N, n, q) * q_rising(a, a*b/q, q, n) / (q_rising(a*b*q**N, b, q, n) * a**n)
                * (1 - a*b*q**(2*n - 1)) / (1 - a*b/q),
                q_rising(b, q, N) * a**N / q_rising(a*b, q, N),
            ),
            polynomial=phi([q**-n, a*b*q**(n - 1), q**-x], [a, q**-N], q, q),
        )


class DualQHahn(Family):
    """q-Hahn with the roles of n and x exchanged (Sasaki §4.9)."""

    title = "dual q-Hahn"

    @staticmethod
    def define(N: Symbol, a: Symbol, b: Symbol, q: Symbol) -> Definition:
        return Definition(
            ranges={a: (0, 1), b: (0, 1)},
            birth=(q**(x - N) - 1) * (1 - a*q**x) * (1 - a*b*q**(x - 1))
            / ((1 - a*b*q**(2*x - 1)) * (1 - a*b*q**(2*x))),
            death=a * q**(x - N - 1) * (1 - q**x) * (1 - a*b*q**(x + N - 1)) * (1 - b*q**(x - 1))
            / ((1 - a*b*q**(2*x - 2)) * (1 - a*b*q**(2*x - 1))),
            eigenvalue=q**-n - 1,
            eta=(q**-x - 1) * (1 - a*b*q**(x - 1)),
            weight=QBinomial(N, x, q) * q_rising(a, a*b/q, q, x) / (q_rising(a*b*q**N, b, q, x) * a**x)
            * (1 - a*b*q**(2*x - 1)) / (1 - a*b/q),
            dn_squared=(
                QBinomial(N, n, q) * q_rising(a, q, n) * q_rising(b, q, N - n) / (q_rising(b, q, N) * a**n),
                q_rising(b, q, N) * a**N / q_rising(a*b, q, N),
            ),
            polynomial=phi([q**-n, a*b*q**(x - 1), q**-x], [a, q**-N], q, q),
        )


class QRacah(Family):
    """The top of the discrete q-Askey scheme (Sasaki §4.10).

    >>> chain = QRacah(N=5, a="1/701", b="3/7", d="1/3", q="2/5").continuous()
    >>> chain.probability(start=1, end=3, time="1/10", digits=20)
    0.28560619157266202025
    """

    title = "q-Racah"

    @staticmethod
    def define(N: Symbol, a: Symbol, b: Symbol, d: Symbol, q: Symbol) -> Definition:
        c, dt = Symbol("c"), d_tilde
        return Definition(
            where={c: q**-N, dt: a*b*c / (d*q)},
            ranges={d: (0, 1), a: (0, q**N * d), b: (q*d, 1)},
            birth=-((1 - a*q**x) * (1 - b*q**x) * (1 - c*q**x) * (1 - d*q**x))
            / ((1 - d*q**(2*x)) * (1 - d*q**(2*x + 1))),
            death=-dt * (1 - d/a*q**x) * (1 - d/b*q**x) * (1 - d/c*q**x) * (1 - q**x)
            / ((1 - d*q**(2*x - 1)) * (1 - d*q**(2*x))),
            eigenvalue=(q**-n - 1) * (1 - dt*q**n),
            eta=(q**-x - 1) * (1 - d*q**x),
            weight=q_rising(a, b, c, d, q, x) / (q_rising(d*q/a, d*q/b, d*q/c, q, q, x) * dt**x)
            * (1 - d*q**(2*x)) / (1 - d),
            dn_squared=(
                q_rising(a, b, c, dt, q, n) / (q_rising(dt*q/a, dt*q/b, dt*q/c, q, q, n) * d**n)
                * (1 - dt*q**(2*n)) / (1 - dt),
                (-1)**N * q_rising(d*q/a, d*q/b, d*q/c, q, N) * dt**N * q**(N*(N + 1)/2)
                / (q_rising(dt*q, q, N) * q_rising(d*q, q, 2*N)),
            ),
            polynomial=phi([q**-n, dt*q**n, q**-x, d*q**x], [a, b, c], q, q),
            twist={a: d*q/a, c: d*q/c},
            twist_factor=a*c / (d*q),
        )


class DualQKrawtchouk(Family):
    """q-Krawtchouk with the roles of n and x exchanged."""

    title = "dual q-Krawtchouk"

    @staticmethod
    def define(N: Symbol, c: Symbol, q: Symbol) -> Definition:
        return Definition(
            ranges={c: (-oo, 0)},
            birth=(q**(x - N) - 1) * (1 - c*q**(x - N)) / ((1 - c*q**(2*x - N)) * (1 - c*q**(2*x + 1 - N))),
            death=-c * q**(2*x - 2*N - 1) * (1 - q**x) * (1 - c*q**x)
            / ((1 - c*q**(2*x - 1 - N)) * (1 - c*q**(2*x - N))),
            eigenvalue=q**-n - 1,
            eta=(q**-x - 1) * (1 - c*q**(x - N)),
            weight=QBinomial(N, x, q) * q_rising(c*q**-N, q, x) * q**(N*x - x*(x + 1)/2)
            / (q_rising(c*q, q, x) * (-c)**x) * (1 - c*q**(2*x - N)) / (1 - c*q**-N),
            dn_squared=(QBinomial(N, n, q) * (-c)**-n * q**(n*(n - 1)/2), 1 / q_rising(1/c, q, N)),
            polynomial=phi([q**-n, q**-x, c*q**(x - N)], [q**-N, 0], q, q),
        )
