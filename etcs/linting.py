"""Checks the data of a line file or a scenario."""

from dataclasses import asdict, replace
from pathlib import Path

from etcs.braking.formats import printable
from etcs.model.onboard.names import Level
from etcs.model.onboard.standard import Standard
from etcs.model.onboard.start import Start
from etcs.running.lines import read_line
from etcs.simulation import lint as checks
from etcs.simulation.lint import Report
from etcs.simulation.lint.findings import metres
from etcs.telegrams._generated import codec_of


def lint(
    path: Path, srs: str | Path = "4.0.0", *, level: Level | None = None, repaired: bool = False
) -> Report:
    """`level` is the one that the train starts in. `repaired` prefers each `repaired_hex`."""
    standard = Standard(codec_of(srs).__name__.rpartition(".")[0])
    line = read_line(path, srs, repaired)
    start = Start(level=Level(line.level))
    return checks.lint(standard, line, replace(start, level=level or start.level))


def as_text(report: Report) -> str:
    lines = [
        f"{metres(it.position):>10}  {it.source}: {it.severity}: {it.text} ({it.clause}) [{it.kind}]"
        for it in report.findings
    ]
    errors = len(report.errors)
    faulty = len({(it.position, it.source) for it in report.errors})
    checked = f"{_counted(report.groups, 'group')} and {_counted(report.messages, 'message')}"
    found = _counted(errors, "error") + (f" in {faulty} of them" if errors else "")
    lines.append(f"{report.name}: {checked}; {found}, {_counted(len(lines) - errors, 'warning')}")
    return "\n".join(map(printable, lines))


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def as_json(report: Report) -> dict[str, object]:
    findings = [asdict(finding) for finding in report.findings]
    findings = [{"position_m": round(it.pop("position"), 3), **it} for it in findings]
    return {"format": 1, **asdict(report), "findings": findings}
