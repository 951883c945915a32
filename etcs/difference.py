"""Compares two specs: their rules, findings, braking limits and runs."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from etcs.braking.shifts import limit_shifts
from etcs.model.contract import Standard
from etcs.onboard import standard_of
from etcs.proofs.difference import compare
from etcs.proofs.difference.comparison import Difference
from etcs.proofs.difference.findings import changed_findings
from etcs.proofs.difference.pair import SpecPair
from etcs.proofs.difference.wording import descriptions
from etcs.simulation.comparison import first_difference
from etcs.simulation.files.batch import named_files
from etcs.simulation.files.scenarios import read_scenario
from etcs.simulation.player import play
from etcs.simulation.record import Record
from etcs.simulation.scenario import Scenario
from etcs.spec.baselines import amended_by, load
from etcs.spec.language.specification import Spec
from etcs.support.diagnostics import InputError
from etcs.support.progress import unshown

__all__ = ["Difference", "diff"]


def diff(
    old: Spec | str | Path,
    new: Spec | str | Path | None = None,
    *,
    findings: bool = True,
    scenarios: Iterable[str | Path] = (),
    workers: int = 1,
    progress: Callable[[int, int], None] | None = None,
) -> Difference:
    """Compare two baselines, folders, amendments or loaded specs.

    An amendment alone is compared with what it amends. `findings` proves both sides, which is slow.
    `scenarios` are files, or folders of them, to run on both.
    """
    if new is None:
        old, new = amended_by(old), old
    before, after = (side if isinstance(side, Spec) else load(side) for side in (old, new))
    names = [side.version if isinstance(side, Spec) else str(side) for side in (old, new)]
    paths = [scenarios] if isinstance(scenarios, str | Path) else scenarios
    runs: list[dict[str, Any]] = []
    if files := list(named_files([Path(path) for path in paths]).values()):
        wording = descriptions(before) ^ descriptions(after)
        runs += _runs(files, (standard_of(old), standard_of(new)), wording)
    changes, divergences = compare(
        before, after, progress if progress and not findings else unshown
    )
    limits = limit_shifts(before, after) if before.digest != after.digest else []
    pair = SpecPair(before, after)
    return Difference(
        old=before,
        new=after,
        names=(names[0], names[1]) if names[0] != names[1] else ("old", "new"),
        changes=tuple(changes),
        divergences=tuple(divergences),
        findings=changed_findings(pair, changes, workers, progress) if findings else None,
        limits=tuple(row for row in limits if row["old_m"] != row["new_m"]),
        runs=tuple(runs),
    )


def _runs(
    files: Sequence[Path], standards: Sequence[Standard], wording: Collection[str]
) -> Iterator[dict[str, Any]]:
    """Run each file on both sides. A file that neither side can read is bad input.

    One that only one side can read, because it names a new mode for example, goes differently.
    """
    read = [[_read(file, standard) for standard in standards] for file in files]
    unread = (sides[-1] for sides in read if all(isinstance(each, InputError) for each in sides))
    if mistakes := [d for each in unread if isinstance(each, InputError) for d in each.diagnostics]:
        raise InputError(mistakes)
    for file, sides in zip(files, read, strict=True):
        old, new = (
            each if isinstance(each, InputError) else play(each, standard)
            for each, standard in zip(sides, standards, strict=True)
        )
        yield {"file": str(file)} | _compared(old, new, wording)


def _read(file: Path, standard: Standard) -> Scenario | InputError:
    try:
        return read_scenario(file, standard)
    except InputError as error:
        return error


def _compared(
    old: Record | InputError, new: Record | InputError, wording: Collection[str]
) -> dict[str, Any]:
    records = [each for each in (old, new) if isinstance(each, Record)]
    first = first_difference(records[0], records[1], wording) if len(records) == 2 else None
    return {
        "title": records[0].title,
        "differs": first is not None or _ending(old) != _ending(new),
        "old": _ending(old),
        "new": _ending(new),
        "first_difference": first and first.as_json(),
    }


def _ending(run: Record | InputError) -> dict[str, Any]:
    if isinstance(run, Record):
        return {"ok": run.ok, "modes": run.modes, "refused": None}
    first = run.diagnostics[0]
    return {"ok": False, "modes": [], "refused": f"{first.place}: {first.message}"}
