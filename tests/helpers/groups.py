"""Balise groups and linking for tests, and a look at the train position."""

from etcs.model.contract import Level, Mode, Origin
from etcs.model.interface.setup import Equipment, Start
from etcs.model.kernel.locations import GroupId
from etcs.model.kernel.messages import Message, MessageNotes
from etcs.simulation.rig import Rig
from etcs.telegrams import packets

from helpers.inside import Inside

TRIP, BRAKE, NOTHING = 0, 1, 2
REVERSE, NOMINAL, BOTH = 0, 1, 2
UNKNOWN = 16383


def link(distance, group, reaction=TRIP, accuracy=5, way=NOMINAL, country=None):
    return {
        "D_LINK": distance,
        "Q_NEWCOUNTRY": int(country is not None),
        "NID_C": country,
        "NID_BG": group,
        "Q_LINKORIENTATION": way,
        "Q_LINKREACTION": reaction,
        "Q_LOCACC": accuracy,
    }


def linking(*links, way=NOMINAL):
    return packets.Linking.of({"Q_DIR": way, "Q_SCALE": 1, "links": list(links)})


def probe(number=1, way=BOTH):
    """A packet that nearly every mode accepts and that has no effect."""
    return packets.TsrRevocation(Q_DIR=way, NID_TSR=number)


class Train(Rig):
    """A rig with long cycles, whose odometer may be in doubt by a share of the way."""

    def __init__(self, mode="UN", level="L0", doubt=(0, 0), equipment=None, **start):
        start = {"train_data_valid": mode not in ("NP", "SB", "SH")} | start
        self.doubt, self._odometer = doubt, start.get("odometer", 0.0)
        start = Start(mode=Mode(mode), level=Level(level), **start)
        super().__init__(start, Equipment(**equipment or {}), cycle=1.0)
        self.seen = []
        """Every message that has been through the filters."""
        self.inside.hooks.take.append(self.seen.append)

    @property
    def inside(self):
        return Inside(self)

    @property
    def position(self):
        return self.inside.position

    def step(self, **new):
        way, self._odometer = abs(self.inputs.odometer - self._odometer), self.inputs.odometer
        self.inputs.over_reading += way * self.doubt[0]
        self.inputs.under_reading += way * self.doubt[1]
        return super().step(**new)

    def run(self, to):
        return self.move(to, kmh=25)

    def pair(self, at, group, *given, way=NOMINAL, **header):
        """Pass two balises. The first of the group lies at `at` and holds the packets."""
        first = self.telegram(*given, NID_BG=group, **header)
        second = self.telegram(NID_BG=group, N_PIG=1, **header)
        ahead = 3 if at >= self.inputs.odometer else -3
        if way == NOMINAL:
            return self.balises([first, second], [at, at + ahead])
        return self.balises([second, first], [at - ahead, at])

    def single(self, at, group, *given, **header):
        return self.balises([self.telegram(*given, NID_BG=group, N_TOTAL=0, **header)], [at])

    def from_rbc(self, group, *given, header=None, shift=0.0, nid_c=1, **notes):
        """A message that has passed the checks of the radio."""
        group = GroupId(nid_c, group)
        anchor = None if notes.get("turns_train") else self.position.anchor_of(group, shift)
        values = {"header": header, "packets": given, "anchor": anchor, "group": group}
        time = self.inputs.time
        self.inside.inbox.append(
            Message(
                medium="rbc", origin=Origin.rbc, time=time, notes=MessageNotes(**notes), **values
            )
        )
        return self.settle()

    @property
    def lrbg(self):
        return self.position.lrbg and self.position.lrbg.nid_bg

    @property
    def solr(self):
        return self.position.frame.solr.group.nid_bg

    @property
    def interval(self):
        position = self.position
        over, under = position.front - position.front_min, position.front_max - position.front
        return round(over, 6), round(under, 6)

    def left(self, place):
        """From each end of the confidence interval to the item of its type."""
        position = self.position
        ends = position.front_min, position.front, position.front_max
        items = place.min, place.est, place.max
        return tuple(round(item - end, 6) for item, end in zip(items, ends, strict=True))

    @property
    def probes(self):
        found = (message.find(packets.TsrRevocation) for message in self.seen)
        return [packet.NID_TSR for some in found for packet in some]

    @property
    def errors(self):
        return [event.details["error"] for event in self.logged("inconsistent")]

    @property
    def brakes(self):
        """The reasons that have begun, other than those of speed monitoring."""
        reasons = [event.details["reason"] for event in self.logged("brake")]
        return [reason for reason in reasons if reason != "speed_and_distance"]

    @property
    def conditions(self):
        return [label for event in self.logged("mode") for label in event.details["conditions"]]

    def clauses(self, kind):
        return [event.clause for event in self.logged(kind)]


def supervised(*links, level="L1", given=(), **options):
    """In Full Supervision with an MA to 3000 m, just past group 1 at 0 m, which gave the links."""
    train = Train("FS", level, eoa=3000, **options)
    train.pair(0, 1, *([linking(*links)] if links and level == "L1" else []), *given)
    if links and level == "L2":
        train.from_rbc(1, linking(*links))
    return train
