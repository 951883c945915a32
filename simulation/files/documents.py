"""A scenario or line file, and the telegrams in it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from types import MappingProxyType
from typing import Any, Self

from etcs.model.codec import encoder
from etcs.model.codec.bits import Bits, FaultError
from etcs.model.codec.language import Language
from etcs.model.codec.records import NOMINAL, Packet, Telegram
from etcs.simulation.braking import documents
from etcs.simulation.files.json_values import BadValueError, check_plain
from etcs.simulation.files.national_packets import NUMBER, NationalPackets
from etcs.simulation.groups import GroupMaker
from etcs.simulation.telegrams.draft import DraftError, dialect_of
from etcs.simulation.telegrams.from_toml import from_toml
from etcs.simulation.telegrams.notation import parse
from etcs.support.diagnostics import InputError
from etcs.support.documents import KeyPath

Table = Mapping[str, Any]
_NONE: Table = MappingProxyType({})


@dataclass(frozen=True)
class ScenarioDocument(documents.BrakingDocument):
    """A scenario or line file, whose errors name the step that they are in."""

    CODE = "scenario"
    HOLDS = "`steps` or a line"
    OWN_KEYS = ()  # Only `--srs` chooses the baseline of a run.

    def resolved(self) -> Self:
        """Fill in a train that is only named, and refuse values that nothing could work with."""
        try:
            check_plain(self.data)
        except BadValueError as error:
            raise self.refusal(error.path, error.message) from None
        return super().resolved()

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

    Hex is taken as it is, since a scenario may well send a corrupt telegram. `national` has the
    national values, in SI units, that a first packet 3 need not repeat.
    """

    def __init__(
        self,
        document: ScenarioDocument,
        language: Language,
        version: str | None,
        national: Table = _NONE,
    ) -> None:
        self.document, self.language = document, language
        self._national = NationalPackets(national)
        try:
            self.version = dialect_of(language, version)[0]
        except DraftError as error:
            raise document.error(("system_version",), error.message, error.hint) from None
        self.maker = GroupMaker(language, self.version)

    def bits(self, path: KeyPath, given: str | Table, medium: str, usual: Table = _NONE) -> Bits:
        """The bits of a telegram or radio message that the file gives at `path`.

        `usual` has values for the header, in case it has such a variable and leaves it out.
        """
        with self.refusals(path):
            if isinstance(given, str):
                return parse(given, "hex")
            header = {key: value for key, value in given.items() if key != "packets"}
            names, country = self._header_names(medium, header), {**usual, **header}.get("NID_C")
            header = {key: value for key, value in usual.items() if key in names} | header
            telegram = self._telegram(medium, header, given.get("packets", []), country)
            return encoder.write_telegram(self.language, telegram).user_data

    def packets(self, path: KeyPath, given: Sequence[Table], country: int) -> tuple[Packet, ...]:
        """Build the packets of a balise group. `path` leads to the table that holds them."""
        with self.refusals(path):
            header = {"NID_C": country, "NID_BG": 0, "Q_LINK": 0}
            return self._telegram("balise", header, given, country).packets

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

    def _telegram(self, medium: str, header: Table, packets: object, country: object) -> Telegram:
        if isinstance(packets, list):
            packets = [self._completed(packet, country) for packet in packets]
        tables = exact({medium: header, "packets": packets})
        telegram = from_toml(self.language, tables, self.version, allow_spare=False).content
        assert isinstance(telegram, Telegram)
        if telegram.header.LAYOUT.to_track:
            raise DraftError("this message goes from the train to the track", key="message")
        return telegram

    def _completed(self, packet: object, country: object) -> object:
        """A packet that names no direction is for the nominal one, and packet 3 may be partial."""
        dialect = self.language.dialect(self.version)
        if dialect is None or not isinstance(packet, dict):
            return packet
        names = _names(dialect.to_train, packet.get("packet"))
        if names == _names(dialect.to_train, NUMBER):
            packet = self._national.completed(packet, names, country)
        return {"Q_DIR": {"raw": NOMINAL}} | packet if "Q_DIR" in names else packet

    def _header_names(self, medium: str, header: Table) -> list[str]:
        if medium == "radio" and (dialect := self.language.dialect(self.version)):
            return _names(dialect.messages, header.get("message"))
        kinds = (k for k in self.language.telegrams.values() if medium in k.LAYOUT.media)
        return [slot.name for kind in kinds for slot in kind.SLOTS]


def _names(kinds: Mapping[int, Any], given: object) -> list[str]:
    chosen = (kind for number, kind in kinds.items() if given in (number, kind.__name__))
    return [slot.name for kind in chosen for slot in kind.SLOTS]


def exact(value: Any) -> Any:
    """Give each float in a value as the decimal that was written."""
    if isinstance(value, Mapping):
        return {key: exact(each) for key, each in value.items()}
    if isinstance(value, list):
        return [exact(each) for each in value]
    return Decimal(repr(value)) if isinstance(value, float) else value
