"""A rig whose radio is worked by hand, one primitive and one message at a time."""

from etcs.model.codec.decoder import read_message
from etcs.model.codec.language import version_number
from etcs.model.contract import Level, Mode
from etcs.model.interface.cycle import RadioEvent
from etcs.model.interface.setup import Equipment, Start
from etcs.simulation.rig import Rig
from etcs.telegrams import messages, packets

RBC, NEXT, THIRD = (1, 1), (1, 2), (1, 3)
UNKNOWN = 16777215


def lrbg(number):
    return 1 << 14 | number


def session_order(peer=RBC, establish=True, number=0x123FFFFFFFFFFFFF, sleeping=0):
    values = {"NID_C": peer[0], "NID_RBC": peer[1], "NID_RADIO": number, "Q_SLEEPSESSION": sleeping}
    return packets.SessionManagement(Q_DIR=2, Q_RBC=int(establish), **values)


def handover(distance, peer=NEXT):
    values = {"NID_C": peer[0], "NID_RBC": peer[1], "NID_RADIO": 0x2FFFFFFFFFFFFFFF}
    return packets.RbcTransition(Q_DIR=1, Q_SCALE=1, D_RBCTR=distance, Q_SLEEPSESSION=0, **values)


def level_order(code, distance=32767):
    levels = [{"M_LEVELTR": code, "NID_NTC": 7 if code == 1 else None, "L_ACKLEVELTR": 0}]
    values = {"Q_DIR": 1, "Q_SCALE": 1, "D_LEVELTR": distance, "levels": levels}
    return packets.LevelTransitionOrder.of(values)


def report_parameters(seconds=255, metres=32767, when=2, locations=()):
    places = [{"D_LOC": distance, "Q_LGTLOC": front} for distance, front in locations]
    values = {"T_CYCLOC": seconds, "D_CYCLOC": metres, "M_LOC": when, "locations": places}
    return packets.PositionReportParameters.of({"Q_DIR": 2, "Q_SCALE": 1} | values)


class Radio(Rig):
    """By default in FS and level 2, at group 1/1, with 5 km of authority and an open session."""

    def __init__(self, version="3.0", equipment=(), national=(), doubt=0, **start):
        usual = {"mode": Mode.FS, "level": Level.L2, "train_data_valid": True, "lrbg": (1, 1)}
        usual |= {"rbc": RBC, "system_version": version}
        usual |= {"national_values": {"Q_NVLOCACC": 0} | dict(national)}
        if start.get("mode", "FS") in ("FS", "OS", "LS"):
            usual["eoa"] = 5000
        self.version, self._ticks, self._read = version, -1, 0
        super().__init__(
            Start(**usual | start), Equipment(balise_error=doubt, **dict(equipment)), cycle=1.0
        )
        self.news()

    def indicate(self, kind, peer=RBC, data=None, medium="rbc"):
        return self.settle(radio=(RadioEvent(kind, peer, data, medium),))

    def message(self, name, *contents, **values):
        self._ticks = max(self._ticks + 1, round(self.inputs.time * 100))
        usual = {"T_TRAIN": self._ticks % (2**32 - 1), "M_ACK": 0, "NID_LRBG": lrbg(1)}
        usual |= {"Q_SCALE": 1, "D_REF": 0, "Q_DIR": 1}
        return self.bits(
            getattr(messages, name).of(usual | values), *contents, version=self.version
        )

    def hear(self, name, *contents, peer=RBC, medium="rbc", **values):
        return self.indicate("data", peer, self.message(name, *contents, **values), medium)

    def general(self, *contents, **values):
        return self.hear("GeneralMessage", *contents, **values)

    def accept(self, peer=RBC, medium="rbc"):
        """Answer a call, up to the established session."""
        self.indicate("connected", peer, medium=medium)
        to = {"peer": peer, "medium": medium, "NID_LRBG": UNKNOWN}
        self.hear("SystemVersion", M_VERSION=version_number(self.version), **to)
        if self.version >= "2.3":
            self.hear("SessionAcknowledgement", **to)

    def dismiss(self, peer=RBC):
        self.general(session_order(peer, establish=False), peer=peer)
        return self.hear("TerminationAcknowledgement", peer=peer)

    def news(self, peer=None):
        """What has gone out since the last look: message numbers, `connect` and `disconnect`."""
        events, self._read = self.sent[self._read :], len(self.sent)
        return [self._name(event) for event in events if peer in (None, event.peer)]

    def _name(self, event):
        return bytes(event.data)[0] if event.data else event.kind

    def every(self, number, peer=None):
        """Each message of a number that was sent: its variables, and its packets by number."""
        found = []
        for event in self.sent:
            if self._name(event) == number and peer in (None, event.peer):
                reading = read_message(self.standard.language, event.data, self.version)
                assert not reading.faults
                held = {packet.LAYOUT.number: packet.values() for packet in reading.packets}
                found.append(reading.header.values() | held)
        return found

    def last(self, number, peer=None):
        return self.every(number, peer)[-1]

    def calls(self):
        return [event for event in self.sent if event.kind == "connect"]

    def ask(self, request, answer, *contents, **values):
        """Answer the last message of a number, quoting its time stamp."""
        return self.hear(answer, *contents, T_TRAIN_request=self.last(request)["T_TRAIN"], **values)

    def notices(self):
        return [event.text for event in self.logged("notice")]

    def verdicts(self, information):
        return [e.kind for e in self.events if e.details.get("information") == information]

    def in_hole(self, length):
        """Announce a radio hole that begins 10 m beyond group 1/1."""
        conditions = [{"D_TRACKCOND": 10, "L_TRACKCOND": length, "M_TRACKCOND": 4}]
        values = {"Q_DIR": 1, "Q_SCALE": 1, "Q_TRACKINIT": 0, "conditions": conditions}
        return self.general(packets.TrackCondition.of(values))

    @property
    def connection(self):
        return self.out.radio_display.connection


def unconnected(**start):
    """In level 0 with no session."""
    return Radio(**{"mode": Mode.UN, "level": Level.L0, "rbc": None} | start)
