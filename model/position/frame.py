"""The axis of every `Place`, and the train on it."""

from etcs.model.onboard.start import Equipment
from etcs.model.position.anchors import Anchors, Ends, Last, Tracked
from etcs.model.position.groups import Reference
from etcs.model.position.odometry import Mark, Odometry

NO_CONSIST: Ends = (0.0, 0.0, 0.0)


class Frame:
    """It knows the SOLR and the train orientation, and keeps all anchors in step with them."""

    def __init__(self, equipment: Equipment, odometer: float = 0.0) -> None:
        self.odometry = Odometry(odometer)
        self.anchors = Anchors()
        self.solr = Reference(None, self.odometry.now(), serial=0)
        self.sign = 1
        self.overhang = equipment.antenna_to_front
        """From the balise antenna to the front end of the engine."""
        self.consist = NO_CONSIST
        """The min, nominal and max length in front of the engine that counts."""
        self._equipment = equipment
        self._offset = -equipment.antenna_to_front

    def place(self, mark: Mark) -> float:
        """Where the balise antenna was."""
        return self.sign * mark.way + self._offset

    def doubt(self, reference: Reference, mark: Mark) -> tuple[float, float]:
        """L_DOUBTOVER and L_DOUBTUNDER of the engine against a group (3.6.4.1.5)."""
        over, under = mark.doubt_since(reference.mark, self.sign)
        fixed = reference.accuracy + (self._equipment.balise_error if reference.group else 0.0)
        return fixed + over, fixed + under

    def antenna(self, mark: Mark) -> Ends:
        over, under = self.doubt(self.solr, mark)
        place = self.place(mark)
        return place - over, place, place + under

    def front(self, antenna: Ends) -> Ends:
        """The front end is the engine's, or that of the consist before it (3.6.1.3.4)."""
        (low, est, high), consist, overhang = antenna, self.consist, self.overhang
        return (
            low + overhang + consist[0],
            est + overhang + consist[1],
            high + overhang + consist[2],
        )

    def refer_to(self, solr: Reference) -> None:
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

    def put(self, anchor: Tracked, reference: Reference) -> None:
        """Relocate new information from its own group to the SOLR (3.6.4.2.5)."""
        solr, now = self.solr, self.odometry.now()
        if (linked := reference.linked_from(solr)) is not None:
            anchor.min = anchor.est = anchor.max = self.linked(linked) + anchor.shift
            anchor.last = Last.linking
            return
        (over, under), (ours, theirs) = self.doubt(reference, now), self.doubt(solr, now)
        anchor.est = self.place(reference.mark) + anchor.shift
        anchor.min, anchor.max = anchor.est + (over - ours), anchor.est - (under - theirs)
        anchor.last = Last.onwards if solr.serial >= reference.serial else Last.backwards

    def reassess(self, reference: Reference, accuracy: float) -> None:
        """As if a group that was just received, unannounced, had had this accuracy at once."""
        more, reference.accuracy = accuracy - reference.accuracy, accuracy
        for anchor in self.anchors.all():
            if anchor.reference is reference:
                self.put(anchor, reference)
            elif reference is self.solr:
                anchor.move((-more, 0.0, more))

    def linked(self, distance: float) -> float:
        """The location at a distance from the SOLR towards cab A."""
        return self.place(self.solr.mark) + self.sign * distance

    def lengthen(self, consist: Ends) -> None:
        """A virtual position counts only the way travelled (3.6.7.3): it moves with the front."""
        change, self.consist = _change(self.consist, consist), consist
        for anchor in self.anchors.all():
            if anchor.last is Last.virtual:
                anchor.move(change)

    def turn(self) -> None:
        equipment = self._equipment
        self.sign, self._offset = -self.sign, -self._offset
        self.overhang = equipment.antenna_to_front if self.sign > 0 else equipment.antenna_to_rear
        for anchor in self.anchors.all():
            anchor.mirror()


def _change(before: Ends, after: Ends) -> Ends:
    return after[0] - before[0], after[1] - before[1], after[2] - before[2]
