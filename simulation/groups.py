"""Builds balise groups from packets."""

from collections.abc import Sequence
from dataclasses import dataclass

from etcs.model.codec import decoder, encoder
from etcs.model.codec.bits import Bits, FaultError
from etcs.model.codec.language import Language, version_number
from etcs.model.codec.reader import Reading
from etcs.model.codec.records import Header, Packet, Telegram
from etcs.model.contract import is_a, messages
from etcs.simulation.line import Group, InstalledBalise

SPACING = 3.0
_FITS_ANY_MESSAGE = 255


@dataclass(frozen=True)
class GroupMaker:
    """Spreads packets over the balises of a group.

    A group has two balises, so that it tells the direction, or more if its packets need them.
    """

    language: Language
    version: str

    def group(
        self,
        identity: tuple[int, int],
        position: float,
        packets: Sequence[Packet] = (),
        *,
        nominal: bool = True,
        linked: bool = True,
    ) -> Group:
        """Build a group whose first balise lies at `position`."""
        telegrams = self.telegrams(identity, packets, linked)
        step = SPACING if nominal else -SPACING
        balises = [
            InstalledBalise(position + pig * step, data) for pig, data in enumerate(telegrams)
        ]
        ordered = tuple(balises if nominal else reversed(balises))
        return Group(*identity, position, ordered, nominal, linked)

    def telegrams(
        self, identity: tuple[int, int], packets: Sequence[Packet], linked: bool = True
    ) -> list[Bits]:
        """The telegrams of a group, by rising N_PIG. Raises `FaultError` if they do not fit."""
        shares = self._shares(identity, packets)
        return [
            self._written(self._header(identity, pig, len(shares) - 1, linked), share)
            for pig, share in enumerate(shares)
        ]

    def _shares(self, identity: tuple[int, int], packets: Sequence[Packet]) -> list[list[Packet]]:
        header = self._header(identity, 0, 0, True)
        shares: list[list[Packet]] = [[]]
        for packet in packets:
            if self._fits(header, [*shares[-1], packet]):
                shares[-1].append(packet)
            elif self._fits(header, [packet]):
                shares.append([packet])
            else:
                message = f"packet {packet.LAYOUT.number} is too long for a balise"
                raise FaultError("too-long", 0, "L_PACKET", message, "SUBSET-036 4.3.1.2")
        return shares if len(shares) > 1 else [*shares, []]

    def _fits(self, header: Header, packets: list[Packet]) -> bool:
        shaping, telegram = self.language.shaping, Telegram(header, tuple(packets), self.version)
        used = encoder.write_telegram(self.language, telegram).reader.offset
        return shaping is None or used <= shaping.most_user_bits

    def _written(self, header: Header, packets: list[Packet]) -> Bits:
        telegram = Telegram(header, tuple(packets), self.version)
        return encoder.write_telegram(self.language, telegram).user_data

    def _header(self, identity: tuple[int, int], pig: int, total: int, linked: bool) -> Header:
        kinds = self.language.telegrams.items()
        medium, kind = next((n, kind) for n, kind in kinds if "balise" in kind.LAYOUT.media)
        values = {
            "Q_UPDOWN": 1,
            "M_VERSION": version_number(self.version),
            "Q_MEDIA": medium,
            "N_PIG": pig,
            "N_TOTAL": total,
            "M_DUP": 0,
            "M_MCOUNT": _FITS_ANY_MESSAGE,
            "NID_C": identity[0],
            "NID_BG": identity[1],
            "Q_LINK": int(linked),
        }
        return kind.of(values)


def read_balise(language: Language, data: Bits) -> Reading:
    """Decode what a balise sends, which is either user data or a shaped telegram."""
    if language.shaping and language.shaping.resembles(data):
        return decoder.read_shaped(language, language.shaping, data)
    return decoder.read_telegram(language, data, "balise")


def header_of(language: Language, data: Bits | None) -> messages.BaliseTelegram | None:
    """The header of a balise's telegram, or None if it cannot be read."""
    header = None if data is None else read_balise(language, data).header
    return header if is_a(header, messages.BaliseTelegram) else None
