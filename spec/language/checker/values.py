"""Checks enumerations, inputs, states, constants, definitions and formulas."""

from fractions import Fraction

from etcs.spec.language.checker.expressions import Typer
from etcs.spec.language.checker.scope import Declaration, Scope, Symbol, tokens, unquote
from etcs.spec.language.expressions import Literal
from etcs.spec.language.tree import Definition, LogicVariable, Value
from etcs.spec.language.types import BOOL, QUANTITIES, Enumeration, Member, Type
from etcs.support.diagnostics import suggestion

MOST_MEMBERS = 500


def declare_enum(scope: Scope, declaration: Declaration) -> None:
    """Check an enumeration, and enter it as a type."""
    name, about, *nodes = declaration.parts
    scope.declare(name, "type")
    if name == "bool" or name in QUANTITIES:
        raise scope.fail(name, "reserved-name", f"`{name}` is a built-in type")
    if len(nodes) > MOST_MEMBERS:
        raise scope.fail(name, "too-large", f"more than the limit of {MOST_MEMBERS} members")
    members = []
    for token, description, printed, like in (node.children for node in nodes):
        with scope.checking():
            scope.declare(token, f"member of {name}")
            spelling = tuple(map(unquote, tokens(printed))) if printed else (str(token),)
            others = [str(node.children[0]) for node in nodes if node.children[0] != token]
            if like and like not in others:
                message = f"`{like}` is not another member of {name}"
                scope.fail(like, "unknown-name", message, suggestion(like, others))
            told_as = unquote(description or '""')
            members.append(Member(str(token), told_as, spelling, str(like or "")))
    told = scope.about(about)
    if members:
        enum = Enumeration(str(name), tuple(members), told["description"], told["clauses"])
        scope.enums[enum.name] = enum


def declare_value(scope: Scope, declaration: Declaration) -> None:
    """Enter the name and type of anything that an expression can read."""
    parts = declaration.parts
    match declaration.node.data:
        case "variable" | "definition":
            kind, name, parameters, type_name = parts[:4]
            result = scope.type(type_name) if type_name else BOOL
            symbol = Symbol(str(kind), scope.parameters(parameters, kind == "state"), result)
        case "constant":
            name, symbol = parts[0], Symbol("constant", (), scope.type(parts[1]))
        case "machine":
            name, symbol = parts[0], Symbol("machine", (), scope.enum(parts[1]))
        case _:
            name = parts[0]
            symbol = Symbol("table", scope.parameters(parts[1], finite=True), scope.enum(parts[2]))
    scope.symbols[scope.declare(name, "value")] = symbol


def check_variable(scope: Scope, declaration: Declaration) -> LogicVariable:
    """Check an `input` or a `state`, and work out its default value."""
    kind, name, _, _, initial, about = declaration.parts
    symbol = scope.symbols[name]
    default = _first_value(symbol.type)
    if initial is not None:
        found = Typer(scope).check(initial, symbol.type)
        if not isinstance(found, Literal):
            raise scope.fail(initial, "not-fixed", "an initial value must be written out")
        default = float(found.value) if isinstance(found.value, Fraction) else found.value
    elif kind == "state":
        raise scope.fail(name, "no-initial", f"`{name}` has no initial value", "add `= ...`")
    return LogicVariable(
        kind=str(kind),
        name=str(name),
        parameters=symbol.parameters,
        type=symbol.type,
        default=default,
        file=scope.chunk.source.name,
        **scope.about(about),
    )


def _first_value(kind: Type) -> Value:
    if isinstance(kind, Enumeration):
        return kind.names[0]
    return False if kind == BOOL else 0.0


def check_definition(scope: Scope, declaration: Declaration) -> Definition:
    """Check a `constant`, a `define` or a `formula`."""
    if declaration.node.data == "constant":
        name, _, body, about = declaration.parts
    else:
        _, name, _, _, about, body = declaration.parts
    symbol = scope.symbols[name]
    told = scope.about(about, needs_clause=None if symbol.kind == "define" else name)
    return Definition(
        kind=symbol.kind,
        name=str(name),
        parameters=symbol.parameters,
        type=symbol.type,
        body=Typer(scope, dict(symbol.parameters)).check(body, symbol.type),
        **told,
    )
