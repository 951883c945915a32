"""One text from trackside, and the conditions for its display (3.12.3.4)."""

from collections.abc import Iterable
from typing import NamedTuple

from etcs.model.codec.language import version_number
from etcs.model.contract import Data, Level, Mode, Standard, codes, held, is_a, packets
from etcs.model.data.driver_data import FIXED_TEXTS, DriverData
from etcs.model.data.system_version import OperatedVersion
from etcs.model.interface.track_conditions import ShownText
from etcs.model.kernel.function import Component, Kernel
from etcs.model.kernel.locations import Place
from etcs.model.kernel.messages import Message
from etcs.model.levels.transitions import LevelTransitions
from etcs.model.position.train_position import TrainPosition

TextPacket = packets.PlainText | packets.FixedText
_BRAKES = {
    codes.Q_TEXTCONFIRM.or_service_brake: "service",
    codes.Q_TEXTCONFIRM.or_emergency_brake: "emergency",
}
_FIRST_WITH_AD = version_number("2.2") or 0


class ModeAndLevel(NamedTuple):
    """A mode and a level, with the national system for level NTC. None stands for any."""

    mode: str | None
    level: tuple[Level, int | None] | None


def _mode_and_level(
    standard: Standard, raw_mode: int, raw_level: int, nid_ntc: int | None
) -> ModeAndLevel:
    mode = standard.decode.M_MODETEXTDISPLAY(raw_mode)
    level = standard.decode.M_LEVELTEXTDISPLAY(raw_level)
    return ModeAndLevel(
        None if mode == codes.M_MODETEXTDISPLAY.any_mode else mode,
        None if level == codes.M_LEVELTEXTDISPLAY.any_level else (Level(level), nid_ntc),
    )


class TracksideText(Component):
    """One text message from trackside, which follows its own start and end conditions.

    `since` is the time at which its display started, or None while it waits. `ended` says that its
    end condition is met. `over` says that it is to be deleted, which may need an acknowledgement.
    """

    def __init__(
        self,
        kernel: Kernel,
        position: TrainPosition,
        version: OperatedVersion,
        levels: LevelTransitions,
        driver_data: DriverData,
        message: Message,
        packet: TextPacket,
    ) -> None:
        super().__init__(kernel)
        self._position, self._version = position, version
        self._levels, self._driver_data = levels, driver_data
        standard, anchor = self.standard, message.anchor
        self.packet = packet
        self._number = held.Q_TEXT(packet)
        self.data = Data.plain_text if self._number is None else Data.fixed_text
        self._plain = "".join(map(chr, packet.text)) if is_a(packet, packets.PlainText) else ""
        distance = standard.read.D_TEXTDISPLAY(packet)
        self.location = anchor.at(distance) if anchor and distance is not None else None
        self._length = standard.read.L_TEXTDISPLAY(packet)
        self._duration = standard.read.T_TEXTDISPLAY(packet)
        self._starts_in = _mode_and_level(
            standard, packet.M_MODETEXTDISPLAY, packet.M_LEVELTEXTDISPLAY, packet.NID_NTC
        )
        self._ends_from = _mode_and_level(
            standard,
            packet.M_MODETEXTDISPLAY_end,
            packet.M_LEVELTEXTDISPLAY_end,
            packet.NID_NTC_end,
        )
        self._knows_no_ad = (version_number(message.version) or _FIRST_WITH_AD) < _FIRST_WITH_AD
        self.since: float | None = None
        self.unacknowledged = standard.read.Q_TEXTCONFIRM(packet) != codes.Q_TEXTCONFIRM.no
        self.ended = self.over = False
        self._end: Place | None = None
        self._before = ModeAndLevel(None, None)
        self._fulfilled: dict[str, bool] = {}

    @property
    def words(self) -> str:
        """The wording of the text. A fixed text is in the driver's language (3.12.3.3.1)."""
        if self._number is None:
            return self._plain
        known = FIXED_TEXTS[self._driver_data.language]
        added = self._number >= len(known)
        return self.standard.variables.Q_TEXT.label(self._number) if added else known[self._number]

    @property
    def shown(self) -> ShownText:
        """The text for the DMI, with its class and any request to acknowledge it (3.12.3.1.10)."""
        important = self.standard.read.Q_TEXTCLASS(self.packet) == codes.Q_TEXTCLASS.important
        return ShownText(self.words, self.data == Data.fixed_text, important, self.unacknowledged)

    @property
    def brake(self) -> str | None:
        """The brake that trackside wants once the acknowledgement is overdue (3.12.3.4.7)."""
        if not (self.ended and self.unacknowledged):
            return None
        return _BRAKES.get(self.standard.read.Q_TEXTCONFIRM(self.packet))

    def advance(self) -> None:
        """Evaluate the start condition of a waiting text, and the end condition of a started one.

        Once met, the start is never evaluated again (3.12.3.4.5), whatever the train does
        (A.3.5.1).
        """
        now = self._now()
        starting = self.since is None
        if starting and not self._starts(now):
            return
        if starting:
            self._begin(now)
        self.ended = self.ended or self._ends(now)
        self._before = now
        if self.ended and starting:  # 3.12.3.4.4
            self.over = True
        self.over |= self.ended and not self.unacknowledged  # 3.12.3.4.7.1

    def acknowledge(self) -> None:
        """Take the driver's acknowledgement.

        Trackside says whether this alone ends the display, or whether the end condition must be met
        as well (3.12.3.4.3.2, 3.12.3.4.7.2).
        """
        self.unacknowledged = False
        also_needed = self.standard.encode.Q_CONFTEXTDISPLAY(codes.Q_CONFTEXTDISPLAY.also_needed)
        self.over = self.ended or also_needed != self.packet.Q_CONFTEXTDISPLAY
        self.over |= self._version.x == 1  # 6.6.2.1.1

    def _now(self) -> ModeAndLevel:
        state = self.state
        nid_ntc = self._levels.nid_ntc if state.level == Level.NTC else None
        mode = Mode.FS if state.mode == Mode.AD and self._takes_ad_for_fs() else state.mode
        return ModeAndLevel(mode, (state.level, nid_ntc))

    def _takes_ad_for_fs(self) -> bool:
        """Whether Automatic Driving counts as Full Supervision in the conditions of this text.

        It does for older system versions, which do not know that mode (6.6.2.2.4, 6.6.2.2.5,
        6.6.2.2.6, 6.6.4.2.2).
        """
        x = self._version.x
        named = Mode.AD in (self._starts_in.mode, self._ends_from.mode)
        return not named and (x == 1 or (x == 2 and self._knows_no_ad))

    def _starts(self, now: ModeAndLevel) -> bool:
        """Whether the start condition on location, mode and level is met (3.12.3.4.2).

        If all its parts are needed, they must hold at the same time (3.12.3.4.3.1.1).
        """
        used = [want == have for want, have in zip(self._starts_in, now, strict=True) if want]
        if self.location:
            used.append(self._position.front >= self.location.est)
        return self._combined(used) if used else True  # 3.12.3.4.3.1.3

    def _begin(self, now: ModeAndLevel) -> None:
        """Start the display. Its length counts from the start location, if any (3.12.3.4.6)."""
        self.since, self._before = self.state.time, now
        if self._length is not None:
            self._end = (self.location or self._position.here().at(0.0)) + self._length

    def _ends(self, now: ModeAndLevel) -> bool:
        """Whether the end condition on location, time, mode and level is met (3.12.3.4.3)."""
        used = {}
        if self._end:
            used["location"] = self._position.front >= self._end.est
        if self._duration is not None and self.since is not None:
            used["time"] = self.state.time >= self.since + self._duration
        for name, left, was, have in zip(
            now._fields, self._ends_from, self._before, now, strict=True
        ):
            if left:
                used[name] = was == left != have
        for name, holds in used.items():  # 3.12.3.4.3.1.2
            self._fulfilled[name] = holds or self._fulfilled.get(name, False)
        return self._combined(self._fulfilled.values()) if used else False  # 3.12.3.4.3.1.4

    def _combined(self, sub_conditions: Iterable[bool]) -> bool:
        """Whether one or all of the sub-conditions hold, as trackside demands (3.12.3.4.3.1)."""
        needed = self.standard.read.Q_TEXTDISPLAY(self.packet)
        return all(sub_conditions) if needed == codes.Q_TEXTDISPLAY.all else any(sub_conditions)
