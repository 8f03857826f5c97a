"""What the public methods accept and return."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Protocol, SupportsFloat, TypeAlias

import sympy
from flint import arb, arb_mat, fmpq, fmpz


class ArrayLike(Protocol):
    """A numpy array, or what converts to one, such as a pandas Series."""

    def __array__(self) -> Any: ...


if TYPE_CHECKING:
    import numpy as np

    Array: TypeAlias = np.ndarray
    Seed: TypeAlias = int | np.random.Generator | None
else:  # numpy is loaded only when it is needed
    Array, Seed = ArrayLike, object

# Accepted. Text is exact, as in "3/7", and a sympy expression may hold symbols.
Scalar: TypeAlias = int | float | str | Decimal | fmpz | fmpq | sympy.Expr | SupportsFloat
Scalars: TypeAlias = Scalar | Sequence[Any] | ArrayLike  # these broadcast, and lists may be nested
Selection: TypeAlias = Iterable[Scalar] | None  # some states or levels; None is all of them
StateSet: TypeAlias = Scalar | Collection[Scalar]  # one state, or any of several
Initial: TypeAlias = Scalar | Mapping[Any, Scalar] | Sequence[Scalar] | ArrayLike  # a state, or probabilities by state
OfState: TypeAlias = Scalar | Callable[[int], Scalar] | Sequence[Scalar] | ArrayLike  # a formula in x, or its values
Formula: TypeAlias = Scalar | tuple[Scalar, ...]  # a tuple is a product, whose factors are kept apart

# Returned: by default sympy's numbers, floats for ``digits=float``, and balls for ``digits=Enclosure(k)``.
Value: TypeAlias = sympy.Expr | float | arb
Values: TypeAlias = Value | Array  # an array if an argument was one
Vector: TypeAlias = list[Value] | Array  # an array for ``digits=float``
Matrix: TypeAlias = sympy.Matrix | arb_mat | Array
