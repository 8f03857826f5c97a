"""Inversion at time 1 by the trapezoid rule on a hyperbola, with a bound that holds for any choice of it."""

from typing import NamedTuple

from flint import acb, arb

from ...core.progress import track
from .anchors import Anchor
from .transform import Transform

UNBOUNDED = arb.pos_inf()


class Contour(NamedTuple):
    """The curves s = c − μ sin(β − iv), for real v, lean left from the vertical by β.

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
    """Balls around P(x; 1) for the states of the anchors' window. They are not finite if the contour is unfit."""
    inner_angle, angle, outer_angle, step = map(arb, contour[:4])
    if not (0 < outer_angle < angle < inner_angle < arb.pi() / 2 and step > 0 and outer.point > inner.point):
        return [arb(0, UNBOUNDED)] * len(inner.values)
    scale = (outer.point - inner.point) / (inner_angle.sin() - outer_angle.sin())
    transform = Transform(inner)
    sums = [acb(0)] * len(inner.values)
    for k in track(range(contour.nodes + 1), "contour nodes", contour.nodes + 1):
        sine, cosine = acb(angle, -k * step).sin_cos()
        z = (inner_angle.sin() - sine) * scale
        weight, values = z.exp() * cosine * (2 if k else 1), transform(z)
        sums = [total + weight * value for total, value in zip(sums, values, strict=True)]
        if k == 0:
            peaks = [abs(weight * value) / angle.cos() for value in values]
    unit = scale * step / (2 * arb.pi()) * inner.point.exp()

    inner_error = _aliasing(inner, scale, inner_angle, (inner_angle - angle) / step)
    outer_error = _aliasing(outer, scale, outer_angle, (angle - outer_angle) / step)
    outer_error += _omitted(outer, scale, contour)
    distortion = transform.distortion(arb.pi() / 2 + angle)
    lengths = 2 * sum((k * step).cosh() for k in range(contour.nodes + 1))
    peak_error = unit * lengths * distortion * (1 + distortion)
    errors = (
        inner_error * inner_value + outer_error * outer_value + peak_error * peak
        for inner_value, outer_value, peak in zip(inner.values, outer.values, peaks, strict=True)
    )
    return [
        unit * total.real + arb(0, error.abs_upper() if error.is_finite() else UNBOUNDED)
        for total, error in zip(sums, errors, strict=True)
    ]


def _aliasing(at: Anchor, scale: arb, angle: arb, steps_away: arb) -> arb:
    """The part of the strip theorem's bound that is due to the edge through this anchor, over G there."""
    decay = scale * angle.sin() * (1 - penalty(angle.tan()) * at.delay)
    if not decay > 0:
        return UNBOUNDED
    return scale / arb.pi() * at.point.exp() * (1 + 1 / decay) / (2 * arb.pi() * steps_away).expm1()


def _omitted(outer: Anchor, scale: arb, contour: Contour) -> arb:
    """A bound on the terms beyond the last node, over G at the outer anchor."""
    angle, step = arb(contour.angle), arb(contour.step)
    first = step * (contour.nodes + 1)
    depth = scale * (angle.sin() * first.cosh() - arb(contour.outer_angle).sin())
    decay = 1 - penalty(angle.tan() / first.tanh()) * outer.delay
    ratio = (step - decay * scale * angle.sin() * step * first.sinh()).exp()
    if not ratio < 1:
        return UNBOUNDED
    return scale * step / arb.pi() * first.cosh() * (outer.point - decay * depth).exp() / (1 - ratio)
