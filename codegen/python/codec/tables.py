"""Generates the variables, translations and constants of the codec, as Python data."""

import textwrap

from etcs.codegen.python.codec.names import call, guard, sequence, span, unit, wire_order
from etcs.codegen.python.syntax import plain
from etcs.spec.baselines import load
from etcs.spec.contract.coded_values import former_labels
from etcs.spec.language.layout_tree import (
    Carried,
    Edit,
    Layouts,
    TranslatedValue,
    Values,
    WireVariable,
)


def _listed(parts: list[str]) -> str:
    return "(" + "".join(f"{part},\n" for part in parts) + ")"


def _carried(air: Layouts, each: Carried) -> str:
    signal, value = each.tells or ("", "true")
    return call(
        "CarriedInformation",
        *([repr(each.information)] if each.information else []),
        signal=signal and repr(signal),
        value=value != "true" and repr(value),
        guard=each.test and guard(each.test),
        within=each.within and unit(air, each.within),
        reason=each.reason and repr(plain(each.reason)),
    )


def language(air: Layouts) -> str:
    """Return the text of `__init__.py`, which joins all the other modules in one `Language`."""
    carried = ""
    for layout in sorted(air.layouts.values(), key=wire_order):
        kinds = [_carried(air, each) for each in air.carried if each.layout == layout.name]
        carried += f"{unit(air, layout.name)}: {sequence(kinds)},\n" if kinds else ""
    return f'''"""The layouts of the air gap, and the kinds of information that they carry."""

from etcs.model.codec.language import {"CarriedInformation, " * bool(carried)}Language
{"from etcs.model.codec.records import Guard" * ("Guard(" in carried)}

from . import messages, packets, spans
from .decoders import HEADER_DECODERS, PACKET_DECODERS
from .shaping import SHAPING
from .translations import TRANSLATIONS
from .variables import VARIABLES

LANGUAGE = Language(
    versions=spans.ALL,
    variables=VARIABLES,
    packets=PACKET_DECODERS,
    headers=HEADER_DECODERS,
    translations=TRANSLATIONS,
    carried={{{carried}}},
    shaping=SHAPING,
)
'''


def spans(air: Layouts) -> str:
    """Return the text of `spans.py`, with a constant for each run of system versions in use."""
    used = {air.versions, *(each.versions for each in air.variables)}
    used |= {each.versions for each in air.translations}
    for layout in air.layouts.values():
        used |= {layout.versions, *(versions for _, versions in layout.optional)}
    lines = sorted(f"{span(air, each)} = {each}\n" for each in used)
    return '"""The runs of system versions that layouts apply to."""\n\n' + "".join(lines)


def _run(run: Values) -> str:
    return call(
        "ValueRange",
        str(run.low),
        str(run.high),
        *([repr(plain(run.label))] if run.label else []),
        origin=run.origin is not None and repr(f"{run.origin.normalize():f}"),
        step=run.step and repr(f"{run.step.normalize():f}"),
        unit=run.unit and repr(run.unit),
        scaled=run.scaled,
    )


def _variable(air: Layouts, variable: WireVariable) -> str:
    former = former_labels(variable, load())
    names = [
        *former.items(),
        *((c.name or c.label.lower(), c.raw) for c in reversed(variable.codes)),
    ]
    answers = {name == "yes": raw for name, raw in names if name in ("no", "yes")}
    answers = dict(sorted(answers.items())) if variable.form != "bits" else {}
    widths = {v.name: v.width for v in air.variables if variable.versions[0] in v.versions}
    return call(
        "Variable",
        *map(repr, (variable.name, variable.width, plain(variable.description), variable.clause)),
        runs=sequence(map(_run, variable.values)),
        form=variable.form != "number" and repr(variable.form),
        flags={bit: plain(label) for bit, label in variable.flags},
        spare=variable.spare,
        answers=answers,
        former_labels=former,
        joins=tuple((name, widths[name]) for name in variable.joins),
        versions=f"spans.{span(air, variable.versions)}",
    )


def variables(air: Layouts) -> str:
    """Return the text of `variables.py`, with each form that a variable has had."""
    ordered = sorted(air.variables, key=lambda each: (each.name, each.versions))
    return f'''"""The variables, once for each form that they have had."""

from etcs.model.codec.variables import ValueRange, Variable

from . import spans

VARIABLES = {_listed([_variable(air, each) for each in ordered])}
'''


def _outcome(outcome: TranslatedValue) -> str:
    if not outcome.open:
        return str(outcome.value)
    return "Open()" if outcome.value is None else f"Open({outcome.value})"


def _edit(edit: Edit) -> str:
    entries = []
    for low, high, outcomes in edit.table:
        to = sequence(map(_outcome, outcomes))
        run = f"**dict.fromkeys(range({low}, {high + 1}), {to})"
        entries.append(f"{low}: {to}" if low == high else run)
    return call(
        "TranslationRow",
        repr(edit.verb),
        source=edit.source and repr(edit.source),
        targets=edit.targets,
        table=entries and f"{{{', '.join(entries)}}}",
        value=edit.verb == "set" and str(edit.value),
        guard=edit.test and guard(edit.test),
        else_drop=edit.else_drop,
    )


def translations(air: Layouts) -> str:
    """Return the text of `translations.py`, with the translations between system versions."""
    rules = [
        call(
            "TranslationRule",
            unit(air, rule.source),
            unit(air, rule.target) if rule.target else "None",
            f"spans.{span(air, rule.versions)}",
            repr(", ".join(rule.clauses)),
            repr(plain(rule.description)),
            edits=sequence(map(_edit, rule.edits)),
        )
        for rule in air.translations
    ]
    return f'''"""What older data means today, and what an older trackside is sent."""

from etcs.model.codec.language import Open, TranslationRow, TranslationRule
from etcs.model.codec.records import Guard

from . import messages, packets, spans

TRANSLATIONS: tuple[TranslationRule, ...] = {_listed(rules)}
'''


def shaping(air: Layouts) -> str:
    """Return the text of `shaping.py`, with the constants of the balise coding."""
    head = '''"""The balise coding. Bit i of a polynomial is its coefficient of x**i."""

from etcs.model.codec.shaping import BaliseCoding, ShapingFormat

'''
    if (coding := air.shaping) is None:
        return f"{head}SHAPING: BaliseCoding | None = None\n"
    formats = [
        f"ShapingFormat({each.name!r}, {each.size}, f={each.f:#x}, g={each.g:#x}, "
        f"off_synch={each.off_synch}, under_sampling={each.under_sampling}, "
        f"aperiodicity={each.aperiodicity})"
        for each in coding.formats
    ]
    words = textwrap.indent(textwrap.fill(" ".join(f"{w:04o}" for w in coding.words), 80), "    ")
    return f'''{head}_WORDS = """
{words}
"""

SHAPING = BaliseCoding(
    multiplier={coding.multiplier},
    scrambler={coding.scrambler:#x},
    formats={_listed(formats)},
    words=tuple(int(word, 8) for word in _WORDS.split()),
)
'''
