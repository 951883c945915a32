"""Stores linking information, and keeps it in step with the groups that are passed (3.4.4.2)."""

from etcs.model.contract import Data, Origin, Reaction, Sensed, codes, packets
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.locations import Place
from etcs.model.kernel.messages import Message
from etcs.model.position.announced_groups import AnnouncedGroup, AnnouncedGroups, GroupSpot
from etcs.model.position.passed_groups import PassedGroup, named_groups
from etcs.model.position.reference_frame import RelocatedAnchor
from etcs.model.position.train_position import TrainPosition

_REACTIONS = {
    codes.Q_LINKREACTION.trip: Reaction.trip_reaction,
    codes.Q_LINKREACTION.service_brake: Reaction.apply_brake,
    codes.Q_LINKREACTION.no_reaction: Reaction.no_reaction,
}


class Linking(Function):
    """Stores linking information, and follows the train through the announced groups."""

    def __init__(self, kernel: Kernel, position: TrainPosition, announced: AnnouncedGroups) -> None:
        super().__init__(kernel)
        self._position, self._announced = position, announced

    def found(self, link: AnnouncedGroup, reference: PassedGroup, placed: bool = False) -> None:
        """Note that an announced group is received, and expect the one after it.

        Unless the group is `placed` already, it takes its chain and chainage from the linking.
        """
        spot = link.spot(self._position.sign)
        self._announced.ahead = self._announced.ahead[self._announced.ahead.index(link) + 1 :]
        self._announced.last_known = reference
        if spot.chain is not None and not placed:
            reference.chain, reference.chainage = spot.chain, spot.chainage

    def count_from(self, reference: PassedGroup) -> None:
        """Place the groups ahead from a received one, if repositioning had left that open."""
        if (ahead := self._announced.ahead) and ahead[0].before.chain is None:
            self._lay(ahead, _spot_at(self._position.anchor_at(reference), reference, 0))

    def give_up(self) -> None:
        """Stop expecting a group, and expect the next (3.4.4.4.6)."""
        del self._announced.ahead[0]
        self.state.wake_all()
        self._position.choose_solr()

    def sense(self, sensed: Sensed) -> None:
        if not self._announced.ahead:
            sensed.expires.add(Data.linking)

    def take(self, message: Message) -> None:
        """Linking comes before the other information of its message (4.8.1.6, 3.6.4.2.2.2)."""
        anchor = message.anchor
        for packet in message.taken(packets.Linking):
            if message.origin == Origin.infill:
                self._extend(packet, message)
            elif isinstance(anchor, RelocatedAnchor) and anchor.reference:
                self._replace(packet, message, anchor, anchor.reference)

    def forget(self, data: Data) -> None:
        if data == Data.linking:
            self._position.delete_linking()

    def cut(self, data: Data, beyond: Place | None) -> None:
        if data == Data.linking:
            sign = self._position.sign
            self._announced.ahead = [
                k for k in self._announced.ahead if beyond and _nearest(k, sign) <= beyond.max
            ]
            self._position.choose_solr()

    def _replace(
        self,
        packet: packets.Linking,
        message: Message,
        anchor: RelocatedAnchor,
        reference: PassedGroup,
    ) -> None:
        """Replace all stored linking from the new linking's reference group on (3.7.3.1)."""
        position = self._position
        spot = _spot_at(anchor, reference, position.sign)
        self._announced.ahead = self._links(packet, spot, message)
        self._announced.last_known = reference
        self._skip_received(position.groups.since(reference))
        position.choose_solr()
        position.frame.put(anchor, reference)
        if self._announced.ahead and (base := self._announced.ahead[0].before.anchor).reference:
            position.frame.put(base, base.reference)
        # 3.4.4.4.5.1
        while self._announced.ahead and self._announced.ahead[0].last < position.antenna_min:
            self.give_up()

    def _extend(self, packet: packets.Linking, message: Message) -> None:
        """Infill replaces only what lies beyond the group at the main signal (3.7.3.1)."""
        for group in named_groups(message.find(packets.InfillLocationReference)[:1], message):
            if link := self._announced.find(group):
                ahead, spot = self._announced.ahead, link.spot(self._position.sign)
                ahead[ahead.index(link) + 1 :] = self._links(packet, spot, message)

    def _skip_received(self, received: list[PassedGroup]) -> None:
        """Announced groups that the train has behind it are not expected again."""
        position = self._position
        for reference in received[1:]:
            reference.unlink()
        for reference in received:
            link = self._announced.find(reference.group)
            link = link or self._repositioning_at(reference, received[0])
            behind = position.frame.place(reference.mark) <= position.antenna
            if link and behind and link.first <= position.antenna_max:
                self.found(link, reference, placed=reference is received[0])
                self.count_from(reference)

    def _repositioning_at(
        self, reference: PassedGroup, origin: PassedGroup
    ) -> AnnouncedGroup | None:
        """Give the expected repositioning group, if a group received earlier matches it."""
        link = next(iter(self._announced.ahead), None)
        if link is None or link.group or reference is origin or not reference.repositions:
            return None
        fits = (reference.nominal == self._position.sign) == link.nominal
        return link if fits and self._position.anchor_at(reference).max <= link.last else None

    def _links(
        self, packet: packets.Linking, spot: GroupSpot, message: Message
    ) -> list[AnnouncedGroup]:
        """Read the groups of a linking packet. Each distance counts from the one before
        (3.6.3.2.6).
        """
        read, links = self.standard.read, []
        for each, group in zip(packet.links, named_groups(packet.links, message), strict=True):
            link = AnnouncedGroup(
                group=None if read.NID_BG(each) is None else group,
                distance=read.D_LINK(each, packet),
                accuracy=read.Q_LOCACC(each),
                nominal=read.Q_LINKORIENTATION(each) == codes.Q_LINKORIENTATION.nominal,
                reaction=_REACTIONS[read.Q_LINKREACTION(each)],
                before=spot,
            )
            self._inherit(link)
            links.append(link)
        self._lay(links, spot)
        return links

    def _inherit(self, link: AnnouncedGroup) -> None:
        """A group keeps the accuracy with which it was first announced (3.6.4.1.4)."""
        if link.group and (known := self._announced.find(link.group)):
            link.accuracy, link.heard = known.accuracy, known.heard

    def _lay(self, links: list[AnnouncedGroup], spot: GroupSpot) -> None:
        for link in links:
            link.before = spot
            spot = link.spot(self._position.sign)


def _spot_at(anchor: RelocatedAnchor, reference: PassedGroup, sign: int) -> GroupSpot:
    return GroupSpot(anchor, 0.0, 0.0, reference.chain, reference.chainage + sign * anchor.shift)


def _nearest(link: AnnouncedGroup, sign: int) -> float:
    spot = link.spot(sign)
    return spot.anchor.max + spot.nearest
