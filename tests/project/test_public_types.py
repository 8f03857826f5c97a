"""All that is exported says what it is, what it takes and what it returns."""

import ast
import inspect
import sys
import typing

import sympy as sp

import bdexact as bd

TWO_HALF_LINES = bd.QCharlier(a=2, q="1/2").dual()
# What users are handed beside the exported names.
RETURNED = [
    TWO_HALF_LINES,
    TWO_HALF_LINES.continuous(),
    bd.ehrenfest(1).continuous().mirrored(),
    bd.Charlier().recurrence(),
]
PUBLIC = [*filter(callable, (getattr(bd, name) for name in bd.__all__)), *map(type, RETURNED)]


def is_ours(thing):
    return getattr(thing, "__module__", "").partition(".")[0] in ("bdexact", __name__)


def holds_any(annotation, names):
    """Aliases are followed. Text is not evaluated, since numpy or matplotlib may be imported only for types."""
    if isinstance(annotation, typing.ForwardRef):
        return annotation.__forward_arg__ == "Any"  # otherwise an alias that names itself
    if isinstance(annotation, str):
        words = {node.id for node in ast.walk(ast.parse(annotation)) if isinstance(node, ast.Name)}
        return "Any" in words or any(holds_any(names.get(word), {}) for word in words)
    parts = annotation if isinstance(annotation, list) else typing.get_args(annotation)
    return annotation is typing.Any or any(holds_any(part, {}) for part in parts)


def function_faults(function, *, is_method=False):
    function = inspect.unwrap(function)
    signature = inspect.signature(function)
    annotations = {name: p.annotation for name, p in list(signature.parameters.items())[is_method:]}
    for name, annotation in (annotations | {"the result": signature.return_annotation}).items():
        if annotation is signature.empty:
            yield f"{name} has no annotation"
        elif holds_any(annotation, function.__globals__):
            yield f"{name} is Any"


def members(cls):
    """The public methods and properties that bdexact defines, each with whether a foreign base class describes it."""
    for name in dir(cls):
        member = inspect.getattr_static(cls, name)
        function = getattr(member, "fget", None) or getattr(member, "func", None) or getattr(member, "__func__", member)
        if (name == "__init__" or name[0] != "_") and inspect.isfunction(function) and is_ours(function):
            is_hook = any(hasattr(base, name) for base in cls.__mro__ if not is_ours(base))
            yield name, function, not isinstance(member, staticmethod), is_hook


def faults(thing):
    found = [] if thing.__doc__ else ["no docstring"]
    if not inspect.isclass(thing):
        return [*found, *function_faults(thing)]
    if issubclass(thing, sp.Basic):  # a user calls only sympy's own methods of an expression
        return found
    for name, function, is_method, is_hook in members(thing):
        if name == "__init__" and thing.__name__ not in bd.__all__:
            continue
        if not is_hook and not inspect.getdoc(function) and name != "define":
            found.append(f"{name}: no docstring")
        if not is_hook or name == "__init__":
            found += [f"{name}: {fault}" for fault in function_faults(function, is_method=is_method)]
    for base in filter(is_ours, thing.__mro__):
        for name, annotation in inspect.get_annotations(base).items():
            if name[0] != "_" and holds_any(annotation, vars(sys.modules[base.__module__])):
                found.append(f"{name} is Any")
    return found


def test_the_public_interface_is_typed_and_described():
    assert [f"{thing.__name__}: {fault}" for thing in PUBLIC for fault in faults(thing)] == []


Hidden = list[typing.Any] | None


def test_the_check_sees_each_fault():
    class Careless:
        field: typing.Any

        def method(self, bare, aliased: "Hidden", typed: int) -> dict[str, typing.Any]: ...

    assert faults(Careless) == [
        "no docstring",
        "method: no docstring",
        "method: bare has no annotation",
        "method: aliased is Any",
        "method: the result is Any",
        "field is Any",
    ]
