"""Writes telegrams, radio messages and single packets, and reads each back to check it."""

from collections.abc import Iterator
from typing import Any

from etcs.model.codec import decoder
from etcs.model.codec.bits import Bits, FaultError
from etcs.model.codec.language import Dialect, Language, version_name
from etcs.model.codec.reader import Reading
from etcs.model.codec.records import Packet, Telegram, Unit, UnknownPacket, number_of
from etcs.model.codec.writer import Writer


def write_telegram(language: Language, telegram: Telegram, allow_spare: bool = False) -> Reading:
    """Write a telegram and return it as read back. Raise `FaultError` if the two differ."""
    header, layout = telegram.header, telegram.header.LAYOUT
    dialect = _dialect(language, telegram.version)
    _check_belongs(header, dialect, 0)
    w = Writer(dialect.variables)
    if layout.kind == "message":
        w.write("NID_MESSAGE", layout.number)
    header.write(w)
    packets = telegram.packets if layout.kind == "message" else _ended(telegram, dialect)
    for packet in packets:
        if packet.LAYOUT.to_track != layout.to_track:
            message = f"{type(packet).__name__} goes the other way"
            raise FaultError("unknown-packet", w.size, "NID_PACKET", message, "7.4.1")
        w.rest(_packet_bits(packet, dialect, w.size))
    size = w.size + -w.size % 8
    data = w.finish(size // 8) + (telegram.fill or Bits())
    if layout.kind == "message":
        reading = decoder.read_message(language, data.resized(size, 0), telegram.version)
    else:
        _check_version(language, telegram)
        data = data.resized(size, 1) if telegram.fill is None else data
        reading = decoder.read_telegram(language, data, layout.media[0])
    return _verified(reading, (header, *packets), allow_spare)


def write_packet(language: Language, packet: Packet, version: str, allow_spare: bool) -> Reading:
    """Write one packet and return it as read back. Raise `FaultError` if the two differ."""
    data = _packet_bits(packet, _dialect(language, version), 0)
    reading = decoder.read_packet(language, data, version, packet.LAYOUT.to_track)
    return _verified(reading, (packet,), allow_spare)


def _dialect(language: Language, version: str) -> Dialect:
    if (dialect := language.dialect(version)) is None:
        message = f"system version {version} is none of {', '.join(language.versions)}"
        raise FaultError("unknown-version", 0, "M_VERSION", message, "6.4.1")
    return dialect


def _check_version(language: Language, telegram: Telegram) -> None:
    values, layout = telegram.header.values(), telegram.header.LAYOUT
    if version_name(values["M_VERSION"]) != telegram.version:
        offset = language.version_place[0]
        message = f"it says {version_name(values['M_VERSION'])}, not {telegram.version}"
        raise FaultError("unknown-version", offset, "M_VERSION", message, layout.clause)


def _check_belongs(unit: Unit, dialect: Dialect, offset: int) -> None:
    layout = unit.LAYOUT
    if dialect.version not in layout.versions and not isinstance(unit, UnknownPacket):
        message = f"{type(unit).__name__} is not a layout of version {dialect.version}"
        name = f"NID_{layout.kind.upper()}"
        raise FaultError(f"unknown-{layout.kind}", offset, name, message, layout.clause)


def _ended(telegram: Telegram, dialect: Dialect) -> tuple[Packet, ...]:
    """The packets, with the one that ends a telegram (7.4.2.39) added if it is missing."""
    if any("last" in packet.LAYOUT.marks for packet in telegram.packets):
        return telegram.packets
    ends = [kind.of({}) for kind in dialect.to_train.values() if "last" in kind.LAYOUT.marks]
    return (*telegram.packets, *ends[:1])


def _packet_bits(packet: Packet, dialect: Dialect, offset: int) -> Bits:
    _check_belongs(packet, dialect, offset)
    w = Writer(dialect.variables, offset)
    w.write("NID_PACKET", number_of(packet))
    packet.write(w)
    return w.finish(w.size)


def _verified(reading: Reading, units: tuple[Unit, ...], allow_spare: bool) -> Reading:
    for f in reading.faults:
        if not (allow_spare and f.code == "spare"):
            raise FaultError(f.code, f.offset, f.variable, f.message, f.clause)
    read = (reading.header, *reading.packets) if reading.header else reading.packets
    if read == units:
        return reading
    sections = list(reading.sections())
    for unit, section in zip(units, sections, strict=False):
        for name in _lost(unit.values(), section.record.values() if section.record else {}):
            message = f"{type(unit).__name__} has a value for it, but its qualifier leaves it out"
            raise FaultError("unsent", section.fields[0].offset, name, message, unit.LAYOUT.clause)
    if len(units) > len(read):
        last = units[len(read) - 1].LAYOUT
        message = f"no packet can follow {last.kind} {last.number}"
        raise FaultError("unsent", reading.reader.offset, "NID_PACKET", message, last.clause)
    return reading


def _lost(given: dict[str, Any], read: dict[str, Any]) -> Iterator[str]:
    for name, value in given.items():
        if name not in read:
            yield name
        elif isinstance(value, list):
            for one, other in zip(value, read[name], strict=False):
                yield from _lost(one, other) if isinstance(one, dict) else ()
