"""Finds the names of the spec that the written code of the on-board and the simulation uses."""

import ast
import re
from collections import defaultdict

from helpers.files import ROOT

# The kinds of need whose names also mean something else, and so count only in their namespace.
NAMESPACES = {
    "Stage": "stage",
    "national": "national",
    "encode": "encode",
    "versioned": "versioned",
}


def _nodes():
    for folder in ("model", "simulation"):
        for path in (ROOT / folder).rglob("*.py"):
            if not {"generated", "codec", "telegrams"} & set(path.relative_to(ROOT).parts):
                yield from ast.walk(ast.parse(path.read_text("utf-8")))


def names_in_use():
    """The attributes of each namespace of the contract by kind, and every word under `word`."""
    found = defaultdict(set)
    for node in _nodes():
        match node:
            case ast.Attribute(ast.Attribute(attr=owner) | ast.Name(id=owner), name):
                found[NAMESPACES.get(owner.lstrip("_"), "word")].add(name)
                found["word"].add(name)
            case ast.Attribute(attr=name) | ast.Name(id=name) | ast.keyword(arg=name):
                found["word"].add(name)
            case ast.Constant(str(name)) if re.fullmatch(r"\w+", name):
                found["word"].add(name)
    found["previous"] = {w[9:] for w in found["word"] if w and w.startswith("previous_")}
    return found
