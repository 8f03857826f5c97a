"""The built-in families, in the order of R. Sasaki, arXiv:2106.03284, followed by six that it does not tabulate."""

from ..core.names import match_name
from ..objects.aliases import Scalar
from ..objects.family import Family
from .basic_finite import AffineQKrawtchouk, DualQHahn, DualQKrawtchouk, QHahn, QKrawtchouk, QRacah, QuantumQKrawtchouk
from .basic_half_line import AlSalamCarlitzII, LittleQJacobi, LittleQLaguerre, QBessel
from .ordinary import Charlier, DualHahn, Hahn, Krawtchouk, Meixner, Racah
from .two_sets import DualBigQJacobi, DualBigQLaguerre, QCharlier, QMeixner

_CATALOGUE: tuple[type[Family], ...] = (
    Krawtchouk,
    Hahn,
    DualHahn,
    Racah,
    AffineQKrawtchouk,
    QKrawtchouk,
    QuantumQKrawtchouk,
    QHahn,
    DualQHahn,
    QRacah,
    AlSalamCarlitzII,
    QMeixner,
    QCharlier,
    DualBigQJacobi,
    DualBigQLaguerre,
    Meixner,
    Charlier,
    LittleQJacobi,
    LittleQLaguerre,
    QBessel,
    DualQKrawtchouk,
)

for _family in _CATALOGUE:
    _family._established = True


def families() -> tuple[type[Family], ...]:
    """Every built-in family class."""
    return _CATALOGUE


def family(name: str, /, **parameters: Scalar) -> Family:
    """A built-in family by name.

    >>> family("Dual q-Hahn", N=4)
    DualQHahn(N=4)
    """
    by_name = {cls.name: cls for cls in _CATALOGUE}
    return by_name[match_name(name, by_name, "family")](**parameters)


def with_companions() -> list[Family]:
    """Every built-in family with symbolic parameters, each followed by its companion if it has one."""
    return [member for cls in _CATALOGUE for member in (cls(), cls().companion) if member is not None]
