"""Inversion at time 1 by the trapezoid rule on a hyperbola, with a bound that holds for any choice of it."""

from typing import NamedTuple

from flint import acb, arb

from ...core.progress import track
from .anchors import Anchor
from .transform import Transform

UNBOUNDED = arb.pos_inf()


class Contour(NamedTuple):
    """The curves ζ = c − μ sin(β − iv), for real v, lean left from the vertical by β.

    c and μ are such that the curve with the inner angle has its vertex at the inner anchor, and likewise the outer.
    The nodes lie on the curve in between, at v = k·step for |k| ≤ nodes.
    """

    inner_angle: float
    angle: float
    outer_angle: float
    step: float
    nodes: int


def penalty(slant: arb) -> arb:
    """κ in |G(σ − a + ib)| ≤ G(σ) exp(κ m(σ) a), which holds when 0 ≤ a ≤ slant·|b|."""
    slant = slant.max(arb(1))
    return (slant + 1 / slant) / 2


def invert(inner: Anchor, outer: Anchor, contour: Contour) -> list[arb]:
    """Balls around P(x; 1) for the states of the anchors' window. They are not finite if the contour is unfit.

    In discrete time this is the part of P that is due to the positive eigenvalues.
    """
    inner_angle, angle, outer_angle, step = map(arb, contour[:4])
    in_order = 0 < outer_angle < angle < inner_angle < arb.pi() / 2 and outer.exponent > inner.exponent
    if not (in_order and step > 0 and contour.nodes > 0):
        return [arb(0, UNBOUNDED)] * len(inner.values)
    time = inner.window.time
    scale = -time.point(inner.exponent - outer.exponent) / (inner_angle.sin() - outer_angle.sin())
    inner_step = time.one_step(inner.exponent)

    transform, sums = Transform(inner), [acb(0)] * len(inner.values)
    for k in track(range(contour.nodes + 1), "contour nodes", contour.nodes + 1):
        sine, cosine = acb(angle, -k * step).sin_cos()
        node = (inner_angle.sin() - sine) * scale
        shrinking = 1 - node * time.tick
        weight = (-time.exponent(-node)).exp() / shrinking**2 * cosine * (2 if k else 1)
        values = transform(node * inner_step / shrinking)
        sums = [total + weight * value for total, value in zip(sums, values, strict=True)]
        if k == 0:
            peaks = [abs(weight * value) / angle.cos() for value in values]

    # Each of these is to be multiplied by G at its anchor, or by the term at the vertex.
    unit = scale * step / (2 * arb.pi()) * inner.exponent.exp() * inner_step
    inner_error = _aliasing(inner, scale, inner_angle, (inner_angle - angle) / step) / inner_step
    outer_error = _aliasing(outer, scale, outer_angle, (angle - outer_angle) / step) + _omitted(outer, scale, contour)
    outer_error /= inner_step
    distortion = transform.distortion()
    peak_error = unit * distortion * (1 + distortion) * 2 * sum((k * step).cosh() for k in range(contour.nodes + 1))
    errors = (
        inner_error * inner_value + outer_error * outer_value + peak_error * peak
        for inner_value, outer_value, peak in zip(inner.values, outer.values, peaks, strict=True)
    )
    return [
        unit * total.real + arb(0, error.abs_upper() if error.is_finite() else UNBOUNDED)
        for total, error in zip(sums, errors, strict=True)
    ]


def _kernel(at: Anchor) -> arb:
    return at.exponent.exp() * at.window.time.one_step(at.exponent) ** 2


def _aliasing(at: Anchor, scale: arb, angle: arb, steps_away: arb) -> arb:
    """The part of the strip theorem's bound that is due to the edge through this anchor."""
    decay = 1 - penalty(angle.tan()) * at.delay
    if not decay > 0:
        return UNBOUNDED
    along_edge = _kernel(at) * (scale + 1 / (decay * angle.sin())) / arb.pi()
    return along_edge / (2 * arb.pi() * steps_away).expm1()


def _omitted(outer: Anchor, scale: arb, contour: Contour) -> arb:
    """A bound on the terms beyond the last node."""
    angle, step = arb(contour.angle), arb(contour.step)
    last = step * contour.nodes
    depth = scale * (angle.sin() * last.cosh() - arb(contour.outer_angle).sin())
    decay = 1 - penalty(angle.tan() / last.tanh()) * outer.delay
    if not decay > 0:
        return UNBOUNDED
    fallen = _kernel(outer) * (-decay * outer.window.time.exponent(depth)).exp()
    return fallen * step.exp() / (arb.pi() * decay * angle.sin() * last.tanh())
