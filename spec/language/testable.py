"""The rules of a spec that another implementation can be asked about, and their names."""

import re
from collections import Counter
from typing import TypeAlias

from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Definition, Machine, Table

Testable: TypeAlias = Machine | Table | Definition

TARGET_LIMITS = ("d_EBI_or_SBD", "d_SBI", "d_W", "d_P", "d_I")

_CEILING_LIMITS = ("dV_warning", "dV_sbi", "dV_ebi")
_COMMAND = re.compile(r"[CTR]SM_(triggers|revokes)_(TCO|SB|EB)")


def testable_machines(spec: Spec) -> list[Machine]:
    """The main machine, and the machines that have numbered conditions.

    The states of any other machine are this project's own design, so no other on-board can be asked
    about them.
    """
    main = spec.main_machine
    numbered = (m for m in spec.machines.values() if any(c.numbered for c in m.conditions.values()))
    return [*filter(None, [main]), *(machine for machine in numbered if machine is not main)]


def testable_formulas(spec: Spec) -> list[Definition]:
    """The formulas of the supervision limits, and of the commands that the standard tabulates."""
    tabled = {c.clause for m in testable_machines(spec) for c in m.conditions.values()}
    has_targets = "d_EBD" in spec.variables and "V_EBD_at_target" in spec.definitions
    limits = (*_CEILING_LIMITS, *TARGET_LIMITS) if has_targets else _CEILING_LIMITS
    return [
        rule
        for rule in spec.definitions.values()
        if rule.name in limits or (_COMMAND.fullmatch(rule.name) and rule.clause in tabled)
    ]


def testable_rules(spec: Spec) -> list[tuple[str, Testable]]:
    """Each testable rule, with the name by which a request asks for it.

    That name is the rule's clause, or its own name if several rules share the clause.
    """
    grids: list[Machine | Table] = [*testable_machines(spec), *spec.tables.values()]
    count = Counter(rule.clause for rule in grids)
    return [
        *((rule.clause if count[rule.clause] == 1 else rule.name, rule) for rule in grids),
        *((rule.clause or rule.name, rule) for rule in testable_formulas(spec)),
    ]
