"""The errors and the warning that bdexact raises."""

_BRIEF_WIDTH = 60  # characters


class BDExactError(Exception):
    """The base of every error that bdexact raises."""


class InputError(BDExactError, ValueError):
    """Bad input. The message names the cause and what is allowed."""


class LimitError(InputError):
    """A size past one of the documented limits."""


class PoleError(InputError):
    """A formula has no finite value at the point asked for."""


class PrecisionError(BDExactError):
    """The digits asked for could not be established."""


class Unsupported(BDExactError):
    """An expression is outside the class that an exact method handles."""


class TooLarge(LimitError, Unsupported):
    """An expression is too large to be written out. Another method may still answer."""


class NotReal(InputError, Unsupported):
    """A complex number stands where a real one is needed."""


class UnknownTail(InputError, Unsupported):
    """An answer depends on what happens far out on a half-line, and that cannot be bounded."""


class BDExactWarning(UserWarning):
    """A result is right but is easily misread."""


def brief(value: object, width: int = _BRIEF_WIDTH) -> str:
    """A value as it may stand in a one-line message."""
    try:
        text = " ".join((repr(value) if isinstance(value, str) else str(value)).split())
    except ValueError:  # Python refuses to print very long integers
        return "a number with thousands of digits"
    return text if len(text) <= width else text[: width - 3] + "..."
