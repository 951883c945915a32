"""What there is to account for: the classified clauses and the functional requirements."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict

from etcs.spec.language.clauses import numbers_in, read_clauses
from etcs.spec.language.loader import files_in
from etcs.spec.language.source import Source
from etcs.support.diagnostics import input_error
from etcs.support.documents import Document
from etcs.support.text_files import read_text

Class = Literal["on-board", "both", "trackside", "definition", "informative", "other"]
ON_BOARD = ("on-board", "both")
Numbers = Annotated[tuple[str, ...], BeforeValidator(lambda text: numbers_in(str(text)))]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", alias_generator=lambda name: name.replace("_", "-"))


class Classification(_Strict):
    format: Literal[1]
    shall: dict[Class, Numbers]
    without_shall: dict[Class, Numbers]
    tables: dict[str, list[str]]
    sections: dict[str, str]


class Line(_Strict):
    label: str
    clauses: Numbers = ()
    superseded_by: Numbers = ()
    note: str = ""


class _Functional(_Strict):
    format: Literal[1]
    lines: dict[int, Line]


@dataclass(frozen=True)
class Catalogue:
    """`existing` holds every number that may be cited; `lines` is keyed like `FRS-26`."""

    classification: Classification
    lines: dict[str, Line]
    existing: frozenset[str]

    def label(self, number: str) -> str:
        while number and number not in self.classification.sections:
            number = number.rpartition(".")[0]
        return self.classification.sections.get(number, "")


def read_catalogue(baseline: Path) -> Catalogue:
    classes, functional = (
        baseline / "tracing/classification.toml",
        baseline / "tracing/functional.toml",
    )
    classification = _read(classes, Classification)
    lines = {f"FRS-{number}": line for number, line in _read(functional, _Functional).lines.items()}
    lists = [Source(path, path.name, read_text(path)) for path in files_in(baseline, ".clauses")]
    existing = read_clauses(lists)
    groups = [*classification.shall.values(), *classification.without_shall.values()]
    _check(classes, [number for group in groups for number in group], existing)
    _check(
        functional, [n for it in lines.values() for n in it.clauses + it.superseded_by], existing
    )
    direct = {name for name, line in lines.items() if not line.clauses + line.superseded_by}
    return Catalogue(classification, lines, existing | direct)


def in_order(number: str) -> tuple[int, ...]:
    """The order of the standard, where the appendix follows the last section of chapter 3."""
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
