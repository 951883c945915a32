"""Turns a consistent radio message into sets of information for the filters (A.3.3)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from etcs.model.codec import translation
from etcs.model.codec.records import Header, Packet, Telegram, Unit, number_of
from etcs.model.contract import Origin, held, is_a, messages, packets
from etcs.model.data.train_data import TrainData
from etcs.model.kernel.function import Component, Kernel
from etcs.model.kernel.locations import GroupId
from etcs.model.kernel.messages import Message, MessageNotes
from etcs.model.position.passed_groups import BY_CROSSING
from etcs.model.position.train_position import TrainPosition
from etcs.model.radio.session_state import Session
from etcs.model.radio.train_packets import group_of
from etcs.model.reception.translation import Translator

_AUTHORITIES = (packets.Level1MovementAuthority, packets.Level2MovementAuthority)
_WITH_AN_AUTHORITY = (packets.ModeProfile, packets.ShuntingBalises)


class RadioMessageReader(Component):
    """Translates a radio message, and keeps the parts whose direction and location are valid."""

    def __init__(
        self, kernel: Kernel, position: TrainPosition, train: TrainData, translator: Translator
    ) -> None:
        super().__init__(kernel)
        self._position, self._train, self._translator = position, train, translator

    def sets_of(self, session: Session, telegram: Telegram) -> Iterator[Message]:
        """Give the sets of information in a message: usually one, or none if it is invalid."""
        message = self._translated(session, telegram)
        if not (
            self._keep_valid_direction(message)
            and self._locate(message)
            and self._keep_complete(message)
        ):
            return
        if message.has(messages.ShuntingAuthorised):
            yield from self._beside_the_grant(message)
        if message.packets or not message.has(messages.GeneralMessage):
            yield message

    def _translated(self, session: Session, telegram: Telegram) -> Message:
        standard = self.standard
        units = [(unit, telegram.version) for unit in (telegram.header, *telegram.packets)]
        header, *rest = self._translator.units(units)
        assert isinstance(header, Header)
        return Message(
            medium=session.contact.medium,
            origin=Origin.rbc if session.contact.medium == "rbc" else Origin.non_infill,
            time=self.state.time if session.heard is None else session.heard,
            header=header,
            packets=tuple(unit for unit in rest if isinstance(unit, Packet)),
            group=group_of(standard, held.NID_LRBG(header)),
            version=telegram.version,
            peer=session.contact.peer,
            notes=MessageNotes(untranslated=telegram.packets),
        )

    def _ignore(self, message: Message, unit: Unit | None, why: str, clause: str) -> bool:
        what = f"packet {number_of(unit)} of " if isinstance(unit, Packet) else ""
        self.log("ignored", f"{what}{message}: {why}", clause)
        return False

    def _crossing_sign(self, group: GroupId | None) -> int:
        """Give -1 if a sleeping or shunting engine passed the LRBG backwards (3.6.3.1.3.1)."""
        position = self._position
        reference = (
            position.groups.find(group) if group and self.state.mode in BY_CROSSING else None
        )
        return reference.running * position.sign if reference else 1

    def _faces_nominal(self, message: Message) -> bool | None:
        """Whether it is the LRBG's nominal direction that counts for this train."""
        faces = self._position.faces_nominal(message.group) if message.group else None
        return None if faces is None else faces == (self._crossing_sign(message.group) > 0)

    def _keep_valid_direction(self, message: Message) -> bool:
        """Keep what is valid for the train orientation, against the LRBG (3.6.3.1.1, 3.6.3.1.3).

        An SM authorisation counts for the direction of its MA (3.6.3.1.3.2).
        """
        nominal = self._faces_nominal(message)
        if nominal is not None and message.has(messages.ManoeuvreAuthorisation):
            ways = [
                translation.directions(p) for p in message.find(packets.Level2MovementAuthority)
            ]
            if all(nominal not in way for way in ways):
                nominal, message.notes.turns_train = not nominal, True
        message.packets = tuple(p for p in message.packets if self._is_valid(message, p, nominal))
        return message.header is None or self._is_valid(message, message.header, nominal)

    def _is_valid(self, message: Message, unit: Unit, nominal: bool | None) -> bool:
        """With no known orientation, only what holds in both directions is valid (3.6.3.1.4)."""
        ways = translation.directions(unit)
        if len(ways) > 1 or nominal in ways:
            return True
        if nominal is not None:
            return self._ignore(message, unit, "it is for the other direction", "3.6.3.1.3")
        if held.NID_NTC(unit) is not None:  # 3.6.3.1.4.1
            return True
        return self._ignore(message, unit, "the train's direction is not known", "3.6.3.1.4")

    def _locate(self, message: Message) -> bool:
        """Give a message its reference location, and say whether the message can be used.

        Distances count from the LRBG that it names (3.6.2.2.1), if that is known.
        """
        known = self._position.knows(message.group)
        for reference in message.find(packets.InfillLocationReference):
            return self._locate_infill(message, reference)
        if known and message.medium == "rbc" and self._place(message):
            return True
        why, clause = "its reference location is not known", "3.6.2.2.2"
        if held.D_REF(message.header) is not None:
            return self._ignore(message, message.header, why, clause)
        message.anchor = self._position.here()
        message.packets = tuple(
            packet
            for packet in message.packets
            if not self._needs_location(packet) or self._ignore(message, packet, why, clause)
        )
        return True

    def _place(self, message: Message) -> bool:
        """D_REF shifts the reference in the nominal direction of the LRBG (7.5.1.22)."""
        raw, scale = held.D_REF(message.header), held.Q_SCALE(message.header)
        shift = 0.0 if raw is None else self.standard.decode.D_REF(raw, scale)
        nominal = self._faces_nominal(message)
        if message.group is None or (shift and nominal is None):
            return False
        if message.notes.turns_train:
            message.notes.front_after_turn = self._front_after_turn(message.group, shift)
            return True
        way = self._crossing_sign(message.group)
        message.anchor = self._position.anchor_of(
            message.group, way * (shift if nominal else -shift)
        )
        if message.anchor:
            message.anchor.direction = way
        return message.anchor is not None

    def _front_after_turn(self, group: GroupId, shift: float) -> float:
        """Give the distance from the shifted reference to the consist's other end, once turned."""
        position, consist = self._position, self._train.consist
        anchor = position.anchor_of(group, shift if position.faces_nominal(group) else -shift)
        far_end = position.front
        if consist:
            cab_leads = (position.sign > 0) == (self.state.inputs.cab != "B")
            far_end -= consist.rear + (position.frame.consist[1] if cab_leads else consist.front)
        return anchor.est - far_end if anchor else 0.0

    def _needs_location(self, packet: Packet) -> bool:
        """A packet with distances needs no reference location if it applies at once or anywhere."""
        read = self.standard.read
        if is_a(packet, packets.NationalValues):
            return read.D_VALIDNV(packet) is not None
        if is_a(packet, packets.LevelTransitionOrder):
            return read.D_LEVELTR(packet) is not None
        if is_a(packet, packets.PlainText) or is_a(packet, packets.FixedText):
            return read.D_TEXTDISPLAY(packet) is not None
        if is_a(packet, packets.PositionReportParameters):
            return bool(packet.locations)
        return held.Q_SCALE(packet) is not None

    def _locate_infill(self, message: Message, reference: packets.InfillLocationReference) -> bool:
        """Infill for a main signal that is read or missed is ignored (3.9.3.15)."""
        country = message.group.nid_c if message.group else 0
        group = GroupId(country if reference.NID_C is None else reference.NID_C, reference.NID_BG)
        message.origin, message.anchor = Origin.infill, self._position.announced(group)
        message.notes.infill_reference = group
        why = f"linking does not announce balise group {group} ahead"
        return message.anchor is not None or self._ignore(message, None, why, "3.9.3.15")

    def _keep_complete(self, message: Message) -> bool:
        """Drop the packets that depend on a missing MA, and say whether enough is left to use."""
        if not message.has(*_AUTHORITIES, messages.ShuntingAuthorised):
            message.packets = _without(message.packets, _WITH_AN_AUTHORITY)
        if message.has(messages.ShorteningRequest, messages.ManoeuvreAuthorisation):
            numbers = set(map(number_of, message.packets))
            required = message.header.LAYOUT.required if message.header else ()
            if any(numbers.isdisjoint(choice) for choice in required):
                return self._ignore(message, None, "too little of it is valid", "3.6.3.1.3")
        if message.origin == Origin.non_infill:
            message.packets = _without(message.packets, _AUTHORITIES)
        return True

    def _beside_the_grant(self, grant: Message) -> Iterator[Message]:
        """Split off the packets that only version 1 allows in a grant of Shunting.

        They are filtered first, as a set of their own.
        """
        standard, header = self.standard, grant.header
        assert header is not None
        newest = standard.language.newest.version
        others = tuple(p for p in grant.packets if not header.LAYOUT.holds(number_of(p), newest))
        if others:
            grant.packets = tuple(packet for packet in grant.packets if packet not in others)
            general = standard.messages.GeneralMessage.of(header.values())
            yield replace(grant, header=general, packets=others, items=[], passed=[], waiting=[])


def _without(found: Iterable[Packet], layouts: Sequence[type[Packet]]) -> tuple[Packet, ...]:
    return tuple(each for each in found if not any(is_a(each, layout) for layout in layouts))
