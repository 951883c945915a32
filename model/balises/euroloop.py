"""Euroloop, and the marker that announces it (3.4.5)."""

from dataclasses import dataclass
from typing import cast

from etcs.model.balises.message_content import MessageContent
from etcs.model.codec import decoder
from etcs.model.codec.bits import Bits
from etcs.model.codec.reader import Reading
from etcs.model.contract import Data, Origin, Sensed, codes, messages, packets
from etcs.model.data.system_version import OperatedVersion, major
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.locations import Place
from etcs.model.kernel.messages import Message
from etcs.model.position.train_position import TrainPosition
from etcs.model.reception.translation import Translator


@dataclass
class LoopMarker:
    """A stored end of loop marker, which announces a loop.

    The loop area runs from the marker's balise group to the end of the loop (3.4.5.1.5).
    """

    identity: tuple[int, int]
    ends: tuple[Place, Place]
    nominal: int | None
    """The way in which the loop's nominal direction points, +1 towards cab A."""
    entered: bool = False


class Euroloop(Function):
    """Receives the messages of the loop that a marker has announced.

    The loop antenna is taken to be where the balise antenna is.
    """

    def __init__(
        self,
        kernel: Kernel,
        position: TrainPosition,
        version: OperatedVersion,
        translator: Translator,
    ) -> None:
        super().__init__(kernel)
        self._position, self._version, self._translator = position, version, translator
        self._marker: LoopMarker | None = None

    def is_watching(self) -> bool:
        return self._marker is not None

    def update(self) -> None:
        if self._marker and self._has_left(self._marker):
            self._marker = None
        if (data := self.state.inputs.loop) is not None and self.state.inputs.powered:
            self._receive(data)

    def _has_left(self, marker: LoopMarker) -> bool:
        """Whether the antenna was in the loop area and is now certainly outside it (3.4.5.1.6)."""
        position = self._position
        start, end = sorted(marker.ends, key=lambda place: place.est)
        marker.entered |= position.antenna_min > start.max
        if position.moved > 0:
            return marker.entered and position.antenna_min > end.min
        return marker.entered and position.moved < 0 and position.antenna_max < start.max

    def sense(self, sensed: Sensed) -> None:
        if self._marker is None:
            sensed.expires.add(Data.eolm)

    def take(self, message: Message) -> None:
        """A new marker replaces the stored one (3.4.5.1.4), and counts at once (3.4.5.2.2)."""
        read = self.standard.read
        if not self.equipment.euroloop:  # 3.9.1.3
            return
        for packet in message.taken(packets.EndOfLoopMarker):
            reference = self._position.groups.find(message.group)
            if reference is None or message.anchor is None or message.group is None:
                continue
            length = read.D_LOOP(packet) + read.L_LOOP(packet)
            same = read.Q_LOOPDIR(packet) == codes.Q_LOOPDIR.same
            nominal = reference.nominal and reference.nominal * (1 if same else -1)
            ends = message.anchor.at(0.0), message.anchor.at(length)
            self._marker = LoopMarker((message.group.nid_c, packet.NID_LOOP), ends, nominal)

    def forget(self, data: Data) -> None:
        if data == Data.eolm:
            self._marker = None

    def _receive(self, data: Bits) -> None:
        """Read a loop message, unless the last one still waits: a loop repeats itself."""
        if self.inbox.holds("loop"):
            return
        reading = decoder.read_telegram(self.standard.language, data, "loop")
        if why := self._reason_to_reject(reading):
            self.log("ignored", f"a loop message: {why[0]}", why[1])
        elif self._marker:
            self._deliver(reading, self._marker)

    def _reason_to_reject(self, reading: Reading) -> tuple[str, str] | None:
        header = cast(messages.LoopMessage | None, reading.header)
        if header and major(header.M_VERSION) > self._version.highest:
            return f"system version {reading.version} is not supported", "3.17.3.6"
        if header is None or reading.faults:
            return str(reading.faults[0]), "3.16.1.4"
        if (
            self.standard.read.Q_UPDOWN(header) != codes.Q_UPDOWN.to_train
            or header.LAYOUT.number != header.Q_MEDIA
        ):
            return "its header is not that of a loop sending to the train", "3.16.1.4"
        marker = self._marker if self.state.stored(Data.eolm) else None
        if marker is None or marker.identity != (header.NID_C, header.NID_LOOP):
            return f"no marker announces loop {header.NID_C}/{header.NID_LOOP}", "3.4.5.2.1"
        return None

    def _deliver(self, reading: Reading, marker: LoopMarker) -> None:
        """Queue a loop message, with the directions that the marker gives it (3.6.3.1.1)."""
        position = self._position
        header = cast(messages.LoopMessage, reading.header)
        content = MessageContent(
            self._translator, marker.nominal == position.sign if marker.nominal else None
        )
        content.add(reading.packets, reading.version)
        content.log_ignored("a loop message")
        plain = Message(
            medium="loop",
            origin=Origin.non_infill,
            time=self.state.time,
            header=header,
            packets=content.plain(),
            anchor=position.anchor_of(position.lrbg) if position.lrbg else position.here(),
            group=position.lrbg,
            version=reading.version,
        )
        self._version.determine(plain)
        if any("last" not in packet.LAYOUT.marks for packet in plain.packets):
            self.inbox.append(plain)
        if infill := content.infill(plain):
            self.inbox.append(infill)
