"""A braking file, whose train may come from another."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar, Self, TypeAlias

from pydantic import BaseModel

from etcs.simulation.braking import schema
from etcs.support import documents
from etcs.support.diagnostics import Diagnostic, FilePlace, InputError, input_error, suggestion
from etcs.support.documents import KeyPath, is_describing

TRAINS = Path(__file__).with_name("trains")


def example_trains() -> list[str]:
    """The names that `train = "NAME"` and `--train NAME` accept."""
    return sorted(path.stem for path in TRAINS.glob("*.toml"))


@dataclass(frozen=True)
class BrakingDocument(documents.Document):
    """The data of a braking file. `train_from` is another file that supplied the train."""

    train_from: "BrakingDocument | None" = None

    CODE = "braking"
    HOLDS = "`train` and `track`"
    CLAUSES = schema.CLAUSES
    OWN_KEYS: ClassVar[tuple[str, ...]] = ("baseline",)

    def with_train(self, reference: str, folder: Path = Path()) -> Self:
        """The same case with an example train, or with the train of another file."""
        known = example_trains()
        path = TRAINS / f"{reference}.toml" if reference in known else folder / reference
        if path.suffix.lower() not in (".toml", ".json") or not reference.isprintable():
            hint = suggestion(reference, known) + " (or name a .toml or .json file)"
            message = f"there is no example train `{reference}`"
            raise InputError([self.diagnostic(("train",), message, hint)])
        is_own = self.data.get("train") == reference
        other = BrakingDocument.read(self.named_file("train", path) if is_own else path)
        if not isinstance(train := other.data.get("train"), dict):
            raise input_error(
                FilePlace(other.name, 1, 1), self.CODE, "this file has no `train` table"
            )
        named = {"name": path.stem, **train}
        return replace(self, data={**self.data, "train": named}, train_from=other)

    def with_value(self, path: KeyPath, value: float) -> Self:
        """Give the same case with another number at one key, as a sweep needs it."""
        return replace(self, data=_replaced(self.data, path, value))

    def resolved(self) -> Self:
        """Give the same case with the keys of its train filled in, if it only names the train."""
        train = self.data.get("train")
        return self.with_train(train, Path(self.name).parent) if isinstance(train, str) else self

    def case(self) -> schema.CaseKeys:
        """Check the keys of the file, and give their values."""
        return self.validated(schema.CaseKeys)

    def unread_keys(self, model: type[BaseModel]) -> list[str]:
        """Warn also of what stands beside the train in a file that is no case of its own."""
        found, other = super().unread_keys(model), self.train_from
        if other is None or "track" in other.data:
            return found
        beside = [
            k for k in other.data if k != "train" and (k == "baseline" or not is_describing(k))
        ]
        message = "`{:.60}` has no effect: only the `train` of this file is taken"
        found += [other.warning((key,), message.format(key)) for key in beside]
        return found + other.unread_keys(model)

    def diagnostic(self, path: KeyPath, message: str, hint: str = "") -> Diagnostic:
        if self.train_from and path[:1] == ("train",):
            return self.train_from.diagnostic(path, message, hint)
        return super().diagnostic(path, message, hint)


Source: TypeAlias = str | Path | Mapping[str, Any] | BrakingDocument


def document_of(source: Source) -> BrakingDocument:
    """Take a case as a file's name, or as a mapping with the keys of such a file."""
    if isinstance(source, BrakingDocument):
        return source
    return (
        BrakingDocument(source)
        if isinstance(source, Mapping)
        else BrakingDocument.read(Path(source))
    )


def _replaced(data: Any, path: KeyPath, value: float) -> Any:
    if not path:
        return value
    key, rest = path[0], path[1:]
    if isinstance(data, list) and isinstance(key, int) and key < len(data):
        return [_replaced(item, rest, value) if n == key else item for n, item in enumerate(data)]
    if isinstance(key, str) and (data is None or isinstance(data, Mapping)):
        return {**(data or {}), key: _replaced((data or {}).get(key), rest, value)}
    raise input_error("--sweep", "option", f"the file has nothing at `{key}`")
