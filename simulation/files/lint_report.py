"""Reads what `etcs lint` is to check, and writes its report as text or JSON."""

from dataclasses import asdict, replace

from etcs.model.contract import Level, Standard
from etcs.model.interface.setup import Start
from etcs.simulation.braking.formats import printable
from etcs.simulation.files.documents import ScenarioDocument
from etcs.simulation.files.lines import line_in
from etcs.simulation.files.scenarios import scenario_in
from etcs.simulation.lint import LintReport
from etcs.simulation.lint.findings import metres
from etcs.simulation.scenario import Scenario
from etcs.support.diagnostics import input_error

_OF_A_SCENARIO = ("line", "steps", "initial")
_LEVELS = {name: each for each in Level for name in (each, each.removeprefix("L"))}


def level_named(name: str) -> Level:
    """The level that `--level` names, with or without its L and in any letter case."""
    if name.upper() not in _LEVELS:
        hint = f"expected one of {', '.join(Level)}"
        raise input_error("--level", "option", f"unknown level `{name}`", hint)
    return _LEVELS[name.upper()]


def scenario_to_check(document: ScenarioDocument, standard: Standard, repaired: bool) -> Scenario:
    """The scenario of a file. A line file gives one without steps."""
    if any(key in document.data for key in _OF_A_SCENARIO):
        data = {**document.data, "repaired": True} if repaired else document.data
        return scenario_in(replace(document, data=data), standard)
    line = line_in(document, standard, repaired)
    if not (line.groups or line.messages or line.signals):
        hint = "give `balise_groups`, `radio_messages`, `signals` or `steps`"
        raise document.error((), "there is nothing to check", hint)
    return Scenario(line=line, start=Start(level=Level(line.level)))


def as_text(report: LintReport) -> str:
    """The report with a line for each finding, and a summary."""
    lines = [
        f"{metres(f.position):>10}  {f.source}: {f.severity}: {f.text} ({f.clause}) [{f.kind}]"
        for f in report.findings
    ]
    errors = len(report.errors)
    faulty = len({(it.position, it.source) for it in report.errors})
    checked = f"{_counted(report.groups, 'group')} and {_counted(report.messages, 'message')}"
    found = _counted(errors, "error") + (f" in {faulty} of them" if errors else "")
    lines.append(f"{report.name}: {checked}; {found}, {_counted(len(lines) - errors, 'warning')}")
    lines += [f"not checked: {report.unchecked}"] if report.unchecked else []
    return "\n".join(map(printable, lines))


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def as_json(report: LintReport) -> dict[str, object]:
    """The report as `etcs lint --format json` writes it."""
    findings = [asdict(finding) for finding in report.findings]
    findings = [{"position_m": round(it.pop("position"), 3), **it} for it in findings]
    return {"format": 1, **asdict(report), "findings": findings}
