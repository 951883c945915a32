"""Finds the project's own requirement identifiers, such as ACME-DM-1, that bear on some rules."""

import re
from collections.abc import Iterable

from etcs.spec.language import analysis
from etcs.spec.language.clauses import IDENTIFIER
from etcs.spec.language.expressions import Use
from etcs.spec.language.specification import Spec
from etcs.spec.language.tree import Definition, MachineCondition, Rule, TableException


def may_cite_identifiers(spec: Spec) -> bool:
    """A quick test, which is false only if the spec cites no identifier at all."""
    return any(re.search(f"@{IDENTIFIER}", source.text) for source in spec.sources)


def identifiers_behind(spec: Spec, rules: Iterable[Rule]) -> tuple[str, ...]:
    """The identifiers that the rules cite, and then those of the definitions that they use."""
    found = list(rules)
    formulas = (r for r in found if isinstance(r, Definition | MachineCondition | TableException))
    parts = analysis.reached(spec, [rule.body for rule in formulas if rule.body is not None])
    used = (part.name for part in parts if isinstance(part, Use))
    found += [spec.definitions.get(name) or spec.tables[name] for name in used]
    return tuple(dict.fromkeys(name for rule in found for name in rule.requirements))
