"""A scenario or line file, and the telegrams in it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from etcs.model.codec import encoder
from etcs.model.codec.bits import Bits, FaultError
from etcs.model.codec.language import Language
from etcs.model.codec.records import NOMINAL, Packet, Telegram
from etcs.simulation.braking import documents
from etcs.simulation.groups import GroupMaker
from etcs.simulation.telegrams.draft import DraftError, dialect_of
from etcs.simulation.telegrams.from_toml import from_toml
from etcs.simulation.telegrams.notation import parse
from etcs.support.diagnostics import InputError
from etcs.support.documents import KeyPath

Table = Mapping[str, Any]


@dataclass(frozen=True)
class ScenarioDocument(documents.BrakingDocument):
    """A scenario or line file, whose errors name the step that they are in."""

    CODE = "scenario"
    HOLDS = "`steps` or a line"

    def key_name(self, path: KeyPath) -> str:
        """Name a key for an error message. Steps count from 1, as in the output of a run."""
        numbers, rest = [], path
        while len(rest) > 1 and rest[0] == "steps" and isinstance(rest[1], int):
            numbers.append(str(rest[1] + 1))
            rest = rest[2:]
        if not numbers:
            return super().key_name(path)
        step = f"step {'.'.join(numbers)}"
        return f"{step}: {super().key_name(rest)}" if rest else step

    def refusal(self, path: KeyPath, message: str, hint: str = "") -> InputError:
        """An error that begins with the name of its key."""
        return self.error(path, f"{self.key_name(path)}: {message}", hint)


class Telegrams:
    """Turns what a file gives, hex or tables in engineering units, into bits.

    Hex is taken as it is, since a scenario may well send a corrupt telegram.
    """

    def __init__(self, document: ScenarioDocument, language: Language, version: str | None) -> None:
        self.document, self.language = document, language
        try:
            self.version = dialect_of(language, version)[0]
        except DraftError as error:
            raise document.error(("system_version",), error.message, error.hint) from None
        self.maker = GroupMaker(language, self.version)

    def bits(
        self, path: KeyPath, given: str | Table, medium: str, usual: Table | None = None
    ) -> Bits:
        """The bits of a telegram or radio message that the file gives at `path`.

        `usual` has values for the header, in case it has such a variable and leaves it out.
        """
        with self.refusals(path):
            if isinstance(given, str):
                return parse(given, "hex")
            header = {key: value for key, value in given.items() if key != "packets"}
            names = self._header_names(medium, header)
            header = {key: value for key, value in (usual or {}).items() if key in names} | header
            telegram = self._telegram(medium, header, given.get("packets", []))
            return encoder.write_telegram(self.language, telegram).user_data

    def packets(self, path: KeyPath, given: Sequence[Table]) -> tuple[Packet, ...]:
        """Build the packets of a balise group. `path` leads to the table that holds them."""
        with self.refusals(path):
            return self._telegram("balise", {"NID_C": 0, "NID_BG": 0, "Q_LINK": 0}, given).packets

    @contextmanager
    def refusals(self, path: KeyPath) -> Iterator[None]:
        """Turn any error in building a telegram into an `InputError` at `path`."""
        try:
            yield
        except DraftError as error:
            path += () if error.packet is None else ("packets", error.packet)
            message = f"{self.document.key_name(path)}: {error.message}"
            hint = "give it as hex to send it all the same" if "--" in error.hint else error.hint
            raise self.document.error((*path, error.key), message, hint) from None
        except FaultError as error:
            raise self.document.refusal(path, str(error.fault)) from None
        except InputError as error:
            raise self.document.refusal(path, error.diagnostics[0].message) from None

    def _telegram(self, medium: str, header: Table, packets: object) -> Telegram:
        if isinstance(packets, list):
            packets = [self._directed(packet) for packet in packets]
        tables = _exact({medium: header, "packets": packets})
        telegram = from_toml(self.language, tables, self.version, allow_spare=False).content
        assert isinstance(telegram, Telegram)
        if telegram.header.LAYOUT.to_track:
            raise DraftError("this message goes from the train to the track", key="message")
        return telegram

    def _directed(self, packet: object) -> object:
        """A packet that names no direction is for the nominal one."""
        dialect = self.language.dialect(self.version)
        if dialect is None or not isinstance(packet, dict):
            return packet
        has_direction = "Q_DIR" in _names(dialect.to_train, packet.get("packet"))
        return {"Q_DIR": {"raw": NOMINAL}} | packet if has_direction else packet

    def _header_names(self, medium: str, header: Table) -> list[str]:
        if medium == "radio" and (dialect := self.language.dialect(self.version)):
            return _names(dialect.messages, header.get("message"))
        kinds = (k for k in self.language.telegrams.values() if medium in k.LAYOUT.media)
        return [slot.name for kind in kinds for slot in kind.SLOTS]


def _names(kinds: Mapping[int, Any], given: object) -> list[str]:
    chosen = (kind for number, kind in kinds.items() if given in (number, kind.__name__))
    return [slot.name for kind in chosen for slot in kind.SLOTS]


def _exact(value: Any) -> Any:
    """Floats as the decimals that were written."""
    if isinstance(value, Mapping):
        return {key: _exact(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_exact(each) for each in value]
    return Decimal(repr(value)) if isinstance(value, float) else value
