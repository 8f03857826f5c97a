"""The general-purpose routes that bdexact is compared with.

Each function prepares the matrix and returns the work to be timed, which gives P(N/2, N/3), or P(3, 1) on a half-line.
"""

import math

import mpmath
import numpy as np
import sympy
from flint import arb_mat, ctx, fmpq, fmpq_mat


def _entry(family):
    return (3, 1) if family.N is None else (family.N // 2, family.N // 3)


def _exact(matrix):
    return fmpq_mat([[fmpq(entry.p, entry.q) for entry in row] for row in matrix.tolist()])


def _float_rates(family):
    return (np.array([float(rate(x)) for x in range(family.N + 1)]) for rate in (family.birth, family.death))


def ball_exponential(family, time, last=None):
    generator = _exact(family.matrix("L_BD", states=last and range(last + 1)) * time)

    def work():
        with ctx.workprec(256):
            return arb_mat(generator).exp()[_entry(family)].mid().str(20, radius=False)

    return work


def mpmath_exponential(family, time):
    generator = mpmath.matrix((family.matrix("L_BD") * time).evalf(50).tolist())
    return lambda: mpmath.expm(generator)[_entry(family)]


def eigensolver(family, time, entry=None):
    from scipy.linalg import eigh_tridiagonal

    (birth, death), (end, start) = _float_rates(family), entry or _entry(family)

    def work():
        energies, vectors = eigh_tridiagonal(birth + death, -np.sqrt(birth[:-1] * death[1:]))
        gauge = np.sqrt(np.prod(birth[start:end] / death[start + 1 : end + 1]))
        return gauge * np.sum(np.exp(-energies * float(time)) * vectors[end] * vectors[start])

    return work


def krylov(family, time):
    from scipy.sparse import diags
    from scipy.sparse.linalg import expm_multiply

    (birth, death), (end, start) = _float_rates(family), _entry(family)
    generator = diags([birth[:-1], -birth - death, death[1:]], [-1, 0, 1], format="csr") * float(time)
    initial = (np.arange(family.N + 1) == start).astype(float)
    return lambda: expm_multiply(generator, initial)[end]


def exact_power(family, count):
    step = _exact(family.discrete(sympy.Rational(1, family.N**2)).matrix())

    def work():
        entry = (step**count)[_entry(family)]
        return int(entry.p) / int(entry.q)

    return work


def symbolic_exponential(family, time):
    generator, t = family.matrix("L_BD"), sympy.Symbol("t")
    return lambda: (generator * t).exp()[_entry(family)].subs(t, time).evalf(20)


def urn_by_stepping(N):
    states = np.arange(N + 1)
    up, down = (N - states[:-1]) / (2 * N), states[1:] / (2 * N)
    stationary = np.exp(
        [math.lgamma(N + 1) - math.lgamma(x + 1) - math.lgamma(N - x + 1) - N * math.log(2) for x in states]
    )
    law, count = (states == 0).astype(float), 0
    while np.abs(law - stationary).sum() > 0.5:
        following = law / 2
        following[1:] += law[:-1] * up
        following[:-1] += law[1:] * down
        law, count = following, count + 1
    return count
