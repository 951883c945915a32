"""Checks of the grid tables and the filters."""

from collections.abc import Iterator
from functools import partial

from etcs.proofs.evidence import Evidence
from etcs.proofs.jobs import Job
from etcs.proofs.results import Check
from etcs.proofs.tables.filters import check_filter
from etcs.proofs.tables.grids import ExceptionChecks, check_complete
from etcs.spec.language.specification import Spec


def jobs(spec: Spec) -> list[Job]:
    """A job for each grid table and for each filter."""
    found = [Job(t.name, (t.clause,), partial(_run_table, t.name)) for t in spec.tables.values()]
    filters = (rule for rule in spec.definitions.values() if rule.stages)
    return found + [Job(f.name, (f.clause,), partial(check_filter, f.name)) for f in filters]


def _run_table(name: str, spec: Spec, evidence: Evidence) -> Iterator[Check]:
    table = spec.tables[name]
    yield from check_complete(spec, table)
    cells = ExceptionChecks(spec, table, evidence)
    yield cells.check_unambiguous()
    yield from map(cells.check_applies, table.exceptions.values())
