"""The paper's matrices and their spectral representations."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import sympy
from flint import arb_mat
from sympy.polys.domains import EXRAW
from sympy.polys.matrices import DomainMatrix

from ..arithmetic.digits import Digits, Enclosure, wants_doubles
from ..core import limits
from ..core.balls import Number
from ..core.errors import InputError
from ..core.names import match_name
from ..processes.evaluation import Evaluator, evaluate
from ..processes.inputs import read_states
from ..processes.system import System
from . import Answer

Matrix: TypeAlias = Any  # of sympy, flint or numpy, as ``digits`` decides
Entry = Callable[[Evaluator, int, int], Number]  # called only for neighbouring or equal states


def _h_tilde(at: Evaluator, row: int, column: int) -> Number:
    if row == column:
        return at("birth", row) + at("death", row)
    return -at("birth" if column > row else "death", row)


def generator(at: Evaluator, row: int, column: int) -> Number:
    return -_h_tilde(at, column, row)


def _h(at: Evaluator, row: int, column: int) -> Number:
    if row == column:
        return _h_tilde(at, row, row)
    return -at.sqrt(at("birth", min(row, column)) * at("death", max(row, column)))


def _a(at: Evaluator, row: int, column: int) -> Number:
    if row == column:
        return 0 if row == at.system.last else at.sqrt(at("birth", row))
    return -at.sqrt(at("death", column)) if column > row else 0


def _phi(at: Evaluator, row: int, column: int) -> Number:
    return at.sqrt(at("weight", row)) if row == column else 0


_ENTRIES: dict[str, Entry] = {"H_tilde": _h_tilde, "H": _h, "A": _a, "Phi": _phi, "L_BD": generator}
# Each of these is sign · Φ^power H Φ^(−power).
_SIMILAR = {"H_tilde": (1, -1), "H": (1, 0), "L_BD": (-1, 1)}


def read_block(states: object, system: System) -> list[int]:
    return read_states(states, system, limit=limits.MATRIX_ORDER - 1)


def as_matrix(entries: Sequence[Answer], width: int, digits: Digits, *, by_rows: bool = False) -> Matrix:
    """From entries listed row by row, in the kind of matrix that holds such numbers."""
    shape = len(entries) // width, width
    if wants_doubles(digits):
        import numpy  # only now, since it takes long to import

        matrix: Matrix = numpy.array(entries, dtype=float).reshape(shape)
    elif isinstance(digits, Enclosure):
        matrix = arb_mat(*shape, list(entries))
    else:
        matrix = _sympy_matrix(entries, shape)
    return matrix.transpose() if by_rows else matrix


def _sympy_matrix(entries: Sequence[Answer], shape: tuple[int, int]) -> sympy.Matrix:
    """sympy's constructor takes longer to inspect a Float than it took to find it."""
    if not all(isinstance(entry, sympy.Float) or entry is sympy.S.Zero for entry in entries):
        return sympy.Matrix(*shape, list(entries))
    rows: dict[int, dict[int, sympy.Expr]] = {}
    for place, entry in enumerate(entries):
        if entry is not sympy.S.Zero:
            rows.setdefault(place // shape[1], {})[place % shape[1]] = entry
    return DomainMatrix(rows, shape, EXRAW).to_Matrix()


def banded(
    system: System, entry: Entry, rows: Sequence[int], columns: Sequence[int], digits: Digits, *inputs: sympy.Expr | int
) -> list[Answer]:
    """The entries of a tridiagonal matrix on the given rows and columns, row by row."""
    place = {column: j for j, column in enumerate(columns)}
    cells = [(i, row, column) for i, row in enumerate(rows) for column in (row - 1, row, row + 1) if column in place]
    values = evaluate(system, lambda at: [entry(at, row, column) for _, row, column in cells], digits, *inputs)
    entries: list[Answer] = [0] * (len(rows) * len(columns))
    for (i, _, column), value in zip(cells, values, strict=True):
        entries[i * len(columns) + place[column]] = value
    return entries


def named_matrix(system: System, name: str, states: object, digits: Digits) -> Matrix:
    block = read_block(states, system)
    entry = _ENTRIES[match_name(name, _ENTRIES, "matrix")]
    return as_matrix(banded(system, entry, block, block, digits), len(block), digits)


def representation(
    system: System,
    eigenvalue: Callable[[Evaluator, Number, int], Number],
    power: int,
    states: object,
    levels: object,
    digits: Digits,
    *inputs: sympy.Expr | int,
) -> list[tuple[Answer, Matrix]]:
    """Pairs (eigenvalue, projector) for Φ^power f(H) Φ^(−power), where f is ``eigenvalue(at, E, level)``."""
    block, listed = read_block(states, system), read_states(levels, system, "levels")
    size = len(block) ** 2 + 1
    limits.require_within(size * len(listed), limits.MATRIX_ENTRIES, "the number of entries")

    def pair(at: Evaluator, level: int, second: bool) -> list[Number]:
        source, energy = (at.companion, at.second_eigenvalue(level)) if second else (at, at("eigenvalue", level))
        values = [at.second_polynomial(level, s) if second else at("polynomial", level, s) for s in block]
        left, right = (
            [_half_power(at, state, 1 + side * power) * value for state, value in zip(block, values, strict=True)]
            for side in (1, -1)
        )
        return [eigenvalue(at, energy, level), *(source("dn_squared", level) * u * v for u in left for v in right)]

    def build(at: Evaluator) -> list[Number]:
        sets = (False, True) if system.second_set else (False,)
        return [value for level in listed for second in sets for value in pair(at, level, second)]

    flat = evaluate(system, build, digits, *inputs)
    return [(flat[i], as_matrix(flat[i + 1 : i + size], len(block), digits)) for i in range(0, len(flat), size)]


def _half_power(at: Evaluator, state: int, halves: int) -> Number:
    return at.sqrt(at("weight", state)) if halves == 1 else at("weight", state) ** (halves // 2)


def named_representation(
    system: System, name: str, states: object, levels: object, digits: Digits
) -> list[tuple[Answer, Matrix]]:
    name = match_name(name, _ENTRIES, "matrix")
    if name not in _SIMILAR:
        raise InputError(f"{name} is not similar to H; choose from {', '.join(_SIMILAR)}")
    sign, power = _SIMILAR[name]
    return representation(system, lambda at, energy, level: sign * energy, power, states, levels, digits)
