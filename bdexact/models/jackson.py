"""The processes whose stationary distributions are Jackson measures, in the parameters of Koekoek and Swarttouw."""

from collections.abc import Callable
from dataclasses import replace

import sympy

from ..catalogue import DualBigQJacobi, DualBigQLaguerre, QCharlier
from ..core.pickling import by_keywords
from ..objects.aliases import Scalar
from ..objects.family import Family
from ..objects.subject import system_of
from ..objects.two_half_lines import TwoHalfLines
from ..processes.formulas.definition import Definition
from ..processes.formulas.duality import joined_system


class _AtMinusA(Family):
    """q-Charlier in the parameter of Al-Salam–Carlitz I, so that tables and messages speak of that one."""

    title = "Al-Salam–Carlitz I"
    _established = True

    @staticmethod
    def define(a: sympy.Symbol, q: sympy.Symbol) -> Definition:
        return replace(QCharlier.define(-a, q), ranges={a: (-sympy.oo, 0)}, involution={a: 1 / a})


def _named(
    model: Callable[..., TwoHalfLines], title: str, cls: type[Family], **values: Scalar | None
) -> TwoHalfLines[Family]:
    given = {name: value for name, value in values.items() if value is not None}
    family = original = cls(**given)
    if cls is _AtMinusA:
        original = QCharlier(a=-family.parameters["a"], q=family.parameters["q"])
    call = f"{model.__name__}({repr(family).partition('(')[2]}"
    system = joined_system(system_of(family), title)
    return TwoHalfLines(system, title, original, call, by_keywords(model, **given))


def big_q_jacobi(
    *, a: Scalar | None = None, b: Scalar | None = None, c: Scalar | None = None, q: Scalar | None = None
) -> TwoHalfLines[Family]:
    """The eigenvectors are P_n(y; a, b, c; q), with y = a q^(m+1) at the state m, and c q^(m+1) at −1−m."""
    return _named(big_q_jacobi, "big q-Jacobi", DualBigQJacobi, a=a, b=b, c=c, q=q)


def big_q_laguerre(
    *, a: Scalar | None = None, b: Scalar | None = None, q: Scalar | None = None
) -> TwoHalfLines[Family]:
    """The eigenvectors are P_n(y; a, b; q), with y = a q^(m+1) at the state m, and b q^(m+1) at −1−m."""
    return _named(big_q_laguerre, "big q-Laguerre", DualBigQLaguerre, a=a, b=b, q=q)


def al_salam_carlitz_i(*, a: Scalar | None = None, q: Scalar | None = None) -> TwoHalfLines[Family]:
    """The eigenvectors are U_n^(a)(y; q) with a < 0, and y = q^m at the state m, and a q^m at −1−m.

    At a = −1 they are the discrete q-Hermite I polynomials.

    >>> al_salam_carlitz_i(a=-1, q="1/2").dual()
    QCharlier(a=1, q='1/2')
    """
    return _named(al_salam_carlitz_i, _AtMinusA.title, _AtMinusA, a=a, q=q)


JACKSON_MODELS: dict[str, Callable[..., TwoHalfLines]] = {
    model.__name__.replace("_", "-"): model for model in (big_q_jacobi, big_q_laguerre, al_salam_carlitz_i)
}
