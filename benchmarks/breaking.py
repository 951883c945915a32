"""Takes the behaviour out of a cited place, for `break_clauses.py`.

A break keeps the types right where it can, since a crash would fail any test that came near it.
"""

import ast
import copy
import dataclasses
import re
from enum import Enum

IMPORT = "from breaking import wrong as _wrong\n"
_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)


def wrong(value):
    """Another value of the same type. The broken code calls this."""
    if isinstance(value, bool):
        return not value
    if isinstance(value, Enum):
        members = list(type(value))
        return members[members.index(value) - 1]
    if isinstance(value, int):
        return value ^ 1
    if isinstance(value, float):
        return value * 1.5 + 1
    if hasattr(value, "_fields"):
        return type(value)(*map(wrong, value))
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        changed = copy.copy(value)
        for field in dataclasses.fields(value):
            object.__setattr__(changed, field.name, _wrong_if_plain(getattr(value, field.name)))
        return changed
    if isinstance(value, tuple) and any(isinstance(each, int | float) for each in value):
        return tuple(map(_wrong_if_plain, value))
    return type(value)() if type(value) in (tuple, list, set, frozenset, dict) else value


def _wrong_if_plain(value):
    return wrong(value) if isinstance(value, int | float | Enum) else value


def break_python(text, lines):
    """The module with the places cited on these lines broken, or None if none could be."""
    tree = ast.parse(text)
    before = ast.unparse(tree)
    places = list(dict.fromkeys(_place(tree, line) for line in lines))
    finer = [place for place in places if not isinstance(place[0], ast.ClassDef)]
    for node, how in finer or places:
        how(node)
    after = ast.unparse(ast.fix_missing_locations(tree))
    return None if after == before else IMPORT + after


def _blocks(node):
    return [
        b for name in ("body", "orelse", "cases") if isinstance(b := getattr(node, name, 0), list)
    ]


def _place(node, line):
    """The node that a citation on this line speaks for, and the function that breaks it."""
    inside = [each for block in _blocks(node) for each in block]
    statements = [
        s for each in inside for s in (each.body if isinstance(each, ast.match_case) else [each])
    ]
    at = next((each for each in statements if line <= each.end_lineno), None)
    if at is None:
        return node, _break_statement
    if _is_text(at) and at.lineno <= line:
        index = statements.index(at)
        return statements[index - 1] if index else node, _break_statement
    if any(_blocks(at)) and line > at.lineno and not _in_head(at, line):
        return _place(at, line)
    if _logs(at) and at.lineno <= line and not isinstance(node, ast.Module):
        return node, _break_statement if isinstance(node, _FUNCTIONS) else _BlockOf(at)
    if isinstance(at, ast.Return | ast.Continue | ast.Break) and isinstance(node, ast.If):
        return node, _BlockOf(at)
    return at, _break_statement


def _in_head(node, line):
    return isinstance(node, ast.If | ast.While) and line <= node.test.end_lineno


def _is_text(node):
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _logs(node):
    return isinstance(node, ast.Expr) and re.match(r"[\w.]*\blog\(", ast.unparse(node))


@dataclasses.dataclass(frozen=True)
class _BlockOf:
    """A log entry, or an early exit, speaks for the branch that it lies in."""

    statement: ast.stmt

    def __call__(self, node):
        for block in (b for each in ast.walk(node) for b in _blocks(each)):
            if self.statement in block:
                block[:] = [ast.Pass()]


def _wronged(value):
    return ast.Call(ast.Name("_wrong", ast.Load()), [value], [])


def _break_statement(node):
    match node:
        case ast.FunctionDef():
            _break_function(node)
        case ast.ClassDef():
            for method in node.body:
                if isinstance(method, ast.FunctionDef) and not method.name.startswith("__"):
                    _break_function(method)
        case ast.If() | ast.While():
            node.test = ast.Constant(False)
        case ast.For():
            node.iter = ast.Tuple([], ast.Load())
        case ast.Expr(value=ast.Yield() | ast.YieldFrom()):
            node.value = ast.YieldFrom(ast.Tuple([], ast.Load()))
        case ast.Expr():
            node.value = ast.Constant(None)
        case ast.Assign(targets=[ast.Attribute() as target], value=ast.Constant()):
            name = ast.Constant(target.attr)
            node.value = ast.Call(ast.Name("getattr"), [target.value, name, node.value], [])
        case ast.Assign() | ast.AnnAssign() | ast.AugAssign() | ast.Return() if node.value:
            node.value = _wronged(node.value)


def _break_function(node):
    """One that acts does nothing, one that may find something does not, any other is wrong."""
    returns = ast.unparse(node.returns) if node.returns else "None"
    if any(isinstance(each, ast.Yield | ast.YieldFrom) for each in ast.walk(node)):
        node.body = ast.parse("yield from ()").body
    elif node.name == "__init__":
        for statement in node.body[1:]:
            if isinstance(statement, ast.Assign | ast.AnnAssign):
                _break_statement(statement)
    elif returns.strip("'").endswith("None"):
        node.body = [ast.Return(None)]
    else:
        for each in ast.walk(node):
            if isinstance(each, ast.Return) and each.value:
                each.value = _wronged(each.value)


def spec_breaks(text, line):
    """Ways to break the declaration on this line. The first that the checker accepts is taken."""
    lines = text.split("\n")
    starts = [n for n, each in enumerate(lines) if re.match(r"[a-z]", each)]
    first = max(n for n in starts if n < line)
    last = min((n for n in starts if n >= line), default=len(lines))
    declaration = re.sub(r'(?m)#[^"\n]*$', "", "\n".join(lines[first:last])).rstrip()
    for broken in _broken_declarations(declaration, line - first):
        if broken != declaration:
            yield "\n".join([*lines[:first], broken, "", *lines[last:]])


def _broken_declarations(text, line):
    """A claim, an enumeration or a layout has no behaviour to take out."""
    keyword = text.split()[0]
    head, body = re.match(r"(?s)(.*@[A\d.]+|)(.*)", text).groups()
    if keyword in ("define", "formula"):
        yield from (f"{head}\n    {how} ({body.strip()})" for how in ("not", "1.5 *"))
        yield head + re.sub(r"\bif\b(.*?)\bthen\b", r"if not (\1) then", body, count=1, flags=re.S)
    elif keyword == "condition":
        yield f"{head}\n    false and ({body.strip()})"
    elif keyword == "exception":
        yield head + re.sub(r"(?s)\bif\b(.*)", r"if false and (\1)", body, count=1)
    elif keyword == "constant":
        yield re.sub(r"= *(-?[\d.]+)", lambda n: f"= {float(n[1]) * 1.5 + 1:g}", text, count=1)
    elif keyword == "step":
        yield _without_assignments(text, line)
    elif keyword == "machine":
        yield re.sub(r"(?m)(-> \w+ +)(?:if|when)\b.*(?:\n {12,}.*)*", r"\1when false", text)
    elif keyword == "table":
        yield _shifted(text)


def _without_assignments(step, line):
    """A clause on one assignment speaks for that alone, and one in the head for all."""
    head, *parts = re.split(r"\n(?= +set )", step)
    cited = len(re.findall(r"(?m)^ +set ", "\n".join(step.split("\n")[:line])))
    broken = [_never(part) if cited in (0, n) else part for n, part in enumerate(parts, 1)]
    return "\n".join([head, *broken])


def _never(assignment):
    bare = re.sub(r"@[A\d.]+", "", assignment).rstrip()
    start, *condition = re.split(r"\swhen\s", bare, maxsplit=1)
    return f"{start} when false and ({condition[0] if condition else 'true'})"


def _shifted(table):
    """Each row gets the cells of the row before it."""
    lines = table.split("\n")
    rows = [n for n, line in enumerate(lines) if line.lstrip().startswith("|")][1:]
    keys = max(table.partition(")")[0].count(":") - 1, 1) + 1
    cells = [lines[n].split("|") for n in rows]
    for index, n in enumerate(rows):
        lines[n] = "|".join([*cells[index][:keys], *cells[index - 1][keys:]])
    return "\n".join(lines)
