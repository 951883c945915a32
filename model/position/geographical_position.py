"""Geographical position (3.6.6)."""

from typing import NamedTuple

from etcs.model.contract import Data, Dmi, Information, Sensed, codes, packets
from etcs.model.interface.cycle import Outputs
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.locations import GroupId, Place
from etcs.model.kernel.messages import Message
from etcs.model.position.passed_groups import PassedGroup, named_groups
from etcs.model.position.train_position import TrainPosition


class AnnouncedKilometre(NamedTuple):
    """A track kilometre reference whose balise group has yet to be passed.

    A reference without a value ends the calculation of the geographical position.
    """

    group: GroupId
    offset: float
    value: float | None
    counts_nominal: bool


class LocatedKilometre(NamedTuple):
    """A track kilometre reference whose balise group has been passed, so that its place is known.

    The kilometres count up in the direction `up`, which is +1 towards cab A.
    """

    place: Place
    value: float | None
    up: int


class GeographicalPosition(Function):
    """Computes the track kilometre of the front end, and shows it while the driver asks for it."""

    def __init__(self, kernel: Kernel, position: TrainPosition) -> None:
        super().__init__(kernel)
        self._position = position
        self._requested = False
        self._announced: list[AnnouncedKilometre] = []
        self._located: list[LocatedKilometre] = []
        self._applicable: LocatedKilometre | None = None
        self._sign = 1

    def start(self, start: Start) -> None:
        self.on_action("show_position", self._show)
        self.on_action("hide_position", self._hide)

    def _show(self, values: object) -> None:
        self._requested = True

    def _hide(self, values: object) -> None:
        self._requested = False

    def is_watching(self) -> bool:
        return bool(self._located or self._applicable)

    def update(self) -> None:
        self._requested &= self.state.inputs.powered
        if self._sign != self._position.sign:
            self._turn()
        if self._located:
            self._apply()
        if self._applicable and self._metres(self._applicable) < 0:
            self._applicable = None  # 3.6.6.9, 3.6.6.9.1

    def _turn(self) -> None:
        """Delete the references that do not apply yet, on a change of orientation (3.6.6.4.3)."""
        self._announced, self._located, self._sign = [], [], -self._sign

    def _apply(self) -> None:
        """A reference applies once the front end has run its offset (3.6.6.4.2)."""
        while self._located and self._located[0].place.est <= self._position.front:
            reached = self._located.pop(0)
            self._applicable = None if reached.value is None else reached

    def _metres(self, reference: LocatedKilometre) -> float:
        """Give the track kilometre in metres: the reference's value and the way since (3.6.6.5)."""
        position = self._position
        way = position.sign * (position.front - reference.place.est)
        return (reference.value or 0.0) + reference.up * way

    def sense(self, sensed: Sensed) -> None:
        if not (self._applicable or self._located or self._announced):
            sensed.expires.add(Data.geographical_position)

    def take(self, message: Message) -> None:
        groups = self._position.groups
        passed = message.accepted(Information.location_identity)
        for packet in message.taken(packets.GeographicalPosition):
            self._replace(packet, message)
            if message.medium == "rbc":
                self._use_last_reported()
            elif message.medium == "balise" and (sender := groups.find(message.group)):
                for reference in groups.since(sender):  # It may have waited in the buffer.
                    self._locate(reference)
        if passed and (last := groups.find(message.group)):
            self._locate(last)

    def _replace(self, packet: packets.GeographicalPosition, message: Message) -> None:
        """Store new references. The one that applies already stays in use (3.6.6.3)."""
        read, references = self.standard.read, packet.references
        self._located, self._sign = [], self._position.sign
        self._announced = [
            AnnouncedKilometre(
                group,
                read.D_POSOFF(each, packet),
                read.M_POSITION(each),
                read.Q_MPOSITION(each) == codes.Q_MPOSITION.same,
            )
            for each, group in zip(references, named_groups(references, message), strict=True)
        ]

    def _use_last_reported(self) -> None:
        """Of the groups already reported, only the latest counts (3.6.6.4.1)."""
        named = {each.group for each in self._announced}
        reported = [each for each in self._position.groups.reported if each.group in named]
        if reported:
            self._locate(reported[-1])
            behind = {each.group for each in reported}
            self._announced = [each for each in self._announced if each.group not in behind]

    def _locate(self, reference: PassedGroup) -> None:
        mine = [each for each in self._announced if each.group == reference.group]
        self._announced = [each for each in self._announced if each not in mine]
        if not mine:
            return
        if (nominal := reference.nominal) is None:
            text = f"the geographical position of {reference.group}, which has no orientation"
            self.log("ignored", text, "3.6.6.7")
            return
        anchor = self._position.anchor_at(reference)
        for each in mine:
            up = nominal if each.counts_nominal else -nominal
            self._located.append(LocatedKilometre(anchor.at(each.offset), each.value, up))
        self._located.sort(key=lambda each: each.place.est)
        self._apply()

    def forget(self, data: Data) -> None:
        if data in (Data.geographical_position, Data.train_position):
            self._announced, self._located, self._applicable = [], [], None

    def show(self, outputs: Outputs) -> None:
        """Show the position on request only (3.6.6.1), and to the metre (3.6.6.2)."""
        reference = self._applicable
        if self._requested and reference and self.state.offered(Dmi.show_geographical_position):
            outputs.geographical_position = round(self._metres(reference))
