"""Well-known models in their own parameters. Each is a family, so everything a family offers applies."""

from collections.abc import Callable
from typing import Any

import sympy

from ..arithmetic.constants import is_zero, sign
from ..arithmetic.reading import read_integer, read_number
from ..catalogue import Charlier, Hahn, Krawtchouk, Meixner
from ..core.errors import InputError, brief
from ..objects.family import Family, at_values


def _positive(value: Any, name: str) -> sympy.Expr:
    number = read_number(value, name)
    if number.is_number and sign(number) <= 0:
        raise InputError(f"{name} = {brief(number)} must be positive")
    return number


def _size(value: Any, name: str) -> sympy.Expr:
    number = read_number(value, name)
    return sympy.Integer(read_integer(number, name, 1)) if number.is_number else number


def ehrenfest(N: Any, *, inflow: Any = 1, outflow: Any = 1) -> Family:
    """N balls in two urns, x of them in the first: B = inflow·(N − x) and D = outflow·x.

    ``ehrenfest(N).discrete()`` is the classical urn, and a step of 1/(2N) makes it lazy.

    >>> ehrenfest(4)
    Krawtchouk(N=4, p='1/2', scale=2)
    """
    inflow, outflow = _positive(inflow, "inflow"), _positive(outflow, "outflow")
    return at_values(Krawtchouk, N=N, p=inflow / (inflow + outflow), scale=inflow + outflow)


def machine_repair(machines: Any, *, failure: Any, repair: Any) -> Family:
    """x machines are down, each repaired on its own: B = failure·(machines − x) and D = repair·x."""
    rates = {"inflow": _positive(failure, "failure"), "outflow": _positive(repair, "repair")}
    return ehrenfest(_size(machines, "machines"), **rates)


def bernoulli_laplace(left: Any, right: Any = None, *, red: Any = None) -> Family:
    """Two urns swap a ball at a time. Of the ``red`` balls, x are in the left urn.

    B = (left − x)(red − x) and D = x (right − red + x), so the classical chain has a step of 1/(left·right).
    By default the urns are equal, and there are as many red balls as the smaller urn holds.
    """
    left = _size(left, "left")
    right = left if right is None else _size(right, "right")
    red = sympy.Min(left, right) if red is None else _size(red, "red")
    if (red - right).is_positive:
        raise InputError(f"red = {red} exceeds right = {right}, so x could not be 0; count the other colour or urn")
    last = sympy.Min(left, red)
    return at_values(Hahn, N=last, a=-sympy.Max(left, red), b=red - right - last, scale=-1)


def moran(N: Any, *, u: Any, v: Any) -> Family:
    """x of N individuals carry an allele, which mutates away with probability u and arises with probability v.

    B = (N − x)((1 − u)x + v(N − x))/N² and D = x((1 − v)(N − x) + ux)/N². A step of 1 is one replacement.
    """
    N, u, v = _size(N, "N"), _positive(u, "u"), _positive(v, "v")
    for name, probability in (("u", u), ("v", v)):
        if probability.is_number and sign(probability - 1) > 0:
            raise InputError(f"{name} = {brief(probability)} is a probability, and must not exceed 1")
    fidelity = 1 - u - v
    if is_zero(fidelity):
        return at_values(Krawtchouk, N=N, p=v, scale=1 / N)
    return at_values(Hahn, N=N, a=v * N / fidelity, b=u * N / fidelity, scale=fidelity / N**2)


def mm_infinity(*, arrival: Any, service: Any) -> Family:
    """The M/M/∞ queue: B = arrival and D = service·x."""
    arrival, service = _positive(arrival, "arrival"), _positive(service, "service")
    return at_values(Charlier, a=arrival / service, scale=service)


def linear_growth(*, birth: Any, death: Any, immigration: Any) -> Family:
    """B = birth·x + immigration and D = death·x, with birth < death."""
    death, immigration = _positive(death, "death"), _positive(immigration, "immigration")
    if read_number(birth, "birth") == 0:
        return mm_infinity(arrival=immigration, service=death)
    birth = _positive(birth, "birth")
    if (death - birth).is_number and sign(death - birth) <= 0:
        raise InputError(f"birth = {brief(birth)} must be less than death = {brief(death)}, or there is no equilibrium")
    return at_values(Meixner, beta=immigration / birth, c=birth / death, scale=death - birth)


MODELS: dict[str, Callable[..., Family]] = {
    model.__name__.replace("_", "-"): model
    for model in (ehrenfest, bernoulli_laplace, moran, mm_infinity, machine_repair, linear_growth)
}
