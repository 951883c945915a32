"""The status of each requirement, derived from the references to it."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path

from etcs.conformance.tracing.catalogue import (
    ON_BOARD,
    Catalogue,
    FunctionalRequirement,
    in_order,
    read_catalogue,
)
from etcs.conformance.tracing.citations import Citation, CitationKind, in_code, in_spec, in_tests
from etcs.spec.baselines import DEFAULT, baselines, load
from etcs.spec.language.clauses import read_clauses
from etcs.spec.language.loader import files_in
from etcs.spec.language.source import SpecFile
from etcs.spec.language.specification import Spec
from etcs.support.diagnostics import Diagnostic, FilePlace, input_error
from etcs.support.text_files import read_text

BASELINE = Path("spec/srs", DEFAULT)
FUNCTIONAL = "FRS"


class TraceStatus(StrEnum):
    """How far a requirement is met. The first four are in order, from the strongest."""

    TESTED = "tested"
    IMPLEMENTED = "implemented"
    SPECIFIED = "specified"
    MISSING = "missing"
    NOT_ON_BOARD = "not-on-board"
    SUPERSEDED = "superseded"


@dataclass(frozen=True)
class TraceRow:
    """A clause, or a line of the functional requirements, such as `FRS-26`.

    `clauses` are those that carry a line out or supersede it. `category` is the class in chapter 9.
    """

    id: str
    label: str
    status: TraceStatus
    category: str = ""
    says_shall: bool = True
    clauses: tuple[str, ...] = ()
    note: str = ""
    references: tuple[Citation, ...] = ()

    @property
    def functional(self) -> bool:
        """Whether this is a functional requirement and not a clause."""
        return self.id.startswith(FUNCTIONAL)

    @property
    def section(self) -> str:
        """The section under which the row is counted, such as `3.8` or `FRS`."""
        return FUNCTIONAL if self.functional else ".".join(self.id.split(".")[:2])

    def lies_in(self, section: str) -> bool:
        """Whether the requirement is this section, or lies below it."""
        return f"{self.id}.".replace("-", ".").startswith(f"{section}.".replace("-", "."))

    def cited(self, kind: CitationKind) -> list[Citation]:
        """The citations of one kind."""
        return [reference for reference in self.references if reference.kind is kind]


@dataclass(frozen=True)
class Trace:
    """The status of every requirement.

    `errors` are the citations of clauses that do not exist. `titles` label the sections.
    """

    rows: tuple[TraceRow, ...]
    errors: tuple[Diagnostic, ...]
    titles: Mapping[str, str]

    def select(
        self, sections: Collection[str] = (), statuses: Collection[TraceStatus] = ()
    ) -> "Trace":
        """The trace narrowed to these sections and statuses. An empty choice keeps all."""
        for section in sections:
            if not any(row.lies_in(section) for row in self.rows):
                hint = f"name one such as 3.8, 4.4.11, A.3 or {FUNCTIONAL}"
                raise input_error("--section", "option", f"nothing is traced in `{section}`", hint)
        rows = [row for row in self.rows if not sections or any(map(row.lies_in, sections))]
        return replace(self, rows=tuple(r for r in rows if not statuses or r.status in statuses))


def trace(checkout: str | Path = Path(), srs: str | Path = DEFAULT) -> Trace:
    """Trace the checkout that holds this folder. `srs` may be an edited copy of 4.0.0."""
    root = _root(Path(checkout))
    catalogue = read_catalogue(root / BASELINE)
    if srs != DEFAULT and srs in baselines():
        raise input_error(srs, "no-spec", f"only {DEFAULT}, or an edit of it, can be traced")
    spec = load(root / BASELINE if srs == DEFAULT else srs)
    references = list(dict.fromkeys(_references(root, spec)))
    cited: dict[str, list[Citation]] = defaultdict(list)
    for reference in sorted(references, key=lambda it: (it.file, it.line)):
        for clause in (
            reference.clause,
            *catalogue.classification.tables.get(reference.clause, ()),
        ):
            cited[clause].append(reference)
    clauses = {row.id: row for row in _clause_rows(catalogue, cited)}
    rows = [clauses[number] for number in sorted(clauses, key=in_order)]
    rows += [_line_row(name, line, clauses, cited) for name, line in catalogue.lines.items()]
    existing = catalogue.existing | read_clauses(spec.clause_lists)  # An edit may add clauses.
    errors = [_unknown(it) for it in references if it.clause not in existing]
    titles = {**catalogue.classification.sections, FUNCTIONAL: "functional requirements"}
    return Trace(tuple(rows), tuple(sorted(errors)), titles)


def _root(start: Path) -> Path:
    for folder in (start.resolve(), *start.resolve().parents) if start.is_dir() else ():
        if (folder / BASELINE).is_dir() and (folder / "model").is_dir():
            return folder
    hint = "the tests are not installed with the package: run this in a clone, or name one"
    raise input_error(start, "no-checkout", "this is not in a checkout of the project", hint)


def _references(root: Path, spec: Spec) -> Iterator[Citation]:
    yield from in_spec(spec, root)
    for folder, kind in (("model", CitationKind.CODE), ("simulation", CitationKind.MENTION)):
        for source in _python(root, folder):
            yield from in_code(source, kind)
    for source in _python(root, "tests"):
        if "clause" in source.text:
            yield from in_tests(source)


def _python(root: Path, folder: str) -> Iterator[SpecFile]:
    for path in files_in(root / folder, ".py"):
        name = path.relative_to(root).as_posix()
        if not name.startswith("model/generated/"):
            yield SpecFile(path, name, read_text(path))


def _earned(references: Sequence[Citation]) -> TraceStatus:
    """A test earns nothing for a clause that neither the spec nor the code holds."""
    kinds = {reference.kind for reference in references}
    if not kinds & {CitationKind.SPEC, CitationKind.CODE}:
        return TraceStatus.MISSING
    if CitationKind.TEST in kinds:
        return TraceStatus.TESTED
    return TraceStatus.IMPLEMENTED if CitationKind.CODE in kinds else TraceStatus.SPECIFIED


def _clause_rows(catalogue: Catalogue, cited: Mapping[str, list[Citation]]) -> Iterator[TraceRow]:
    lists = catalogue.classification
    for says_shall, classes in ((True, lists.shall), (False, lists.without_shall)):
        for category, numbers in classes.items():
            for number in numbers:
                found = tuple(cited.get(number, ()))
                status = _earned(found) if category in ON_BOARD else TraceStatus.NOT_ON_BOARD
                label = catalogue.label(number)
                yield TraceRow(number, label, status, category, says_shall, references=found)


def _line_row(
    name: str,
    line: FunctionalRequirement,
    rows: Mapping[str, TraceRow],
    cited: Mapping[str, list[Citation]],
) -> TraceRow:
    """A line is as strong as the weakest of its on-board clauses.

    It lists the references of those that have no row of their own.
    """
    if line.superseded_by:
        return TraceRow(
            name, line.label, TraceStatus.SUPERSEDED, clauses=line.superseded_by, note=line.note
        )
    if not line.clauses:
        found = tuple(cited.get(name, ()))
        note = line.note or "no clause carries it out, so it is cited directly"
        return TraceRow(name, line.label, _earned(found), note=note, references=found)
    each = {n: rows[n].status if n in rows else _earned(cited.get(n, ())) for n in line.clauses}
    ours = [status for status in each.values() if status is not TraceStatus.NOT_ON_BOARD]
    status = max(ours, key=list(TraceStatus).index, default=TraceStatus.NOT_ON_BOARD)
    weakest = [number for number in each if each[number] is status]
    note = line.note or (f"as {', '.join(weakest)}" if len(weakest) < len(each) else "")
    rowless = tuple(it for n in line.clauses if n not in rows for it in cited.get(n, ()))
    return TraceRow(name, line.label, status, clauses=line.clauses, note=note, references=rowless)


def _unknown(reference: Citation) -> Diagnostic:
    hint = "check the number; write SUBSET-nnn before a clause of another document"
    if reference.kind is CitationKind.TEST:
        hint = "check the number; a mark takes each one written out, as a string of its own"
    if reference.clause.startswith(FUNCTIONAL):
        hint = "only a line that no clause carries out is cited directly"
    place = FilePlace(reference.file, reference.line)
    return Diagnostic(place, "unknown-clause", f"there is no clause {reference.clause}", hint)
