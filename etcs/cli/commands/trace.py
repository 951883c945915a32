"""The options and the output of `etcs trace`."""

from collections.abc import Callable, Iterable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from etcs.cli.options import DEFAULT_SRS, Force, Srs, cores, json_text
from etcs.support.diagnostics import InputError, input_error, suggestion
from etcs.support.outputs import Outputs
from etcs.support.progress import progress_bar

if TYPE_CHECKING:
    from etcs.spec.editing.sheets import Sheet

_FILES = ("html", "csv", "json", "reqif")


class TraceFormat(StrEnum):
    """The values of `--format`."""

    TEXT = "text"
    CSV = "csv"
    JSON = "json"
    REQIF = "reqif"


class _Traced(NamedTuple):
    """A trace of clauses or of requirements, in each of its forms."""

    ok: bool
    text: str
    document: object
    sheet: "Sheet"
    page: Callable[[], str]
    title: str
    remark: str

    def written_as(self, kind: str) -> str:
        from etcs.spec.editing.exporting import as_csv

        if kind == "reqif":
            from etcs.conformance.tracing.reqif_files import as_reqif

            return as_reqif(self.sheet, self.title, self.remark)
        if kind == "html":
            return self.page()
        if kind == "json":
            return json_text(self.document)
        return as_csv(self.sheet) if kind == "csv" else f"{self.text}\n"


def command(
    context: typer.Context,
    checkout: Annotated[
        Path | None, typer.Argument(help="Trace the clauses of the clone that holds this folder.")
    ] = None,
    section: Annotated[
        list[str] | None, typer.Option(help="List these sections: 3.8,4.4.11,A.3 or FRS.")
    ] = None,
    status: Annotated[
        list[str] | None, typer.Option(help="List these statuses, such as missing or tested.")
    ] = None,
    scenarios: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE|FOLDER", help="Run these to test requirements. Repeatable."),
    ] = None,
    requirements: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your requirements, as CSV or ReqIF.")
    ] = None,
    no_prove: Annotated[
        bool, typer.Option("--no-prove", help="Trace your requirements without the proofs.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write trace.html, .csv, .json and .reqif here."),
    ] = None,
    srs: Srs = DEFAULT_SRS,
    output: Annotated[
        TraceFormat, typer.Option("--format", help="What to write to standard output.")
    ] = TraceFormat.TEXT,
    force: Force = False,
) -> None:
    """Show where each requirement is specified, proved and tested. Exit 1 if one is not met.

    It traces your own requirements if you have any, and else the clauses of the standard.
    """
    outputs = context.with_resource(Outputs(force, [srs, requirements, *(scenarios or ())]))
    outputs.claim(out, *(f"trace.{suffix}" for suffix in _FILES))
    if checkout is not None and checkout.suffix.lower() == ".etcs":
        hint = f"write --srs {checkout}"
        raise input_error(checkout, "option", "a spec is given as an option", hint)
    of_clauses = checkout is not None or bool(section)
    if (of_own := bool(scenarios or requirements or no_prove)) and of_clauses:
        message = "a checkout and --section are for the standard's clauses, not your requirements"
        hint = "give your spec with --srs, and repeat --scenarios for each file or folder"
        raise input_error(checkout or "--section", "option", message, hint)
    if of_own or (not of_clauses and _has_identifiers(srs)):
        found = _requirements(srs, scenarios or [], requirements, not no_prove, _words(status))
    else:
        found = _clauses(checkout or Path(), srs, _words(section), _words(status), output)
    if out is not None:
        outputs.save(out, "trace", **{suffix: found.written_as(suffix) for suffix in _FILES})
    print(found.written_as(output), end="")
    if out is not None and output is TraceFormat.TEXT:
        print(f"wrote {out / 'trace.html'}")
    raise typer.Exit(0 if found.ok else 1)


def _has_identifiers(srs: str) -> bool:
    from etcs.conformance.tracing.citations import identifiers_in
    from etcs.spec.baselines import baselines, load

    return srs not in baselines() and bool(identifiers_in(load(srs)))


def _requirements(
    srs: str, scenarios: list[Path], listed: Path | None, prove: bool, statuses: list[str]
) -> _Traced:
    from etcs.conformance.tracing import requirement_formats as formats
    from etcs.conformance.tracing.requirements import RequirementStatus
    from etcs.pages.trace import requirements_page
    from etcs.requirements import trace_requirements

    _check_statuses(statuses, RequirementStatus)
    with progress_bar("Tracing") as update:
        found = trace_requirements(
            srs, scenarios, listed, prove=prove, workers=cores(), progress=update
        ).select(statuses)
    forms = formats.as_text(found), formats.as_json(found), formats.as_sheet(found)
    remark = " ".join([f"The spec has the SHA-256 {found.spec_sha256}.", *found.notes])
    title = f"Requirements of {Path(srs).name}"
    return _Traced(found.ok, *forms, lambda: requirements_page(found), title, remark)


def _clauses(
    checkout: Path, srs: str, sections: list[str], statuses: list[str], output: TraceFormat
) -> _Traced:
    from etcs.conformance.tracing import TraceStatus, formats, trace
    from etcs.pages.trace import trace_page

    _check_statuses(statuses, TraceStatus)
    found = trace(checkout, srs).select(sections, [TraceStatus(word) for word in statuses])
    selection = [*sections, *statuses]
    text = formats.as_text(found, listed=bool(selection))
    if found.errors:
        if output is TraceFormat.TEXT:
            print(text)
        raise InputError(found.errors)
    ok = not any(row.status is TraceStatus.MISSING for row in found.rows)
    forms = text, formats.as_json(found), formats.as_sheet(found)
    remark = f"Only these are listed: {', '.join(selection)}." if selection else ""
    return _Traced(ok, *forms, lambda: trace_page(found, selection), "SUBSET-026", remark)


def _check_statuses(words: list[str], known: Iterable[str]) -> None:
    for word in (word for word in words if word not in list(known)):
        raise input_error("--status", "option", f"unknown status `{word}`", suggestion(word, known))


def _words(values: list[str] | None) -> list[str]:
    return [word for value in values or () for word in value.replace(",", " ").split()]
