"""Decodes, encodes, shapes and translates telegrams, and turns faults into errors for users."""

from collections.abc import Mapping, Sequence
from typing import Literal, get_args

from etcs.model.codec import decoder, encoder, translation
from etcs.model.codec.bits import Bits, Fault, FaultError
from etcs.model.codec.language import Language
from etcs.model.codec.reader import Reading
from etcs.model.codec.records import Packet, Telegram
from etcs.model.codec.remarks import remarks
from etcs.model.codec.shaping import BaliseCoding
from etcs.model.codec.translation import Translated
from etcs.simulation.telegrams.notation import parse
from etcs.support.diagnostics import Diagnostic, FilePlace, InputError, input_error

Kind = Literal["telegram", "balise", "loop", "radio", "packet", "train-packet"]
Known = Mapping[str, int | Sequence[int]]


class TelegramError(InputError):
    """Some bits, or the values for them, break the standard. `reading` is what could be read."""

    def __init__(self, faults: Sequence[Fault], reading: Reading | None = None) -> None:
        super().__init__(Diagnostic(FilePlace("telegram"), f.code, str(f)) for f in faults)
        self.faults = tuple(faults)
        self.reading = reading
        self.args = (self.faults,)


class LanguageCodec:
    """Reads and writes telegrams and messages with the generated layouts that it is handed."""

    def __init__(self, language: Language) -> None:
        self._language = language

    def read(
        self,
        data: str | bytes | Bits,
        kind: Kind = "telegram",
        *,
        version: str | None = None,
        shaped: bool | None = None,
    ) -> Reading:
        """Return everything that can be read from the data, with its faults.

        A string is hex, base64 or bits. A telegram names its own system version; for the other
        kinds `version` does, and is the newest by default. Unless `shaped` says so, a shaped balise
        telegram is told from user data by its length and coding.
        """
        if isinstance(data, str):
            data = parse(data)
        elif not isinstance(data, Bits):
            data = Bits(int.from_bytes(data, "big"), 8 * len(data))
        language = self._language
        if kind in ("telegram", "balise"):
            if shaped or (shaped is None and language.shaping and language.shaping.resembles(data)):
                return decoder.read_shaped(language, balise_coding(self._language), data)
            return decoder.read_telegram(language, data, "" if kind == "telegram" else kind)
        if kind not in get_args(Kind) or shaped:
            message = "only a balise telegram is shaped" if shaped else f"unknown kind `{kind}`"
            raise input_error("kind", "option", message)
        if kind == "loop":
            return decoder.read_telegram(language, data, kind)
        if kind == "radio":
            return decoder.read_message(language, data, known_version(self._language, version))
        return decoder.read_packet(
            language, data, known_version(self._language, version), kind != "packet"
        )

    def decode(
        self,
        data: str | bytes | Bits,
        kind: Literal["telegram", "balise", "loop", "radio"] = "telegram",
        *,
        version: str | None = None,
        shaped: bool | None = None,
    ) -> Telegram:
        """Like `read`, but gives the typed telegram, and raises `TelegramError` on any fault."""
        reading = self.read(data, kind, version=version, shaped=shaped)
        if reading.faults:
            raise TelegramError(reading.faults, reading)
        if (telegram := reading.telegram) is None:
            raise input_error("kind", "option", "a packet alone is no telegram", "use `read`")
        return telegram

    def warnings(self, reading: Reading) -> list[Fault]:
        """Return broken rules that a receiver need not object to, such as a packet sent twice."""
        return remarks(self._language, reading)

    def encode(self, telegram: Telegram, *, allow_spare: bool = False) -> Bits:
        """Return the user data or radio message, with lengths, counts, packet 255 and fill."""
        try:
            return encoder.write_telegram(self._language, telegram, allow_spare).user_data
        except FaultError as error:
            raise TelegramError([error.fault]) from None

    def encode_packet(
        self, packet: Packet, version: str | None = None, *, allow_spare: bool = False
    ) -> Bits:
        """Return the bits of one packet, with no fill."""
        try:
            version = known_version(self._language, version)
            return encoder.write_packet(self._language, packet, version, allow_spare).user_data
        except FaultError as error:
            raise TelegramError([error.fault]) from None

    def shape(
        self, user_data: Bits, *, long: bool = False, prefer: tuple[int, int] | None = None
    ) -> Bits:
        """Return the telegram for the air gap: a short one if the data fits, filled with ones.

        `prefer` is the scrambling and extra shaping bits to try first.
        """
        coding, used = balise_coding(self._language), used_bits(self._language, user_data)
        fitting = [form for form in coding.formats if used <= form.user_bits]
        if not fitting:
            most = coding.most_user_bits
            message = f"a balise holds {most} bits, and this takes more"
            fault = Fault("too-long", most, "user data", message, "SUBSET-036 4.3.1.2")
            raise TelegramError([fault])
        if prefer and not (0 <= prefer[0] < 4096 and 0 <= prefer[1] < 1024):
            raise input_error("shaping", "out-of-range", "the shaping bits are 12 and 10 bits")
        whole = [form for form in fitting if user_data.size < form.user_bits + 8]
        try:
            return coding.shape(user_data, fitting[-1] if long or not whole else whole[0], prefer)
        except FaultError as error:
            raise TelegramError([error.fault]) from None

    def translate(self, *telegrams: Telegram, known: Known | None = None) -> list[Translated]:
        """Return what each header and packet of one message means in the newest version (6.6)."""
        if any(telegram.header.LAYOUT.to_track for telegram in telegrams):
            message = "only what a train receives is translated to the newest version"
            raise input_error("telegram", "option", message, "see `translate_for`")
        received = [(unit, t.version) for t in telegrams for unit in (t.header, *t.packets)]
        return translation.to_newest(self._language, received, known or {})

    def translate_for(
        self, version: str, message: Telegram, known: Known | None = None
    ) -> Telegram | None:
        """Return a train's message for an older RBC or RIU, or None if that has no such one."""
        if not message.header.LAYOUT.to_track or message.version != self._language.newest.version:
            raise input_error("telegram", "option", "expected a train's message, newest version")
        dialect = (
            self._language.dialect(known_version(self._language, version)) or self._language.newest
        )
        return translation.to_older(self._language, message, dialect.version, known or {})


def used_bits(language: Language, user_data: Bits) -> int:
    """Count the bits that are not fill. Of data that is no telegram, only zeros to a byte are."""
    reading = decoder.read_telegram(language, user_data, "balise")
    if reading.complete:
        return reading.reader.offset
    zeros = (user_data.value & -user_data.value).bit_length() - 1 if user_data.value else 7
    return user_data.size - min(zeros, 7) * (user_data.size % 4 == 0)


def balise_coding(language: Language) -> BaliseCoding:
    """Return the constants for shaping balise telegrams, which the spec must have."""
    if language.shaping is None:
        raise input_error("--srs", "no-layouts", "this spec has no `shaping` declaration")
    return language.shaping


def known_version(language: Language, version: str | None) -> str:
    """Return the system version that the user named, or else the newest."""
    if version is None:
        return language.newest.version
    if language.dialect(version) is None:
        hint = f"the versions are {', '.join(language.versions)}"
        message = f"unknown system version `{version}`"
        raise input_error("--system-version", "unknown-version", message, hint)
    return version
