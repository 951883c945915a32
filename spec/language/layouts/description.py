"""Describes each layout in one canonical line, so that two specs can be compared."""

import hashlib

from etcs.spec.language.layout_tree import (
    Carried,
    Edit,
    Field,
    Item,
    Layouts,
    Length,
    Repeat,
    Rest,
    TranslatedValue,
    Values,
    Versions,
    When,
    WireLayout,
    WireVariable,
)


def describe(air: Layouts | None) -> dict[str, str]:
    """What each variable, packet, message and translation says, without its prose and clauses."""
    if air is None:
        return {}
    lines = {"system versions": " ".join(air.versions)}
    for variable in air.variables:
        lines[f"variable {variable.name}{_span(air, variable.versions)}"] = _variable(variable)
    for layout in air.layouts.values():
        direction = "to track" if layout.to_track else "to train"
        title = f"{layout.kind} {layout.number} {direction}{_span(air, layout.versions)}"
        lines[title] = _layout(air, layout)
    for rule in air.translations:
        parts = [f"to {rule.target or 'nothing'}", *map(_edit, rule.edits)]
        lines[f"translation {rule.source}{_span(air, rule.versions)}"] = "; ".join(parts)
    if shaping := air.shaping:
        facts = repr((shaping.multiplier, shaping.scrambler, shaping.formats, shaping.words))
        lines["shaping"] = f"constants {hashlib.sha256(facts.encode()).hexdigest()[:16]}"
    return lines


def _span(air: Layouts, versions: Versions) -> str:
    if versions == air.versions or not versions:
        return ""
    return f" in {versions[0]}" + (f" to {versions[-1]}" if len(versions) > 1 else "")


def _range(low: int, high: int) -> str:
    return str(low) if low == high else f"{low}..{high}"


def _values(run: Values) -> str:
    meaning = f'"{run.label}"' if run.label else "scaled" if run.scaled else ""
    if run.origin is not None and not run.scaled:
        meaning = f"step {run.step.normalize():f} from {run.origin.normalize():f} {run.unit}"
    return f"{_range(run.low, run.high)} {meaning}".strip()


def _variable(variable: WireVariable) -> str:
    parts = [f"{variable.width} bits", variable.form, *map(_values, variable.values)]
    parts += [f'bit {bit} "{label}"' for bit, label in variable.flags]
    parts += [f"spare {value}" for value in variable.spare]
    parts += [f"joins {' '.join(variable.joins)}"] if variable.joins else []
    return "; ".join(parts)


def _item(item: Item) -> str:
    match item:
        case Field(name, _) | Length(name):
            return name
        case Rest(name):
            return f"rest {name}"
        case When(test, items):
            return f"if {test} ({' '.join(map(_item, items))})"
        case Repeat(name, count, once, items):
            return f"{'once and ' * once}{count} times {name} ({' '.join(map(_item, items))})"


def _layout(air: Layouts, layout: WireLayout) -> str:
    parts = [f"{layout.name} by {' '.join(sorted(layout.media))}"]
    parts += [" ".join(map(_item, layout.items)), *layout.marks]
    parts += [f"packet {' or '.join(map(str, choice))}" for choice in layout.required]
    if layout.optional:
        parts.append("optional " + ", ".join(f"{n}{_span(air, v)}" for n, v in layout.optional))
    parts += [_carried(each) for each in air.carried if each.layout == layout.name]
    return "; ".join(filter(None, parts))


def _carried(each: Carried) -> str:
    text = f"tells {' '.join(each.tells)}" if each.tells else f"carries {each.information}"
    return (
        text + f" within {each.within}" * bool(each.within) + f" if {each.test}" * bool(each.test)
    )


def _outcome(outcome: TranslatedValue) -> str:
    return "?" * outcome.open + ("" if outcome.value is None else str(outcome.value)) or "-"


def _edit(edit: Edit) -> str:
    entries = [f"{_range(*ends)} -> {' '.join(map(_outcome, to))}" for *ends, to in edit.table]
    parts = [edit.verb, edit.source, *edit.targets, f"= {edit.value}" * (edit.verb == "set")]
    parts += [f"if {edit.test}" if edit.test else "", ", ".join(entries)]
    return " ".join(filter(None, [*parts, "else drop" * edit.else_drop]))
