"""Generates the enumerations, the signals and the definitions."""

from etcs.codegen.c.printer import CPrinter, is_function
from etcs.codegen.c.syntax import CSource, comment, unused
from etcs.codegen.python.syntax import cited
from etcs.spec.language import analysis
from etcs.spec.language.expressions import Use
from etcs.spec.language.tree import LogicVariable
from etcs.spec.language.types import Enumeration


def _enum(printer: CPrinter, enum: Enumeration) -> str:
    clauses = f" ({', '.join(enum.clauses)})" if enum.clauses else ""
    members = "".join(
        f"{comment(member.description, 4)}    {printer.constant(enum, member.name)},\n"
        for member in enum.members
    )
    about = comment(f"{enum.description or enum.name}{clauses}.")
    return f"\n{about}typedef enum {{\n{members}}} {printer.type(enum)};\n"


def _field(printer: CPrinter, variable: LogicVariable, previous: bool) -> str:
    name, kinds = printer.field(variable.name, previous), [k for _, k in variable.parameters]
    about = cited(variable, "As the previous cycle left it:" * previous)
    if is_function(variable):
        declarator = f"(*{name})({', '.join(map(printer.type, kinds))})"
    else:
        declarator = name + "".join(
            f"[{len(k.names)}]" for k in kinds if isinstance(k, Enumeration)
        )
        about += f" By {', '.join(map(printer.type, kinds))}." * bool(kinds)
    return f"{comment(about, 4)}    {printer.type(variable.type)} {declarator};\n"


def _defaults(printer: CPrinter, unit: CSource, variable: LogicVariable, previous: bool) -> str:
    """Statements that set what is not zero at first."""
    held = f"s->{printer.field(variable.name, previous)}"
    value = printer.constant(variable.type, variable.default)
    if is_function(variable):
        name = printer.function("default", printer.field(variable.name, previous))
        listed = [(printer.type(kind), printer.local(n)) for n, kind in variable.parameters]
        head = f"{printer.type(variable.type)} {name}({', '.join(map(' '.join, listed))})"
        body = unused((n for _, n in listed), "") + f"    return {value};\n"
        unit.function(f"{variable.name} when nothing is given.", head, body, public=False)
        return f"    {held} = {name};\n"
    kind = variable.type
    if variable.default == (kind.names[0] if isinstance(kind, Enumeration) else 0):
        return ""
    return "".join(f"    {held}{index} = {value};\n" for _, index in indices(printer, variable))


def indices(printer: CPrinter, variable: LogicVariable) -> list[tuple[tuple[str, ...], str]]:
    """The members that select each value of a signal, and the same as C."""
    kinds = [kind for _, kind in variable.parameters]
    return [
        (slot.arguments, "".join(f"[{c}]" for c in map(printer.constant, kinds, slot.arguments)))
        for slot in analysis.slots(variable)
    ]


def write(printer: CPrinter, unit: CSource) -> None:
    """Add the enumerations, the signals and the definitions to the C source."""
    unit.interface += "".join(_enum(printer, enum) for enum in printer.spec.enums.values())
    fields = "".join(_field(printer, *entry) for entry in printer.fields) or "    char unused;\n"
    about = comment("All that the machines, tables and formulas read.")
    unit.interface += f"\n{about}typedef struct {{\n{fields}}} etcs_signals;\n"
    body = "    static const etcs_signals zero = {0};\n    *s = zero;\n"
    body += "".join(_defaults(printer, unit, *entry) for entry in printer.fields)
    head = "void etcs_signals_init(etcs_signals *s)"
    unit.function("Gives every signal its default.", head, body, public=True)
    used = {part.name for part in printer.parts if isinstance(part, Use)}
    exported = {rule.name for rule in printer.exported}
    for rule in printer.spec.definitions.values():
        if rule.name in used | exported:
            head = printer.head(printer.function(rule.name), rule.parameters, rule.type)
            body = printer.returning(rule.body, rule.parameters)
            unit.function(cited(rule, f"`{rule.name}`:"), head, body, rule.name in exported)
