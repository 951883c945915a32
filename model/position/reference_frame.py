"""The axis on which every location lies, and the relocation of all locations at once (3.6.4.2.5).

The axis is tied to the track through linking. A relocation by linking distance therefore moves the
train and no anchor. One by travelled distance moves each item as the train's end of its type moves.
"""

from dataclasses import dataclass
from enum import Enum, auto
from weakref import WeakSet

from etcs.model.interface.setup import Equipment
from etcs.model.kernel.locations import Anchor
from etcs.model.position.odometry import OdometerMark, Odometry
from etcs.model.position.passed_groups import PassedGroup

Ends = tuple[float, float, float]
"""A min, an estimated and a max location, or the changes of those."""
NO_CONSIST: Ends = (0.0, 0.0, 0.0)


class LastRelocation(Enum):
    """How an anchor was last relocated, which decides how it is relocated next."""

    linking = auto()
    onwards = auto()
    """By travelled distance, to a group not received earlier than its former one."""
    backwards = auto()
    """By travelled distance, to a group received earlier than its former one."""
    virtual = auto()
    """The anchor refers to no balise group at all."""


@dataclass(eq=False)
class RelocatedAnchor(Anchor):
    """An anchor that follows relocations. It began `shift` in advance of `reference`, if any."""

    last: LastRelocation = LastRelocation.linking
    reference: PassedGroup | None = None
    shift: float = 0.0

    def move(self, by: Ends) -> None:
        """Shift the min, the estimated and the max item, each by its own amount."""
        self.min, self.est, self.max = self.min + by[0], self.est + by[1], self.max + by[2]

    def relocate(self, train: Ends, accuracy: float | None, onwards: bool) -> None:
        """Relocate the anchor to a new SOLR (3.6.4.2.5).

        `train` is how far the train's min, estimated and max position have jumped. `accuracy` is
        that of the former SOLR if linking gives the distance to it, and otherwise None.
        """
        if self.last is LastRelocation.virtual:
            self.move(train)
        elif accuracy is None or self.last is LastRelocation.backwards:
            self.move(train)
            self.last = LastRelocation.onwards if onwards else LastRelocation.backwards
        elif self.last is LastRelocation.onwards:
            self.move((2 * accuracy, 0.0, -2 * accuracy))
            self.last = LastRelocation.linking

    def mirror(self) -> None:
        """Stay at the same place on the track while the axis is reversed."""
        self.min, self.est, self.max = -self.max, -self.est, -self.min
        self.direction, self.shift = -self.direction, -self.shift


class Anchors:
    """The set of anchors in use. An anchor drops out as soon as no function holds it."""

    def __init__(self) -> None:
        self._all: WeakSet[RelocatedAnchor] = WeakSet()

    def __getstate__(self) -> tuple[list[RelocatedAnchor]]:
        return (self.all(),)

    def __setstate__(self, state: tuple[list[RelocatedAnchor]]) -> None:
        self._all = WeakSet(state[0])

    def add(self, anchor: RelocatedAnchor) -> RelocatedAnchor:
        """Have an anchor relocated, for as long as some supervision holds it (3.6.7.4)."""
        self._all.add(anchor)
        return anchor

    def all(self) -> list[RelocatedAnchor]:
        """Give every anchor that is still in use."""
        return list(self._all)


class ReferenceFrame:
    """The train's axis. It holds the SOLR and the orientation, and keeps all anchors in step."""

    def __init__(self, equipment: Equipment, odometer: float = 0.0) -> None:
        self.odometry = Odometry(odometer)
        self.anchors = Anchors()
        self.solr = PassedGroup(None, self.odometry.now(), serial=0)
        self.sign = 1
        self.overhang = equipment.antenna_to_front
        """The distance from the balise antenna to the front end of the engine."""
        self.consist = NO_CONSIST
        """The min, nominal and max length of the consist ahead of the engine, where that counts."""
        self._equipment = equipment
        self._offset = -equipment.antenna_to_front

    def place(self, mark: OdometerMark) -> float:
        """Give the estimated location of the balise antenna at an odometer reading."""
        return self.sign * mark.way + self._offset

    def doubt(self, reference: PassedGroup, mark: OdometerMark) -> tuple[float, float]:
        """Give L_DOUBTOVER and L_DOUBTUNDER of the engine against a group (3.6.4.1.5)."""
        over, under = mark.doubt_since(reference.mark, self.sign)
        fixed = reference.accuracy + (self._equipment.balise_error if reference.group else 0.0)
        return fixed + over, fixed + under

    def antenna(self, mark: OdometerMark) -> Ends:
        """Give the min, estimated and max location of the balise antenna at an odometer reading."""
        over, under = self.doubt(self.solr, mark)
        place = self.place(mark)
        return place - over, place, place + under

    def front(self, antenna: Ends) -> Ends:
        """Give the locations of the front end: the engine's, or that of the consist (3.6.1.3.4)."""
        (low, est, high), consist, overhang = antenna, self.consist, self.overhang
        return (
            low + overhang + consist[0],
            est + overhang + consist[1],
            high + overhang + consist[2],
        )

    def refer_to(self, solr: PassedGroup) -> None:
        """Relocate everything to a new SOLR (3.6.4.2.5)."""
        former, now = self.solr, self.odometry.now()
        before, linked = self.antenna(now), solr.linked_from(former)
        if linked is not None:
            self._offset += self.sign * (linked - (solr.mark.way - former.mark.way))
        self.solr = solr
        change = _change(before, self.antenna(now))
        accuracy = None if linked is None else former.accuracy
        for anchor in self.anchors.all():
            anchor.relocate(change, accuracy, solr.serial >= former.serial)

    def put(self, anchor: RelocatedAnchor, reference: PassedGroup) -> None:
        """Relocate new information from its own group to the SOLR (3.6.4.2.5)."""
        solr, now = self.solr, self.odometry.now()
        if (linked := reference.linked_from(solr)) is not None:
            anchor.min = anchor.est = anchor.max = self.linked(linked) + anchor.shift
            anchor.last = LastRelocation.linking
            return
        (over, under), (ours, theirs) = self.doubt(reference, now), self.doubt(solr, now)
        anchor.est = self.place(reference.mark) + anchor.shift
        anchor.min, anchor.max = anchor.est + (over - ours), anchor.est - (under - theirs)
        anchor.last = (
            LastRelocation.onwards if solr.serial >= reference.serial else LastRelocation.backwards
        )

    def reassess(self, reference: PassedGroup, accuracy: float) -> None:
        """Correct the accuracy of an unannounced group just received, and move the anchors."""
        more, reference.accuracy = accuracy - reference.accuracy, accuracy
        for anchor in self.anchors.all():
            if anchor.reference is reference:
                self.put(anchor, reference)
            elif reference is self.solr:
                anchor.move((-more, 0.0, more))

    def linked(self, distance: float) -> float:
        """Give the location at a linking distance from the SOLR, counted towards cab A."""
        return self.place(self.solr.mark) + self.sign * distance

    def lengthen(self, consist: Ends) -> None:
        """Set the length of the consist ahead of the engine.

        Virtual anchors move with the front end, as they count only the distance travelled
        (3.6.7.3).
        """
        change, self.consist = _change(self.consist, consist), consist
        for anchor in self.anchors.all():
            if anchor.last is LastRelocation.virtual:
                anchor.move(change)

    def turn(self) -> None:
        """Reverse the train orientation, and with it the axis. Anchors keep their place on the
        track.
        """
        equipment = self._equipment
        self.sign, self._offset = -self.sign, -self._offset
        self.overhang = equipment.antenna_to_front if self.sign > 0 else equipment.antenna_to_rear
        for anchor in self.anchors.all():
            anchor.mirror()


def _change(before: Ends, after: Ends) -> Ends:
    return after[0] - before[0], after[1] - before[1], after[2] - before[2]
