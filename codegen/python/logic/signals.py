"""Generates the enumerations and the signals."""

from etcs.codegen.python.logic.printer import MEMBER_TAKEN, Printer
from etcs.codegen.python.syntax import cited, docstring, identifier, plain, tuple_of
from etcs.spec.language import analysis
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import LogicVariable, signal_key
from etcs.spec.language.types import BOOL


def enums_module(spec: Spec) -> str:
    """The text of `enums.py`."""
    text = '"""The enumerations. A member\'s value is its name in the spec."""\n\n'
    text += "from .runtime import QuickEnum as _QuickEnum\n"
    for enum in spec.enums.values():
        clauses = f" ({', '.join(enum.clauses)})" if enum.clauses else ""
        text += f"\n\nclass {Printer(spec).type(enum)}(_QuickEnum):\n"
        text += docstring(f"{enum.description or enum.name}{clauses}.", 4) + "\n"
        for member in enum.members:
            text += f"    {identifier(member.name, MEMBER_TAKEN)} = {member.name!r}\n"
            text += docstring(plain(member.description), 4)
    modes = spec.enums["Mode"].members if "Mode" in spec.enums else ()
    names = {mode.name: mode.description for mode in modes}
    return f"{text}\n\nFULL_MODE_NAMES: dict[str, str] = {names}\n"


def outside_variables(spec: Spec) -> list[LogicVariable]:
    """The signals that a cycle is given: the inputs, and the states that no step writes."""
    written = analysis.written_by(spec, spec.order)
    return [v for v in analysis.logic_variables(spec) if v.name not in written]


def remembered_variables(spec: Spec) -> list[LogicVariable]:
    """The signals whose previous value some rule reads."""
    read = analysis.signals_read(spec, analysis.logic_expressions(spec))
    names = {signal.name for signal in read if signal.previous}
    return [variable for variable in spec.variables.values() if variable.name in names]


def _members(printer: Printer, variable: LogicVariable) -> str:
    """All the indices of a family, as Python."""
    enums = [printer.type(kind) for _, kind in variable.parameters]
    return enums[0] if len(enums) == 1 else f"itertools.product({', '.join(enums)})"


def _field(printer: Printer, variable: LogicVariable, previous: bool = False) -> str:
    """A family of truth values is the set of its true members; any other family is a dict."""
    kind = printer.type(variable.type)
    default = printer.constant(variable.type, variable.default)
    if variable.parameters:
        index = ", ".join(printer.type(kind) for _, kind in variable.parameters)
        index = f"tuple[{index}]" if len(variable.parameters) > 1 else index
        full = f"lambda: set({_members(printer, variable)})" if variable.default else "set"
        kind = f"set[{index}]" if variable.type == BOOL else f"dict[{index}, {kind}]"
        default = f"field(default_factory={full if variable.type == BOOL else 'dict'})"
    about = "" if previous else docstring(cited(variable), 4)
    return f"    {printer.field(variable.name, previous)}: {kind} = {default}\n{about}"


def _fields(printer: Printer, listed: list[tuple[LogicVariable, bool]], inherits: bool) -> str:
    text = "".join(_field(printer, *entry) for entry in listed)
    text += "\n    def __post_init__(self) -> None:\n"
    text += docstring("A dict may be given in part: the rest has its default.", 8)
    text += "        Inputs.__post_init__(self)\n" if inherits else ""
    for variable, previous in listed:
        if variable.parameters and variable.type != BOOL:
            held = f"self.{printer.field(variable.name, previous)}"
            default = printer.constant(variable.type, variable.default)
            defaults = f"dict.fromkeys({_members(printer, variable)}, {default})"
            text += f"        {held} = {defaults} | {held}\n"
    return text


def _layout(printer: Printer, variable: LogicVariable, previous: bool) -> str:
    arguments = [repr(printer.field(variable.name, previous)), printer.type(variable.type)]
    if variable.parameters:
        arguments.append(tuple_of(printer.type(kind) for _, kind in variable.parameters))
    return f"    {signal_key(variable.name, (), previous)!r}: Layout({', '.join(arguments)}),\n"


_CONVERSIONS = '''
    @classmethod
    def from_values(cls, values: Mapping[str, Any]) -> Self:
        """From signals named as in the spec, such as the witness of a proof."""
        signals = cls()
        write_values(signals, LAYOUTS, values)
        return signals

    def values(self) -> dict[str, Any]:
        """Every signal, named as in the spec."""
        return read_values(self, LAYOUTS)
'''


def signals_module(spec: Spec) -> str:
    """The text of `signals.py`, with the classes `Inputs` and `Signals`."""
    printer = Printer(spec)
    outside = [(variable, False) for variable in outside_variables(spec)]
    kept = [(v, False) for v in analysis.logic_variables(spec) if (v, False) not in outside]
    kept += [(variable, True) for variable in remembered_variables(spec)]
    layouts = "".join(_layout(printer, *entry) for entry in outside + kept)
    enums = ", ".join(map(printer.type, spec.enums.values()))
    return (
        '"""The signals. Quantities are in SI units."""\n\n'
        "import itertools\nfrom collections.abc import Mapping\n"
        "from dataclasses import dataclass, field\nfrom typing import Any, Self\n\n"
        f"{enums and f'from .enums import {enums}'}\n"
        "from .runtime import Layout, read_values, write_values\n"
        "\n\n@dataclass(slots=True, kw_only=True)\nclass Inputs:\n"
        '    """What a cycle is given from outside."""\n\n'
        f"{_fields(printer, outside, inherits=False)}{_CONVERSIONS}"
        "\n\n@dataclass(slots=True, kw_only=True)\nclass Signals(Inputs):\n"
        '    """The inputs, the states, and the values that the previous cycle left."""\n\n'
        f"{_fields(printer, kept, inherits=True)}"
        f"\n\nLAYOUTS: dict[str, Layout] = {{\n{layouts}}}\n"
    )
