"""A parser for numbers and formulas as people type them. Nothing here evaluates text as Python."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress

import sympy
from flint import fmpz
from sympy.logic.boolalg import Boolean

from . import limits
from .balls import enclose, working_precision
from .errors import BDExactError, InputError, LimitError, Unsupported, brief
from .floats import DIGITS_PER_BIT, DOUBLE_BITS

# A caller's own names. A function gets expressions, and a Python list for each [a, b, ...]. A constant may be infinite.
Names = Mapping[str, Callable[..., sympy.Expr] | sympy.Expr]

_SPELLINGS = str.maketrans(
    {"−": "-", "–": "-", "×": "*", "·": "*", "÷": "/", "⁄": "/", "π": " pi ", "²": "^2", "³": "^3"}
    | {"≤": "<=", "≥": ">=", "≠": "!="}
)
_NUMERAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_DECIMAL_COMMA = " ,"  # the token for a comma with a digit on either side
_TOKEN = re.compile(rf"\s*({_NUMERAL}|[^\W\d]\w*|\*\*|[<>=]=|!=(?!=)|[-+*/^()\[\],<>=!])")
_KEYWORDS = ("if", "else", "and", "or", "not")
_COMPARISONS = {"<": sympy.Lt, "<=": sympy.Le, ">": sympy.Gt, ">=": sympy.Ge, "==": sympy.Eq, "!=": sympy.Ne}
_EXTREMES = {"min": sympy.Min, "max": sympy.Max, "Min": sympy.Min, "Max": sympy.Max}
_FUNCTIONS = {name: getattr(sympy, name) for name in ("sqrt", "exp", "log", "sin", "cos", "tan", "floor", "ceiling")}
_FUNCTIONS |= {"ln": sympy.log, "ceil": sympy.ceiling, "abs": sympy.Abs, "Abs": sympy.Abs}
_CONSTANTS = {"pi": sympy.pi, "e": sympy.E, "E": sympy.E}
_EXAMPLES = "write it like 1/3, 0.1, 1e-3, 2^-10, sqrt(2) or exp(-1)"

# Past these, sympy would stall before the size of its result could be judged.
_SYMBOLIC_POWER = 1000  # of a base with symbols, which may be multiplied out
_RADICAND_DIGITS = 300  # sympy looks for square factors under a root
_ROOT_ORDER = 10_000  # and it raises such factors to powers of this size
_EXPONENT_BITS = 64  # of any rational in an exponent
_EXPONENT_SIZE = 10**15  # of an irrational exponent; a larger power is beyond even a ball
_EXPONENT_LENGTH = 8  # characters after the e of a numeral
_EXP_ARGUMENT = 2.4 * limits.INPUT_DIGITS  # a little over log(10) for each digit


def require_moderate(value: sympy.Expr, what: str) -> sympy.Expr:
    """Refuse a number that is too long, too large or too small to work with."""
    digits = _bits(value) * DIGITS_PER_BIT
    if value.is_number and not value.is_Rational and value.is_finite:
        with suppress(Unsupported), working_precision(DOUBLE_BITS):
            size = abs(enclose(value))
            digits = max(digits, abs(float(size.log())) / math.log(10)) if size > 0 else digits
        exponents = (power.exp for power in value.atoms(sympy.Pow, sympy.exp) if power.exp.is_number)
        if any(abs(exponent).evalf() > _EXPONENT_SIZE for exponent in exponents):
            raise _enormous(what)
    if digits > limits.INPUT_DIGITS:
        raise _enormous(what)
    return value


def _enormous(what: str) -> LimitError:
    return LimitError(f"{what} is enormous: a number may have at most {limits.INPUT_DIGITS:,} digits")


def _bits(value: sympy.Expr) -> int:
    """The length of the longest numerator or denominator in it."""
    return max((max(abs(part.p), part.q).bit_length() for part in value.atoms(sympy.Rational)), default=1)


def _as_number(value: sympy.Basic) -> sympy.Expr:
    return value if isinstance(value, sympy.Expr) else sympy.Piecewise((1, value), (0, True))


class Parser:
    """Recursive descent: cases > or > and > not > comparison > sum > product > signed > power > factorial > atom.

    A condition stays one through any brackets, and becomes 0 or 1 when arithmetic is done with it.
    """

    def __init__(self, text: str, what: str, symbols: bool, names: Names) -> None:
        limits.require_within(len(text), limits.TEXT_LENGTH, f"the length of the text for {what}")
        self.what, self.symbols, self.names = f"{what} = {brief(text)}", symbols, names
        self.depth = self.choices = 0
        source = text.translate(_SPELLINGS).strip()
        tokens, position = [], 0
        while position < len(source):
            match = _TOKEN.match(source, position)
            if match is None:
                raise self.error(f"unexpected {source[position:].lstrip()[0]!r}")
            position = match.end()
            is_between_digits = re.fullmatch("[0-9],[0-9]", source[max(position - 2, 0) : position + 1])
            tokens.append(_DECIMAL_COMMA if is_between_digits else match[1])
        self.tokens = ["", *reversed(tokens)]

    def error(self, cause: str) -> InputError:
        kind, advice = ("formula", "write it like (N-x)*(x+1/2) or 1-q^x") if self.symbols else ("number", _EXAMPLES)
        return InputError(f"{self.what} is not a {kind} ({cause}); {advice}")

    def unexpected(self, token: str) -> InputError:
        if token == _DECIMAL_COMMA:
            return InputError(f"{self.what} has a decimal comma; write a decimal point, and no digit groups")
        if token == ",":
            functions = [name for name, meaning in self.names.items() if not isinstance(meaning, sympy.Expr)]
            known = ", ".join(["min", "max", *functions])
            return self.error(f"unexpected ',': the functions that take several arguments are {known}")
        return self.error(f"unexpected {brief(token)}" + (": to compare, write ==" if token == "=" else ""))

    def take(self, *expected: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in expected else None

    def take_in_formula(self, *expected: str) -> str | None:
        return self.take(*expected) if self.symbols else None

    def finish(self) -> None:
        if self.tokens[-1]:
            raise self.unexpected(self.tokens[-1])

    def close(self, bracket: str) -> None:
        if not self.take(bracket):
            raise self.unexpected(self.tokens[-1]) if self.tokens[-1] else self.error("a bracket is not closed")

    @contextmanager
    def nested(self) -> Iterator[None]:
        self.depth += 1
        limits.require_within(self.depth, limits.TEXT_NESTING, f"the nesting of {self.what}")
        yield
        self.depth -= 1

    def count_choices(self, count: int) -> None:
        """sympy compares the parts of a minimum or a condition in pairs, so their number is limited."""
        self.choices += count
        limits.require_within(self.choices, limits.TEXT_COMPARISONS, f"the number of comparisons in {self.what}")

    def checked(self, value: sympy.Expr) -> sympy.Expr:
        factors = (factor for term in sympy.Add.make_args(value) for factor in sympy.Mul.make_args(term))
        if value.has(sympy.zoo, sympy.nan) or any(factor in (sympy.oo, -sympy.oo) for factor in factors):
            raise self.error("it divides by zero or is infinite")
        if value.has(sympy.I):
            raise self.error("it is not real")
        return require_moderate(value, self.what)

    def applied(self, name: str, function: Callable[..., sympy.Basic], *arguments: object) -> sympy.Basic:
        try:
            return function(*arguments)
        except BDExactError:
            raise
        except (TypeError, ValueError, AttributeError):  # how sympy refuses a wrong number or kind of arguments
            raise self.error(f"{name} does not take these arguments") from None

    def as_condition(self, value: sympy.Basic) -> Boolean:
        if isinstance(value, sympy.Expr):
            raise self.error(f"{brief(value)} is not a condition such as x < 3")
        return value

    def formula(self) -> sympy.Expr:
        """The whole text."""
        value = _as_number(self.cases())
        self.finish()
        return value

    def number(self) -> sympy.Expr:
        return _as_number(self.sum())

    def cases(self) -> sympy.Basic:
        value, branches = self.disjunction(), []
        while self.take_in_formula("if"):
            branches.append((_as_number(value), self.as_condition(self.disjunction())))
            if not self.take("else"):
                raise self.unexpected(self.tokens[-1]) if self.tokens[-1] else self.error("an if has no else")
            value = self.disjunction()
        return sympy.Piecewise(*branches, (_as_number(value), True)) if branches else value

    def disjunction(self) -> sympy.Basic:
        return self.joined("or", sympy.Or, lambda: self.joined("and", sympy.And, self.negation))

    def joined(self, word: str, join: Callable[..., Boolean], part: Callable[[], sympy.Basic]) -> sympy.Basic:
        parts = [part()]
        while self.take_in_formula(word):
            parts.append(part())
        return parts[0] if len(parts) == 1 else join(*map(self.as_condition, parts))

    def negation(self) -> sympy.Basic:
        if not self.take_in_formula("not"):
            return self.comparison()
        with self.nested():
            return sympy.Not(self.as_condition(self.negation()))

    def comparison(self) -> sympy.Basic:
        left, links = self.sum(), []
        while operator := self.take_in_formula(*_COMPARISONS):
            self.count_choices(1)
            left, right = _as_number(left), self.number()
            if left.has(sympy.Piecewise) or right.has(sympy.Piecewise):  # sympy would list every combination of cases
                raise self.error("a condition may not stand inside a comparison")
            links.append(self.applied(operator, _COMPARISONS[operator], left, right))
            left = right
        return sympy.And(*links) if links else left

    def sum(self) -> sympy.Basic:
        value = self.product()
        while sign := self.take("+", "-"):
            left, right = _as_number(value), _as_number(self.product())
            value = self.checked(left + right if sign == "+" else left - right)
        return value

    def product(self) -> sympy.Basic:
        value = self.signed()
        while True:
            operator, following = self.take("*", "/"), self.tokens[-1]
            starts_factor = following == "(" or (following[:1].isalpha() and following not in _KEYWORDS)
            if not operator and not (self.symbols and starts_factor):
                return value
            left, right = _as_number(value), _as_number(self.signed())
            value = self.checked(left / right if operator == "/" else left * right)

    def signed(self) -> sympy.Basic:
        with self.nested():
            if sign := self.take("+", "-"):
                value = _as_number(self.signed())
                return -value if sign == "-" else value
            value = self.atom()
            if self.take("!"):
                value = self.factorial(_as_number(value))
            if self.take("^", "**"):
                value = self.power(_as_number(value), _as_number(self.signed()))
            return value

    def factorial(self, value: sympy.Expr) -> sympy.Expr:
        if value.is_Integer and value > 1 and value * math.log10(int(value) // 3 + 1) > limits.INPUT_DIGITS:
            raise _enormous(self.what)  # m! > (m/e)^m
        return self.checked(sympy.factorial(value))

    def power(self, base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
        # The size is judged before sympy starts to multiply.
        constant = exponent.as_coeff_Add()[0]
        digits = abs(constant) * max(_bits(base) - 1, 1) * DIGITS_PER_BIT
        if digits > limits.INPUT_DIGITS or _bits(exponent) > _EXPONENT_BITS:
            raise _enormous(self.what)
        if not base.is_number:
            limits.require_within(abs(constant), _SYMBOLIC_POWER, f"an exponent in {self.what}")
        if not constant.is_Integer:
            length = _bits(base) * DIGITS_PER_BIT
            limits.require_within(length, _RADICAND_DIGITS, f"the length of a radicand in {self.what}")
            limits.require_within(constant.q, _ROOT_ORDER, f"the order of a root in {self.what}")
        return self.checked(base**exponent)

    def atom(self) -> sympy.Basic:
        token = self.tokens[-1]
        if not token:
            raise self.error("it ends too soon")
        self.tokens.pop()
        if token == "(":
            value = self.cases()
            self.close(")")
            return value
        if token[0] in "0123456789.":
            return self.decimal(token)
        if isinstance(self.names.get(token), sympy.Expr):
            return self.names[token]
        if (token in self.names or token in _EXTREMES or token in _FUNCTIONS) and self.take("("):
            return self.call(token)
        if token == "pi" or (token in _CONSTANTS and not self.symbols):
            return _CONSTANTS[token]
        if self.symbols and token[0].isalpha() and token not in _KEYWORDS:
            return sympy.Symbol(token)
        raise self.unexpected(token)

    def call(self, name: str) -> sympy.Expr:
        if name in self.names:
            return self.checked(self.applied(name, self.names[name], *self.arguments(")")))
        if name in _EXTREMES:
            arguments = self.arguments(")")
            self.count_choices(len(arguments) - 1)
            if len(arguments) < 2 or any(isinstance(argument, list) for argument in arguments):
                raise self.error(f"{name} takes two or more numbers")
            return self.applied(name, _EXTREMES[name], *arguments)
        argument = _as_number(self.cases())
        self.close(")")
        if name == "sqrt":
            return self.power(argument, sympy.S.Half)
        if name == "exp" and any(abs(part) > _EXP_ARGUMENT for part in _coefficients(argument)):
            raise _enormous(self.what)
        if _FUNCTIONS[name] is sympy.Abs:  # sympy would write |2^x| as 2^re(x)
            return sympy.Abs(argument, evaluate=argument.is_number)
        return self.checked(_FUNCTIONS[name](argument))

    def arguments(self, bracket: str) -> list[sympy.Expr | list]:
        items: list[sympy.Expr | list] = []
        while self.tokens[-1] != bracket and (not items or self.take(",", _DECIMAL_COMMA)):
            if self.take("["):
                with self.nested():
                    items.append(self.arguments("]"))
            else:
                items.append(_as_number(self.cases()))
        self.close(bracket)
        return items

    def decimal(self, token: str) -> sympy.Rational:
        mantissa, _, exponent = token.lower().partition("e")
        whole, _, fraction = mantissa.partition(".")
        if len(exponent) > _EXPONENT_LENGTH or abs(int(exponent or 0)) > limits.INPUT_DIGITS:
            raise _enormous(self.what)
        digits = int(fmpz(whole + fraction))  # int() refuses long text
        return self.checked(digits * sympy.Integer(10) ** (int(exponent or 0) - len(fraction)))


def _coefficients(expr: sympy.Expr) -> list[sympy.Rational]:
    return [term.as_coeff_Mul()[0] for term in sympy.Add.make_args(expr)]
