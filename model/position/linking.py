"""The stored linking information (3.4.4.2)."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from etcs.model.contract import Data, Origin, Reaction, Sensed, Task, packets
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.message import Message
from etcs.model.onboard.places import Anchor, GroupId, Place
from etcs.model.position.anchors import Last, Tracked
from etcs.model.position.groups import UNKNOWN_GROUP, Reference, named_groups

_REACTIONS = (Reaction.trip_reaction, Reaction.apply_brake, Reaction.no_reaction)  # 7.5.1.117


class Spot(NamedTuple):
    """Where a group is. Beyond a repositioning group that is only known to lie within a stretch."""

    anchor: Tracked
    nearest: float
    furthest: float
    chain: int | None
    chainage: float


@dataclass(eq=False)
class Link:
    """An announced group (3.4.4.2.1). Without an identity it is one that holds repositioning."""

    group: GroupId | None
    distance: float
    accuracy: float
    nominal: bool
    reaction: Reaction
    before: Spot
    """Where the group before it is."""
    heard: bool = False
    """Whether any balise was detected since its expectation window began."""

    def __str__(self) -> str:
        return f"balise group {self.group}" if self.group else "the repositioning group"

    def spot(self, sign: int) -> Spot:
        """Its distance is an increment on that of the group before (3.6.3.2.3)."""
        anchor, nearest, furthest, chain, chainage = self.before
        if self.group is None:
            return Spot(anchor, nearest, furthest + self.distance, None, 0.0)
        distance = self.distance
        return Spot(
            anchor, nearest + distance, furthest + distance, chain, chainage + sign * distance
        )

    @property
    def first(self) -> float:
        """Its first possible location (3.4.4.4.3.1), or that of repositioning (3.4.4.4.4)."""
        way = self.distance - self.accuracy if self.group else 0.0
        return self.before.anchor.max + self.before.nearest + way

    @property
    def last(self) -> float:
        """Its last possible location (3.4.4.4.3.1)."""
        return self.before.anchor.min + self.before.furthest + self.distance + self.accuracy


class Linking(Function):
    """`ahead` are the groups still to come. The first is the expected one (3.4.4.4.5)."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self.ahead: list[Link] = []
        self.last_known: Reference | None = None
        """The last group received that the linking refers to or announces."""

    @property
    def checked(self) -> bool:
        """Whether linking consistency is checked (3.4.4.2.1.1)."""
        return bool(self.ahead) and self.board.active(Task.check_linking)

    def find(self, group: GroupId | None) -> Link | None:
        return next((link for link in self.ahead if link.group == group), None)

    def anchor_of(self, group: GroupId, shift: float = 0.0) -> Anchor | None:
        """A new anchor at an announced group, unless repositioning lies before it."""
        frame, link = self.board.position.frame, self.find(group)
        if link is None or (spot := link.spot(frame.sign)).chain is None:
            return None
        anchor = replace(spot.anchor, reference=None)
        if spot.chain == frame.solr.chain:
            anchor.min = anchor.est = anchor.max = frame.linked(spot.chainage - frame.solr.chainage)
            anchor.last = Last.linking
        else:
            anchor.move((spot.furthest,) * 3)
        anchor.move((shift,) * 3)
        return frame.anchors.add(anchor)

    def found(self, link: Link, reference: Reference, placed: bool = False) -> None:
        """An announced group is received. Unless it is `placed` already, it joins the chain."""
        spot = link.spot(self.board.position.sign)
        self.ahead = self.ahead[self.ahead.index(link) + 1 :]
        self.last_known = reference
        if spot.chain is not None and not placed:
            reference.chain, reference.chainage = spot.chain, spot.chainage

    def count_from(self, reference: Reference) -> None:
        """Once a group is placed, the groups after it count from there if they could not before."""
        if self.ahead and self.ahead[0].before.chain is None:
            self._lay(self.ahead, _spot_at(self.board.position.anchor_at(reference), reference, 0))

    def give_up(self) -> None:
        """Stop expecting a group, and expect the next (3.4.4.4.6)."""
        del self.ahead[0]
        self.board.position.choose_solr()

    def sense(self, sensed: Sensed) -> None:
        if not self.ahead:
            sensed.expires.add(Data.linking)

    def take(self, message: Message) -> None:
        """Linking comes before the other information of its message (4.8.1.6, 3.6.4.2.2.2)."""
        anchor = message.anchor
        for packet in message.taken(packets.Linking):
            if message.origin == Origin.infill:
                self._extend(packet, message)
            elif isinstance(anchor, Tracked) and anchor.reference:
                self._replace(packet, message, anchor, anchor.reference)

    def forget(self, data: Data) -> None:
        if data == Data.linking:
            self.ahead, self.last_known = [], None
            self.board.position.choose_solr()

    def cut(self, data: Data, beyond: Place | None) -> None:
        if data == Data.linking:
            sign = self.board.position.sign
            self.ahead = [k for k in self.ahead if beyond and _nearest(k, sign) <= beyond.max]
            self.board.position.choose_solr()

    def _replace(
        self, packet: packets.Linking, message: Message, anchor: Tracked, reference: Reference
    ) -> None:
        """New linking replaces all from its reference group on (3.7.3.1)."""
        position = self.board.position
        spot = _spot_at(anchor, reference, position.sign)
        self.ahead = self._links(packet, spot, message)
        self.last_known = reference
        self._skip_received(position.groups.since(reference))
        position.choose_solr()
        position.frame.put(anchor, reference)
        if self.ahead and (base := self.ahead[0].before.anchor).reference:
            position.frame.put(base, base.reference)
        # 3.4.4.4.5.1
        while self.ahead and self.ahead[0].last < position.antenna_min:
            self.give_up()

    def _extend(self, packet: packets.Linking, message: Message) -> None:
        """Infill replaces only what lies beyond the group at the main signal (3.7.3.1)."""
        for group in named_groups(message.find(packets.InfillLocationReference)[:1], message):
            if link := self.find(group):
                spot = link.spot(self.board.position.sign)
                self.ahead[self.ahead.index(link) + 1 :] = self._links(packet, spot, message)

    def _skip_received(self, received: list[Reference]) -> None:
        """Announced groups that the train has behind it are not expected again."""
        position = self.board.position
        for reference in received[1:]:
            reference.unlink()
        for reference in received:
            link = self.find(reference.group) or self._repositioning_at(reference, received[0])
            behind = position.frame.place(reference.mark) <= position.antenna
            if link and behind and link.first <= position.antenna_max:
                self.found(link, reference, placed=reference is received[0])
                self.count_from(reference)

    def _repositioning_at(self, reference: Reference, origin: Reference) -> Link | None:
        """The expected repositioning group, if a group received earlier meets its description."""
        link, frame = self.ahead[0] if self.ahead else None, self.board.position.frame
        if link is None or link.group or reference is origin or not reference.repositions:
            return None
        fits = (reference.nominal == frame.sign) == link.nominal
        return link if fits and self.board.position.anchor_at(reference).max <= link.last else None

    def _links(self, packet: packets.Linking, spot: Spot, message: Message) -> list[Link]:
        """Each distance counts from the group before (3.6.3.2.6)."""
        standard, links = self.board.standard, []
        for each, group in zip(packet.links, named_groups(packet.links, message), strict=True):
            link = Link(
                group=None if group.nid_bg == UNKNOWN_GROUP else group,
                distance=standard.number("D_LINK", each.D_LINK, packet.Q_SCALE),
                accuracy=standard.number("Q_LOCACC", each.Q_LOCACC),
                nominal=bool(each.Q_LINKORIENTATION),
                reaction=_REACTIONS[each.Q_LINKREACTION],
                before=spot,
            )
            self._inherit(link)
            links.append(link)
        self._lay(links, spot)
        return links

    def _inherit(self, link: Link) -> None:
        """A group keeps the accuracy with which it was first announced (3.6.4.1.4)."""
        if link.group and (known := self.find(link.group)):
            link.accuracy, link.heard = known.accuracy, known.heard

    def _lay(self, links: list[Link], spot: Spot) -> None:
        for link in links:
            link.before = spot
            spot = link.spot(self.board.position.sign)


def _spot_at(anchor: Tracked, reference: Reference, sign: int) -> Spot:
    return Spot(anchor, 0.0, 0.0, reference.chain, reference.chainage + sign * anchor.shift)


def _nearest(link: Link, sign: int) -> float:
    spot = link.spot(sign)
    return spot.anchor.max + spot.nearest
