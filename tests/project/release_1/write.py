"""Writes the files of this folder. Run it with release 0.1.0 (commit 65757b8) installed, never with a later one."""

import inspect
import json
import pickle
from pathlib import Path

import sympy as sp

import bdexact as bd
from bdexact import n, t, x
from bdexact.cli.main import _parsers


def objects():
    hahn, meixner = bd.Hahn(N=4, a="3/2", b="7/3", scale=2), bd.QMeixner(b="3/7", c="4/3", q="2/5")
    queue, urn = bd.Rates(birth=2, death=x / 3, N=3), bd.ehrenfest(4).discrete("1/8")
    wrong = bd.Charlier().with_formulas(eigenvalue=n**2)
    return {
        "family": hahn,
        "symbolic": bd.QRacah(),
        "companion": meixner.companion,
        "deformed": hahn.delete_levels([1, 2]).reflected(),
        "multi-indexed": bd.Racah(N=3, a="33/2", b="4/3", d="7/5").multi_indexed([1]),
        "modified": hahn.with_formulas(birth=hahn.birth(x)),
        "modified and reflected": hahn.with_formulas(birth=hahn.birth(x)).reflected(),
        "rates": queue,
        "continuous": meixner.continuous(),
        "discrete": queue.discrete("1/4"),
        "symmetrised": urn.symmetrised(),
        "mirrored generator": bd.ehrenfest(2).continuous().mirrored(),
        "exact distribution": queue.discrete("1/4").distribution(start=0, time=3, states=[0, 1]),
        "distribution": meixner.continuous().distribution(start=0, time=1, states=range(3), digits=12),
        "report": bd.Krawtchouk().verify(),
        "refuting report": wrong.verify(),
        "series": bd.QHahn().polynomial(n, x),
        "weight": bd.QHahn().weight(x) * bd.Hahn().weight(x),
        "determinant": bd.Krawtchouk().delete_levels([1, 2]).polynomial(n, x),
        "sum": bd.Charlier(a=1).continuous().probability(start=0, end=1, time=t),
        "recurrence": bd.Charlier().recurrence(),
    }


def contents(value):
    """What a user can see of an object, as text."""
    if isinstance(value, bd.Report):
        fields = ("status", "statement", "reason", "certificate", "theorem")
        steps = [[(step.description, step.statement) for step in claim.steps] for claim in value.values()]
        steps += [str(claim.counterexample) for claim in value.values()]
        return str([[getattr(claim, name) for name in fields] for claim in value.values()] + steps)
    if isinstance(value, bd.Distribution):
        return str([list(value.items()), value.left_out])
    if isinstance(value, bd.ContinuousChain | bd.DiscreteChain):
        return f"{value!r} {value.probability(start=0, end=1, time=3, digits=20)}"
    if isinstance(value, bd.Family | bd.Rates):
        is_numeric = not sp.S(value.birth(0)).free_symbols
        return f"{value!r} {value.title} {contents(value.continuous()) if is_numeric else value.birth(x)}"
    return str(value)


def describe(function):
    parameters = inspect.signature(function).parameters.values()
    return [f"{p.name} {p.kind.name} {'' if p.default is p.empty else repr(p.default)}" for p in parameters]


def signatures():
    """The parameters of all that is exported and of its public methods: name, kind and default."""
    found = {}
    for name in bd.__all__:
        value = getattr(bd, name)
        is_plain_class = inspect.isclass(value) and not issubclass(value, (sp.Basic, BaseException, *bd.families()))
        found[name] = describe(value) if is_plain_class or inspect.isfunction(value) else None
        for key in dir(value) if is_plain_class else ():
            if key[0] != "_":
                member = getattr(value, key)
                found[f"{name}.{key}"] = describe(member) if inspect.isfunction(member) else None
    return found


def flags():
    return {name: sorted(parser._option_string_actions) for name, parser in _parsers()[1].items()}


if __name__ == "__main__":
    assert bd.__version__ == "0.1.0"
    folder, pickled = Path(__file__).parent, pickle.dumps(objects())
    (folder / "objects.pickle").write_bytes(pickled)
    seen = {name: contents(value) for name, value in pickle.loads(pickled).items()}
    record = {"contents": seen, "signatures": signatures(), "flags": flags()}
    (folder / "record.json").write_text(json.dumps(record, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
