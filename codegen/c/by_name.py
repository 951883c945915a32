"""Generates access by the names of the conformance protocol, so that an adapter stays short."""

from collections.abc import Iterable
from string import Template

from etcs.codegen.c import machines
from etcs.codegen.c.printer import CPrinter, is_function
from etcs.codegen.c.signals import indices
from etcs.codegen.c.syntax import statement, string, unused
from etcs.spec.language.testable import testable_rules
from etcs.spec.language.tree import Definition, LogicVariable, Machine, Table, signal_key
from etcs.spec.language.types import BOOL, Enumeration, Quantity, Type

_INTERFACE = """
/* Sets a signal, named as in the spec, from the text of its value. False if no code here reads
 * such a signal, or if it has no such value. The coefficients of a function, such as `d_EBD[2]`,
 * are kept in static storage, so all `etcs_signals` share them. */
bool etcs_set_signal(etcs_signals *s, const char *name, const char *value);

/* The next state of the machine of `table`, or NULL if there is no such machine or state. A NULL
 * `state` is the first. `labels` ends with NULL; if it is NULL itself, the signals decide. */
const char *etcs_next(const char *table, const char *state, const char *const *labels,
    etcs_signals *s);

/* What a table gives for `keys`, which end with NULL; NULL if there is no such table or key. */
const char *etcs_look_up(const char *table, const char *const *keys, etcs_signals *s);

/* Evaluates a formula. Returns 'b' for a truth value, 'n' for a number, or 0 if there is none. */
char etcs_evaluate(const char *formula, const char *const *keys, const etcs_signals *s,
    double *result);
"""

_SOURCE = Template("""#include "etcs_names.h"

#include <stdlib.h>
#include <string.h>

#define IS(a, b) (strcmp(a, b) == 0)

/* The position of `name` in a list that ends with NULL, or -1. */
static inline int find(const char *const *names, const char *name)
{
    for (int at = 0; name && names[at]; at++)
        if (IS(names[at], name))
            return at;
    return -1;
}

static inline bool number(const char *text, double *value)
{
    char *end;
    *value = strtod(text, &end);
    return end != text && *end == 0;
}

$lists
bool etcs_set_signal(etcs_signals *s, const char *name, const char *value)
{
$signals    return false;
}

const char *etcs_next(const char *table, const char *state, const char *const *labels,
    etcs_signals *s)
{
$machines    return NULL;
}

const char *etcs_look_up(const char *table, const char *const *keys, etcs_signals *s)
{
$tables    return NULL;
}

char etcs_evaluate(const char *formula, const char *const *keys, const etcs_signals *s,
    double *result)
{
$formulas    return 0;
}
""")


class _Writer:
    def __init__(self, printer: CPrinter) -> None:
        self.printer = printer
        self.lists: dict[str, str] = {}

    def listed(self, title: str, texts: Iterable[str]) -> str:
        name = self.printer.names("list", "names_of", title)
        items = ", ".join([*map(string, texts), "NULL"]).replace('", "', '",\0"')
        joined = statement(items.replace(" ", "\1").replace("\0", " ")).replace("\1", " ")
        self.lists[name] = f"static const char *const {name}[] = {{\n{joined}}};\n"
        return name

    def members(self, kind: Type) -> str:
        names = kind.names if isinstance(kind, Enumeration) else ("false", "true")
        return self.listed(str(kind), names)

    def signals(self) -> str:
        text = ""
        for variable, previous in self.printer.fields:
            held = f"s->{self.printer.field(variable.name, previous)}"
            if is_function(variable):
                text += self._polynomial(variable, held)
            for members, index in indices(self.printer, variable):
                key = signal_key(variable.name, members, previous)
                text += self._setter(key, held + index, variable.type)
        return unused(["s", "name", "value"], text) + text

    def _setter(self, key: str, held: str, kind: Type, first: str = "") -> str:
        text = f"    if (IS(name, {string(key)})) {{\n{first}"
        if isinstance(kind, Quantity):
            return f"{text}        return number(value, &{held});\n    }}\n"
        return (
            f"{text}        int at = find({self.members(kind)}, value);\n"
            f"        if (at >= 0)\n            {held} = ({self.printer.type(kind)})at;\n"
            "        return at >= 0;\n    }\n"
        )

    def _polynomial(self, variable: LogicVariable, held: str) -> str:
        """The protocol gives a function of quantities as three coefficients."""
        kinds = (variable.type, *(kind for _, kind in variable.parameters))
        if not all(isinstance(kind, Quantity) for kind in kinds):
            return ""
        terms, function = (self.printer.names(k, k, variable.name) for k in ("terms", "polynomial"))
        names = [f"x{at}" for at in range(len(variable.parameters))]
        self.lists[terms] = (
            f"\nstatic double {terms}[3];\n"
            f"static double {function}({', '.join(f'double {name}' for name in names)})\n"
            f"{{\n{unused(names[1:], '')}"
            + statement(f"return {terms}[0] + x0 * ({terms}[1] + x0 * {terms}[2]);")
            + "}\n\n"
        )
        attach = f"        {held} = {function};\n"
        return "".join(
            self._setter(f"{variable.name}[{n}]", f"{terms}[{n}]", variable.type, attach)
            for n in range(3)
        )

    def machine(self, table: str, machine: Machine) -> str:
        printer, states = self.printer, self.members(machine.type)
        kind, held = printer.type(machine.type), f"s->{printer.field(machine.name)}"
        remembered = (printer.spec.variables[machine.name], True) in printer.fields
        also = f"s->{printer.field(machine.name, True)} = " if remembered else ""
        by_conditions = machines.decision(printer, machine, "conditions")
        labels = self.listed(f"conditions of {machine.name}", machine.conditions)
        return (
            f"    if (IS(table, {string(table)})) {{\n"
            f"        bool holds[{machines.count(printer, machine)} + 1] = {{false}};\n"
            f"        {kind} next;\n"
            f"        int at = find({states}, state ? state : {string(machine.initial)});\n"
            "        if (at < 0)\n            return NULL;\n"
            f"        {held} = {also}({kind})at;\n"
            "        for (int n = 0; labels && labels[n]; n++)\n"
            f"            if ((at = find({labels}, labels[n])) >= 0)\n"
            "                holds[at] = true;\n"
            "        if (labels)\n"
            f"            {by_conditions}({held}, holds, &next);\n"
            "        else\n"
            f"            {machines.decision(printer, machine, 'signals')}(s, &next);\n"
            f"        return {states}[next];\n    }}\n"
        )

    def table(self, clause: str, table: Table) -> str:
        printer, text, arguments = self.printer, f"    if (IS(table, {string(clause)})) {{\n", ["s"]
        for at, (name, kind) in enumerate(table.parameters):
            text += f"        int key{at} = find({self.members(kind)}, keys[{at}]);\n"
            text += f"        if (key{at} < 0)\n            return NULL;\n"
            arguments.append(f"({printer.type(kind)})key{at}")
            if any(
                (v.name, v.type, v.parameters) == (name, kind, ())
                for v, p in printer.fields
                if not p
            ):
                text += f"        s->{printer.field(name)} = {arguments[-1]};\n"
        call = f"{printer.function(table.name)}({', '.join(arguments)})"
        return f"{text}{statement(f'return {self.members(table.type)}[{call}];', 8)}    }}\n"

    def formula(self, rule: Definition) -> str:
        keys = [f"keys[{at}]" for at in range(len(rule.parameters))]
        arguments = ", ".join(["s", *(f"strtod({key}, NULL)" for key in keys)])
        return (
            f"    if ({' && '.join([f'IS(formula, {string(rule.name)})', *keys])}) {{\n"
            f"        *result = {self.printer.function(rule.name)}({arguments});\n"
            f"        return '{'b' if rule.type == BOOL else 'n'}';\n    }}\n"
        )


def sources(printer: CPrinter) -> tuple[str, str]:
    """The declarations for `etcs_names.h`, and the text of `etcs_names.c`."""
    writer, rules = _Writer(printer), testable_rules(printer.spec)
    bodies = {
        "machines": "".join(writer.machine(t, r) for t, r in rules if isinstance(r, Machine)),
        "tables": "".join(writer.table(t, r) for t, r in rules if isinstance(r, Table)),
        "formulas": "".join(writer.formula(r) for _, r in rules if isinstance(r, Definition)),
    }
    parameters = {
        "machines": "table state labels s",
        "tables": "table keys s",
        "formulas": "formula keys s result",
    }
    bodies = {key: unused(parameters[key].split(), text) + text for key, text in bodies.items()}
    signals = writer.signals()
    return _INTERFACE, _SOURCE.substitute(
        bodies, signals=signals, lists="".join(writer.lists.values())
    )
