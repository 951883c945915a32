"""Generates the types of the contract, against which mypy checks the written code."""

from collections.abc import Iterable

from etcs.codegen.python.contract.records import newest_records
from etcs.codegen.python.logic.printer import MEMBER_TAKEN, Printer
from etcs.codegen.python.syntax import cited, docstring, identifier
from etcs.spec.contract.coded_values import newest_variables
from etcs.spec.contract.needs import Needs
from etcs.spec.language.layout_tree import WireVariable
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Definition, Table

_CLAIMS = '''

class Claims(Protocol):
    """The assumptions and invariants that a run is monitored for, by name."""

    ASSUMPTIONS: dict[str, Callable[[Signals], bool]]
    INVARIANTS: dict[str, Callable[[Signals], bool]]
    CLAUSES: dict[str, str]
    REFUTED: dict[str, str]
'''


def modules(spec: Spec, needs: Needs) -> dict[str, str]:
    """The modules that hold the types, by file name."""
    variables = [each for name, each in newest_variables(spec).items() if name in needs.variable]
    return {
        "names.py": _names(spec, needs),
        "protocols.py": _protocols(spec, needs),
        "codes.py": _codes(variables),
        "held.py": _held(spec, needs),
        "packets.py": _layouts("packets", needs.packet),
        "messages.py": _layouts("messages", needs.message),
    }


def _enumeration(name: str, about: str, members: Iterable[tuple[str, str]]) -> str:
    lines = (
        f"    {identifier(m, MEMBER_TAKEN)} = {m!r}\n{docstring(text, 4)}" for m, text in members
    )
    return f"\n\nclass {name}(StrEnum):\n{docstring(about, 4)}\n{''.join(lines)}"


def _names(spec: Spec, needs: Needs) -> str:
    stages = ((name, cited(spec.steps.get(name) or spec.machines[name])) for name in needs.stage)
    return (
        docstring("The enumerations that the written code uses.")
        + f"from enum import StrEnum\n\nfrom ..enums import {', '.join(needs.enum)}\n\n"
        + f"__all__ = {[*needs.enum, 'Stage']}\n"
        + _enumeration("Stage", "A step or machine of the cycle.", stages)
    )


def _codes(variables: Iterable[WireVariable]) -> str:
    text = docstring("The coded values of each variable. A member's value is its name in the spec.")
    text += "from enum import StrEnum\n"
    for each in (each for each in variables if each.codes):
        text += _enumeration(each.name, cited(each), ((c.name, c.label) for c in each.codes))
    return text


def _layouts(module: str, names: tuple[str, ...]) -> str:
    about = docstring(f"The {module} that the written code uses.")
    return f"{about}from ..codec.{module} import {', '.join(names)}\n\n__all__ = {list(names)}\n"


def _held(spec: Spec, needs: Needs) -> str:
    text = docstring("The raw value of a field in a record of any layout, or None if it has none.")
    fields = {f for r in newest_records(spec) for f, held in r.items() if held in needs.variable}
    for name in sorted(fields):
        text += f"\n\ndef {name}(record: object) -> int | None:\n"
        text += f"    return getattr(record, {name!r}, None)\n"
    return text


def _method(printer: Printer, rule: Definition | Table, result: str) -> str:
    listed = "".join(f", {printer.name(n)}: {printer.type(kind)}" for n, kind in rule.parameters)
    result = result.format(printer.type(rule.type))
    head = f"    def {printer.name(rule.name)}(self, s: Signals{listed}, /) -> {result}:\n"
    return head + (docstring(cited(rule), 8) or "        ...\n")


def _protocols(spec: Spec, needs: Needs) -> str:
    printer = Printer(spec)
    tables = (spec.tables.get(name) or spec.definitions[name] for name in needs.table)
    constants = (spec.definitions[name] for name in needs.constant)
    classes = {
        ("Rules", "The definitions of the spec."): [
            _method(printer, spec.definitions[name], "{}") for name in needs.rule
        ],
        ("Tables", "The tables and filters."): [_method(printer, t, "Answer[{}]") for t in tables],
        ("Values", "The constants, in SI units."): [
            f"    {identifier(c.name)}: {printer.type(c.type)}\n{docstring(cited(c), 4)}"
            for c in constants
        ],
        ("Packets", "The classes with which to build packets."): [
            f"    {name}: type[packets.{name}]\n" for name in needs.packet
        ],
        ("Messages", "The classes with which to build headers."): [
            f"    {name}: type[messages.{name}]\n" for name in needs.message
        ],
    }
    text = docstring("What the written code may use of the generated modules of a spec.")
    text += "from collections.abc import Callable\nfrom typing import Protocol\n\n"
    text += f"from ..enums import {', '.join(map(printer.type, spec.enums.values()))}\n"
    text += "from ..runtime import Answer\nfrom ..signals import Signals\n"
    text += "from . import messages, packets\n"
    for (name, about), lines in classes.items():
        text += f"\n\nclass {name}(Protocol):\n{docstring(about, 4)}\n{''.join(lines)}"
    return text + _CLAIMS
