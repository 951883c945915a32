"""The messages and packets of one system version, as the RBC reads and writes them."""

from collections.abc import Mapping
from typing import Any

from etcs.model.codec import decoder, encoder
from etcs.model.codec.bits import Bits
from etcs.model.codec.reader import Reading
from etcs.model.codec.records import Header, Packet, Telegram
from etcs.model.contract import Standard, codes


class Vocabulary:
    """Builds and decodes radio messages. An unknown system version is treated as the newest."""

    def __init__(self, standard: Standard, version: str) -> None:
        self.standard, self.language = standard, standard.language
        self.dialect = self.language.dialect(version) or self.language.newest
        scales = standard.variables.Q_SCALE.valid_values()
        self.metres = next(raw for raw in scales if standard.decode.Q_SCALE(raw) == 1)
        """The Q_SCALE for 1 m."""
        self.unknown_lrbg = standard.encode.NID_LRBG(codes.NID_LRBG.unknown)
        self.last_known_rbc = standard.encode.NID_RBC(codes.NID_RBC.last_known_RBC)

    def has_message(self, number: int) -> bool:
        """Whether this system version has a message."""
        return number in self.dialect.messages

    def header(self, number: int, **values: Any) -> Header:
        """Build the header of a message. Values that it lacks are left out."""
        return self.dialect.messages[number].of(values)

    def packet(self, layout: type[Packet], **values: Any) -> Packet:
        """Build this version's form of a packet, with its distances in metres."""
        return self.dialect.to_train[layout.LAYOUT.number].of({"Q_SCALE": self.metres} | values)

    def area_mode(self, mode: str) -> int:
        """The M_MAMODE of a mode. Raises `ValueError` if this system version has none."""
        version = self.dialect.version
        if (raw := self.standard.versioned.M_MAMODE[version].get(mode)) is None:
            raise ValueError(f"in system version {version}, M_MAMODE cannot be {mode}")
        return raw

    def name_of(self, by_version: Mapping[str, Mapping[str, int]], raw: int | None) -> str:
        """The name of a coded value in this system version, or nothing for a spare one."""
        return next((n for n, each in by_version[self.dialect.version].items() if each == raw), "")

    def write(self, header: Header, *packets: Packet) -> Bits:
        """Encode a message."""
        telegram = Telegram(header, packets, self.dialect.version)
        return encoder.write_telegram(self.language, telegram).user_data

    def read(self, data: Bits) -> Reading:
        """Decode a message."""
        return decoder.read_message(self.language, data, self.dialect.version)
