"""Proves a specification and writes what others need to check the result."""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from etcs.proofs import cross_check as second
from etcs.proofs import report as first
from etcs.proofs.report import Report
from etcs.spec.language.specification import Spec
from etcs.support.outputs import Outputs


def prove(
    spec: Spec,
    *,
    table: str = "",
    evidence: bool = False,
    cross_check: bool = False,
    workers: int = 1,
    progress: Callable[[int, int], None] | None = None,
) -> Report:
    """Run every check, or those of one `table`.

    `evidence` keeps each solver query in the report, and `cross_check` has cvc5 decide them again.
    """
    other = second.cvc5_version() if cross_check else ""
    report = first.prove(
        spec, table=table, evidence=evidence or cross_check, workers=workers, progress=progress
    )
    if not cross_check:
        return report
    checks = second.cross_check(report.obligations, workers, progress)
    return replace(report, checks=(*report.checks, *checks), solver=f"{report.solver}, {other}")


def write_report(
    report: Report,
    out: Path | None = None,
    junit: Path | None = None,
    smtlib: Path | None = None,
    *,
    force: bool = False,
) -> None:
    """Write report.html and report.json into `out`, JUnit XML, and the SMT-LIB obligations.

    Raises `InputError` for a file that you wrote or have changed, unless `force` is set.
    """
    with Outputs(force) as outputs:
        claim_report(outputs, out, junit, smtlib)
        outputs.write(report_files(report, out, junit, smtlib))


def claim_report(
    outputs: Outputs, out: Path | None, junit: Path | None, smtlib: Path | None
) -> None:
    """Claim the files that `report_files` will give."""
    outputs.claim(smtlib, patterns=["[0-9]*-*.smt2"])
    reports = [out / "report.html", out / "report.json"] if out else []
    outputs.claim(Path(), *reports, *([junit] if junit else []))


def report_files(
    report: Report, out: Path | None, junit: Path | None, smtlib: Path | None
) -> dict[Path, str]:
    """The text of each file of a report."""
    from etcs.pages.proof import proof_page
    from etcs.proofs.summary import junit_cases
    from etcs.support.junit import junit_xml

    files: dict[Path, str] = {}
    if out is not None:
        files[out / "report.html"] = proof_page(report)
        files[out / "report.json"] = (
            json.dumps(report.as_json(), ensure_ascii=False, indent=1) + "\n"
        )
    if junit is not None:
        files[junit] = junit_xml(
            f"{report.spec.standard} {report.spec.version}", junit_cases(report)
        )
    if smtlib is not None:
        for number, obligation in enumerate(report.obligations, 1):
            name = re.sub(r"[^A-Za-z0-9_]+", "-", obligation.name)[:70].strip("-")
            files[smtlib / f"{number:04}-{name}.smt2"] = obligation.text
    return files
