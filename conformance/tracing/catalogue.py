"""Reads what is to be traced: the classified clauses and the functional requirements."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict

from etcs.spec.language.clauses import numbers_in, read_clauses
from etcs.spec.language.loader import files_in
from etcs.spec.language.source import SpecFile
from etcs.support.diagnostics import input_error
from etcs.support.documents import Document
from etcs.support.text_files import read_text

Class = Literal["on-board", "both", "trackside", "definition", "informative", "other"]
ON_BOARD = ("on-board", "both")
Numbers = Annotated[tuple[str, ...], BeforeValidator(lambda text: numbers_in(str(text)))]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", alias_generator=lambda name: name.replace("_", "-"))


class Classification(_Strict):
    """The clauses by their class in chapter 9, as `classification.toml` lists them."""

    format: Literal[1]
    shall: dict[Class, Numbers]
    without_shall: dict[Class, Numbers]
    tables: dict[str, list[str]]
    sections: dict[str, str]


class FunctionalRequirement(_Strict):
    """One line of the functional requirements, with the clauses that carry it out or replace it."""

    label: str
    clauses: Numbers = ()
    superseded_by: Numbers = ()
    note: str = ""


class _Functional(_Strict):
    format: Literal[1]
    lines: dict[int, FunctionalRequirement]


@dataclass(frozen=True)
class Catalogue:
    """All that is traced. `existing` holds every number that may be cited, `lines` the FRS."""

    classification: Classification
    lines: dict[str, FunctionalRequirement]
    existing: frozenset[str]

    def label(self, number: str) -> str:
        """The label of the nearest section that holds a clause."""
        while number and number not in self.classification.sections:
            number = number.rpartition(".")[0]
        return self.classification.sections.get(number, "")


def read_catalogue(baseline: Path) -> Catalogue:
    """Read and check the files in a baseline's folder `tracing`."""
    classes, functional = (
        baseline / "tracing/classification.toml",
        baseline / "tracing/functional.toml",
    )
    classification = _read(classes, Classification)
    lines = {f"FRS-{number}": line for number, line in _read(functional, _Functional).lines.items()}
    lists = [SpecFile(path, path.name, read_text(path)) for path in files_in(baseline, ".clauses")]
    existing = read_clauses(lists)
    groups = [*classification.shall.values(), *classification.without_shall.values()]
    _check(classes, [number for group in groups for number in group], existing)
    _check(
        functional, [n for it in lines.values() for n in it.clauses + it.superseded_by], existing
    )
    direct = {name for name, line in lines.items() if not line.clauses + line.superseded_by}
    return Catalogue(classification, lines, existing | direct)


def in_order(number: str) -> tuple[int, ...]:
    """A sort key for clauses. As in the standard, the appendix follows the rest of chapter 3."""
    return tuple(int(part) for part in number.replace("A.3", "3.99", 1).split("."))


_Model = TypeVar("_Model", bound=BaseModel)


class _CatalogueFile(Document):
    CODE, HOLDS = "value", "clause numbers"


def _read(path: Path, model: type[_Model]) -> _Model:
    file = _CatalogueFile.read(path)
    return file.part((), model, file.data)


def _check(path: Path, numbers: list[str], existing: frozenset[str]) -> None:
    if unknown := sorted(set(numbers) - existing):
        raise input_error(path, "unknown-clause", f"there is no clause {', '.join(unknown)}")
