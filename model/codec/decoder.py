"""Reads telegrams, radio messages and single packets (8.4). A fault is reported, never raised.

Each header and packet is read by a function that is generated from its layout. This module chooses
those functions, and checks what lies between them: versions, lengths and mandatory packets.
"""

from collections.abc import Callable

from etcs.model.codec.bits import Bits, Fault, FaultError
from etcs.model.codec.language import Dialect, Language, elsewhere, version_name
from etcs.model.codec.reader import BitReader, Reading, offset_in
from etcs.model.codec.records import Header, Layout, Packet, UnknownPacket, number_of
from etcs.model.codec.shaping import BaliseCoding


class _Decoder:
    """Reads one string of bits into one `Reading`."""

    __slots__ = ("dialect", "language", "r", "reading")

    def __init__(self, language: Language, data: Bits, dialect: Dialect, version: str = "") -> None:
        self.language = language
        self.dialect = dialect
        self.r = BitReader(data, dialect.groups)
        self.reading = Reading(data, self.r, version)

    def run(self, read: "Callable[[_Decoder], object]") -> Reading:
        try:
            read(self)
            self.reading.complete = True
        except FaultError as error:
            self.r.faults.append(error.fault)
        return self.reading

    def header(self, kind: type[Header]) -> None:
        self.r.begin(kind.LAYOUT)
        self.reading.header = self.dialect.header_decoders[kind](self.r)

    def packet(self, to_track: bool) -> Packet:
        r, dialect = self.r, self.dialect
        left, group = r.left, dialect.groups["NID_PACKET"]
        number = r.bits >> left - group.width & group.mask if left >= group.width else -1
        if kind := (dialect.to_track if to_track else dialect.to_train).get(number):
            r.begin(kind.LAYOUT)
            packet = dialect.packet_decoders[kind](r)
        else:
            packet = self._unknown_packet(to_track)
        if r.declared != left - r.left and r.declared is not None:
            packet = self._wrong_length(number, to_track)
        self.reading.packets += (packet,)
        return packet

    def _lone_variable(self, name: str) -> int:
        raw = self.r.take(name)
        self.r.note_spare_values()
        return raw

    def _unknown_packet(self, to_track: bool) -> Packet:
        """Skip a packet of a later compatible version (3.17.3.11), and refuse any other."""
        r = self.r
        r.begin(None)
        number = self._lone_variable("NID_PACKET")
        if to_track or not self.dialect.later:
            message = f"version {self.dialect.version} has no packet {number}"
            message += elsewhere(self.language.packets, "packet", number, to_track)
            raise FaultError("unknown-packet", r.start, "NID_PACKET", message, "7.3.3.4")
        r.parts[-1] = UnknownPacket.LAYOUT._replace(number=number), r.taken
        direction, r.declared = self._lone_variable("Q_DIR"), self._lone_variable("L_PACKET")
        return UnknownPacket(NID_PACKET=number, Q_DIR=direction, OTHER_DATA=r.rest("OTHER_DATA"))

    def _wrong_length(self, number: int, to_track: bool) -> Packet:
        """Report a wrong L_PACKET. Reading goes on only if another version's layout fits it."""
        r, clause = self.r, self.dialect.variables["L_PACKET"].clause
        start, offset = r.start, r.start + offset_in(r.taken, "L_PACKET")
        message = f"it says {r.declared} bits, but packet {number} takes {r.offset - start}"
        for version in self.language.versions:
            if fitting := self._as_in(version, number, to_track):
                message += f"; it is shown as version {version} lays it out, which fits"
                packet, trial = fitting
                r.parts[-1], r.taken, r.left = trial.parts[0], trial.taken, trial.left
                r.faults[:] = [fault for fault in r.faults if fault.offset < start]
                r.faults.append(Fault("packet-length", offset, "L_PACKET", message, clause))
                return packet
        raise FaultError("packet-length", offset, "L_PACKET", message, clause)

    def _as_in(self, version: str, number: int, to_track: bool) -> tuple[Packet, BitReader] | None:
        """Read the latest packet again as another version lays it out, if that gives no fault."""
        dialect = self.language.dialect(version)
        if not dialect or not (kind := dialect.packets(to_track).get(number)):
            return None
        trial = BitReader(self.reading.user_data, dialect.groups)
        trial.left -= self.r.start
        trial.begin(kind.LAYOUT)
        try:
            packet = dialect.packet_decoders[kind](trial)
        except FaultError:
            return None
        fits = trial.declared == trial.offset - trial.start and not trial.faults
        return (packet, trial) if fits else None

    def telegram(self, medium: str) -> None:
        """Read a telegram. Its header is the same in every version (8.4.2.4), and names one."""
        language, r = self.language, self.r
        offset, width = language.media_place
        kind = language.telegrams.get(r.peek(offset + width, width))
        if medium:
            kind = next((k for k in language.telegrams.values() if medium in k.LAYOUT.media), None)
        if kind is None:
            message = "the spec has no telegram for this medium"
            raise FaultError("unknown-medium", offset, "Q_MEDIA", message, "8.4")
        self.header(kind)
        offset, width = language.version_place
        self.reading.version = version = version_name(r.peek(offset + width, width))
        if (dialect := language.dialect(version)) is None:
            r.faults[:] = [fault for fault in r.faults if fault.variable != "M_VERSION"]
            message = f"system version {version} is none of {', '.join(language.versions)}"
            raise FaultError("unknown-version", offset, "M_VERSION", message, "3.17.3.5")
        self.dialect, r.groups = dialect, dialect.groups
        while "last" not in self.packet(False).LAYOUT.marks:
            pass

    def message(self) -> None:
        r = self.r
        self.header(kind := self._message_kind())
        layout, declared, header = kind.LAYOUT, r.declared, r.taken

        def check_size(bits: int, what: str) -> bool:
            if declared != (size := (bits + 7) // 8):
                message = f"it says {declared} bytes, but {what} {size}"
                offset = offset_in(header, "L_MESSAGE")
                r.faults.append(Fault("message-length", offset, "L_MESSAGE", message, "8.4.4.2.1"))
            return declared == size

        whole = check_size(r.size, "the data has")
        # Padding is less than a byte (8.4.4.5); more zeros than that are no packet either.
        while (layout.required or layout.optional) and r.left >= 8 and r.bits & (1 << r.left) - 1:
            self.packet(layout.to_track)
        if whole:
            check_size(r.offset, "its content takes")
        self._check_required(layout)

    def _message_kind(self) -> type[Header]:
        r, dialect = self.r, self.dialect
        if (variable := dialect.variables.get("NID_MESSAGE")) is None:
            raise FaultError("unknown-message", 0, "NID_MESSAGE", "the spec has no messages", "8.5")
        kind = dialect.messages.get(r.peek(variable.width, variable.width))
        if kind and r.left >= variable.width:
            return kind
        r.begin(None)
        number = self._lone_variable("NID_MESSAGE")
        message = f"version {dialect.version} has no message {number}"
        message += elsewhere(self.language.headers, "message", number, None)
        clause = "3.17.3.11" if dialect.later else "8.4.4.1.1"
        raise FaultError("unknown-message", 0, "NID_MESSAGE", message, clause)

    def _check_required(self, layout: Layout) -> None:
        for choice in layout.required:
            if not any(number_of(packet) in choice for packet in self.reading.packets):
                known = self.dialect.packets(layout.to_track)
                numbers = " or ".join(str(number) for number in choice if number in known)
                message = f"message {layout.number} lacks packet {numbers}"
                fault = Fault("missing-packet", self.r.offset, "NID_PACKET", message, layout.clause)
                self.r.faults.append(fault)

    def lone_packet(self, to_track: bool) -> None:
        if "NID_PACKET" not in self.dialect.variables:
            raise FaultError("unknown-packet", 0, "NID_PACKET", "the spec has no packets", "7.4")
        self.packet(to_track)


def read_telegram(language: Language, data: Bits, medium: str = "") -> Reading:
    """Read the user data of a balise telegram, or a loop message.

    An on-board knows the medium from its antenna. Without `medium` Q_MEDIA decides, unless the data
    is faulty as a loop message and faultless as a balise telegram.
    """
    reading = _Decoder(language, data, language.newest).run(lambda it: it.telegram(medium))
    if reading.reader.faults and not medium and reading.reader.parts:
        layout = reading.reader.parts[0][0]
        if layout and "balise" not in layout.media:
            as_balise = read_telegram(language, data, "balise")
            return reading if as_balise.faults else as_balise
    return reading


def read_shaped(language: Language, coding: BaliseCoding, data: Bits) -> Reading:
    """Read a balise telegram as it crosses the air gap, with its scrambling and check bits."""
    try:
        unshaped = coding.unshape(data)
    except FaultError as error:
        reading = _Decoder(language, Bits(), language.newest).reading
        reading.faults.append(error.fault)
        return reading
    reading = read_telegram(language, unshaped.user_data, "balise")
    reading.shaped = unshaped
    return reading


def read_message(language: Language, data: Bits, version: str) -> Reading:
    """Read a radio message in either direction. The language must know `version`."""
    return _start(language, data, version).run(_Decoder.message)


def read_packet(language: Language, data: Bits, version: str, to_track: bool = False) -> Reading:
    """Read one packet with no header before it. Whatever follows it is fill."""
    return _start(language, data, version).run(lambda it: it.lone_packet(to_track))


def _start(language: Language, data: Bits, version: str) -> _Decoder:
    if (dialect := language.dialect(version)) is None:
        raise ValueError(f"unknown system version {version}")
    return _Decoder(language, data, dialect, version)
