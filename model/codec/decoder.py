"""Reads telegrams, radio messages and single packets (8.4). A fault is reported, never raised."""

from etcs.model.codec import shaping
from etcs.model.codec.bits import Bits, Fault, FaultError
from etcs.model.codec.language import Dialect, Language, elsewhere, version_name
from etcs.model.codec.reader import Reader
from etcs.model.codec.reading import Reading
from etcs.model.codec.records import Header, Layout, Packet, UnknownPacket, number_of


class _Decoder:
    __slots__ = ("dialect", "language", "packets", "r", "reading")

    def __init__(self, language: Language, data: Bits, dialect: Dialect) -> None:
        self.language = language
        self.dialect = dialect
        self.r = Reader(data, dialect.variables)
        self.reading = Reading(data, self.r)
        self.packets: list[Packet] = []

    def finish(self, fault: Fault | None) -> Reading:
        self.reading.packets = tuple(self.packets)
        self.reading.complete = fault is None
        if fault:
            self.r.faults.append(fault)
        return self.reading

    def header(self, kind: type[Header]) -> Header:
        self.r.layouts[-1] = kind.LAYOUT
        self.reading.header = header = kind.read(self.r)
        return header

    def packet(self, to_track: bool) -> Packet:
        r = self.r
        r.begin()
        number = r.read("NID_PACKET")
        kind = self.dialect.packets(to_track).get(number)
        packet: Packet
        if kind is not None:
            r.layouts[-1] = kind.LAYOUT
            packet = kind.read(r)
        elif self.dialect.later and not to_track:
            r.layouts[-1] = UnknownPacket.LAYOUT._replace(number=number)
            packet = UnknownPacket.read_numbered(r, number)
        else:
            message = f"version {self.dialect.version} has no packet {number}"
            message += elsewhere(self.language.packets, "packet", number, to_track)
            raise FaultError("unknown-packet", r.start, "NID_PACKET", message, "7.3.3.4")
        if r.declared is not None and r.declared != (size := r.size - r.left - r.start):
            packet = self._wrong_length(number, size, to_track)
        self.packets.append(packet)
        return packet

    def _wrong_length(self, number: int, size: int, to_track: bool) -> Packet:
        """It is a fault either way, but reading goes on if another version's layout fits."""
        r, clause = self.r, self.r.variables["L_PACKET"].clause
        message = f"it says {r.declared} bits, but packet {number} takes {size}"
        for version in self.language.versions:
            if fitting := self._as_in(version, number, to_track):
                message += f"; it is shown as version {version} lays it out, which fits"
                r.adopt(fitting[1])
                r.faults.append(Fault("packet-length", r.declared_at, "L_PACKET", message, clause))
                return fitting[0]
        raise FaultError("packet-length", r.declared_at, "L_PACKET", message, clause)

    def _as_in(self, version: str, number: int, to_track: bool) -> tuple[Packet, Reader] | None:
        dialect = self.language.dialect(version)
        if not dialect or not (kind := dialect.packets(to_track).get(number)):
            return None
        trial = Reader(self.reading.user_data, dialect.variables)
        trial.left -= self.r.start
        trial.begin()
        trial.layouts[-1] = kind.LAYOUT
        try:
            trial.read("NID_PACKET")
            packet = kind.read(trial)
        except FaultError:
            return None
        fits = trial.declared == trial.offset - trial.start and not trial.faults
        return (packet, trial) if fits else None

    def telegram(self, medium: str) -> None:
        """The header is the same in every version (8.4.2.4), and names that of the packets."""
        language, r = self.language, self.r
        r.begin()
        width = r.variables["Q_MEDIA"].width if language.telegrams else 0
        kind = language.telegrams.get(r.peek(language.media_end, width))
        if medium:
            kind = next((k for k in language.telegrams.values() if medium in k.LAYOUT.media), None)
        if kind is None:
            offset, message = language.media_end - width, "the spec has no telegram for this medium"
            raise FaultError("unknown-medium", offset, "Q_MEDIA", message, "8.4")
        number: int = getattr(self.header(kind), "M_VERSION")  # noqa: B009 (the checker demands it)
        self.reading.version = version = version_name(number)
        if (dialect := language.dialect(version)) is None:
            raise self._unsupported(version)
        self.dialect, r.variables = dialect, dialect.variables
        while "last" not in self.packet(False).LAYOUT.marks:
            pass

    def _unsupported(self, version: str) -> FaultError:
        self.r.faults[:] = [fault for fault in self.r.faults if fault.variable != "M_VERSION"]
        offset = self.language.end_of("M_VERSION") - self.r.variables["M_VERSION"].width
        message = f"system version {version} is none of {', '.join(self.language.versions)}"
        return FaultError("unknown-version", offset, "M_VERSION", message, "3.17.3.5")

    def message(self) -> None:
        r = self.r
        r.begin()
        if "NID_MESSAGE" not in r.variables:
            raise FaultError("unknown-message", 0, "NID_MESSAGE", "the spec has no messages", "8.5")
        number = r.read("NID_MESSAGE")
        if (kind := self.dialect.messages.get(number)) is None:
            message = f"version {self.dialect.version} has no message {number}"
            message += elsewhere(self.language.headers, "message", number, None)
            clause = "3.17.3.11" if self.dialect.later else "8.4.4.1.1"
            raise FaultError("unknown-message", 0, "NID_MESSAGE", message, clause)
        layout = self.header(kind).LAYOUT
        declared, at = r.declared or 0, r.declared_at
        whole = self._check_size(declared, at, r.size, "the data has")
        while (layout.required or layout.optional) and self._holds_a_packet():
            self.packet(layout.to_track)
        if whole:
            self._check_size(declared, at, r.offset, "its content takes")
        self._check_required(layout)

    def _holds_a_packet(self) -> bool:
        """Padding is less than a byte (8.4.4.5); more zeros than that are no packet either."""
        return self.r.left >= 8 and bool(self.r.bits & (1 << self.r.left) - 1)

    def _check_size(self, declared: int, at: int, bits: int, what: str) -> bool:
        if declared != (size := (bits + 7) // 8):
            message = f"it says {declared} bytes, but {what} {size}"
            self.r.faults.append(Fault("message-length", at, "L_MESSAGE", message, "8.4.4.2.1"))
        return declared == size

    def _check_required(self, layout: Layout) -> None:
        for choice in layout.required:
            if not any(number_of(packet) in choice for packet in self.packets):
                known = self.dialect.packets(layout.to_track)
                numbers = " or ".join(str(number) for number in choice if number in known)
                message = f"message {layout.number} lacks packet {numbers}"
                fault = Fault("missing-packet", self.r.offset, "NID_PACKET", message, layout.clause)
                self.r.faults.append(fault)


def read_telegram(language: Language, data: Bits, medium: str = "") -> Reading:
    """The user data of a balise telegram, or a loop message.

    An on-board knows the medium from its antenna. Without `medium` Q_MEDIA decides, unless the data
    is faulty as a loop message and faultless as a balise telegram.
    """
    reading = _read_telegram(language, data, medium)
    layout = reading.reader.layouts[0]
    if reading.faults and not medium and layout and "balise" not in layout.media:
        as_balise = _read_telegram(language, data, "balise")
        return reading if as_balise.faults else as_balise
    return reading


def _read_telegram(language: Language, data: Bits, medium: str) -> Reading:
    decoder = _Decoder(language, data, language.newest)
    try:
        decoder.telegram(medium)
    except FaultError as error:
        return decoder.finish(error.fault)
    return decoder.finish(None)


def read_shaped(language: Language, coding: shaping.Shaping, data: Bits) -> Reading:
    """A balise telegram as it crosses the air gap."""
    try:
        unshaped = coding.unshape(data)
    except FaultError as error:
        return _Decoder(language, Bits(), language.newest).finish(error.fault)
    reading = read_telegram(language, unshaped.user_data, "balise")
    reading.shaped = unshaped
    return reading


def read_message(language: Language, data: Bits, version: str) -> Reading:
    """A radio message in either direction. `version` must be one that the language knows."""
    decoder = _start(language, data, version)
    try:
        decoder.message()
    except FaultError as error:
        return decoder.finish(error.fault)
    return decoder.finish(None)


def read_packet(language: Language, data: Bits, version: str, to_track: bool = False) -> Reading:
    """One packet with no header before it. Whatever follows it is fill."""
    decoder = _start(language, data, version)
    try:
        if "NID_PACKET" not in decoder.r.variables:
            raise FaultError("unknown-packet", 0, "NID_PACKET", "the spec has no packets", "7.4")
        decoder.packet(to_track)
    except FaultError as error:
        return decoder.finish(error.fault)
    return decoder.finish(None)


def _start(language: Language, data: Bits, version: str) -> _Decoder:
    if (dialect := language.dialect(version)) is None:
        raise ValueError(f"unknown system version {version}")
    decoder = _Decoder(language, data, dialect)
    decoder.reading.version = version
    return decoder
