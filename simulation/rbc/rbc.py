"""The RBCs of a line, as one train meets them through its safe connections."""

from collections.abc import Iterable
from dataclasses import replace

from etcs.model.codec.bits import Bits
from etcs.model.codec.reader import Reading
from etcs.model.contract import Standard
from etcs.model.interface.cycle import Outputs, RadioEvent
from etcs.model.interface.setup import Start
from etcs.simulation.line import Line
from etcs.simulation.rbc.channel import Channel, Faults, within
from etcs.simulation.rbc.dispatcher import Dispatcher
from etcs.simulation.rbc.link import RbcLink
from etcs.simulation.rbc.position_report import Surveyor
from etcs.simulation.rbc.recording import Recording, number_of, version_in
from etcs.simulation.rbc.session import Policy, RbcSession
from etcs.simulation.rbc.vocabulary import Vocabulary

_TIME_TO_FAIL = 1.0


class Rbc:
    """The RBCs of a line.

    Whichever identity the train calls, an RBC of that identity answers; the short number reaches
    RBC 1. An infill unit answers too, but sends only what is replayed.

    `recording` is every message that will be given to `replay`. The answers among them are left to
    it, and if it holds an authority, all authorities are. `start` tells of a session that is
    established from the outset.
    """

    def __init__(
        self,
        standard: Standard,
        line: Line,
        *,
        recording: Iterable[Bits] = (),
        faults: Faults | None = None,
        policy: Policy | None = None,
        start: Start | None = None,
    ) -> None:
        messages = tuple(recording)
        version = version_in(Vocabulary(standard, line.version), messages) or line.version
        self._line = replace(line, version=version)
        self._words = words = Vocabulary(standard, version)
        self._faults, self._policy = faults or Faults(), policy or Policy()
        self._recording, self._surveyor = Recording(words, messages), Surveyor(words, line)
        self._up, self._down = Channel(self._faults, "up"), Channel(self._faults, "down")
        self._sessions: dict[tuple[int, int], RbcSession] = {}
        self._areas: dict[tuple[int, int], int] = {}
        self._routed = (line.groups[0].nid_c if line.groups else 1, 1)
        self._time = start.time if start else 0.0
        self.was_called = False
        self.leaves_authorities_to_recording = self._recording.authorises
        if start and start.rbc:
            self._resume(start.rbc, start.lrbg)

    def step(self, time: float, outputs: Outputs | None) -> tuple[RadioEvent, ...]:
        """Hear what the on-board put out in its last cycle. Gives the next cycle's radio inputs."""
        self._time = time
        calls = outputs.radio if outputs else ()
        if not (calls or self._sessions or self._recording.waiting):
            return self._down.arrivals(time)
        for session in self._sessions.values():
            session.link.time = time
        out_of_order = bool(self._faults.outages) and within(self._faults.outages, time)
        if out_of_order:
            self._break_connections()
        for event in calls:
            self._hear(event, out_of_order)
        self._deliver()
        if self._recording.waiting:
            self._play()
        for session in self._sessions.values():
            session.tick()
            while session.link.outbox:
                self._down.send(time, session.link.event("data", session.link.outbox.pop(0)))
        return self._down.arrivals(time)

    def replay(self, data: Bits, own_stamps: tuple[bool, ...] = ()) -> None:
        """Send a recorded message with the next `step`, under a new time stamp.

        It goes through the oldest connection. If there is none, it waits a few seconds for one.
        `own_stamps` tells, for each T_TRAIN in its header, whether that is left as it is.
        """
        self._recording.waiting.append((data, own_stamps))

    def read(self, data: Bits) -> Reading:
        """Decode a message in the system version of this RBC."""
        return self._words.read(data)

    @property
    def undelivered(self) -> int:
        """How many recorded messages have not been sent, for want of a connection."""
        return self._recording.undelivered + len(self._recording.waiting)

    def _session(self, peer: tuple[int, int]) -> RbcSession:
        if peer not in self._sessions:
            link, policy = RbcLink(self._words, self._recording, peer), self._policy
            link.time = self._time
            dispatcher = Dispatcher(self._line, link, policy.reach, self._areas)
            self.was_called = True
            self._sessions[peer] = RbcSession(link, dispatcher, self._surveyor, policy)
        return self._sessions[peer]

    def _resume(self, peer: tuple[int, int], lrbg: tuple[int, int] | None) -> None:
        session = self._session(peer)
        session.initiated = session.established = session.link.connected = True
        if lrbg:
            session.link.nid_lrbg = self._surveyor.identity(*lrbg)

    def _hear(self, event: RadioEvent, out_of_order: bool) -> None:
        peer = event.peer
        if event.kind == "connect" and peer[1] == self._words.last_known_rbc:
            peer = peer if out_of_order else self._routed
        session = self._session(peer)
        link = session.link
        if event.kind == "data":
            if link.connected:
                self._up.send(self._time, event)
                self._deliver()
            return
        self._hang_up(session)
        if event.kind == "connect" and out_of_order:
            self._down.schedule(self._time + _TIME_TO_FAIL, event._replace(kind="failed"))
        elif event.kind == "connect":
            link.connected, link.medium = True, event.medium
            self._down.schedule(self._time, link.event("connected"))
        elif not session.established:
            del self._sessions[peer]

    def _deliver(self) -> None:
        for event in self._up.arrivals(self._time):
            self._sessions[event.peer].receive(event.data or Bits())

    def _hang_up(self, session: RbcSession) -> None:
        session.link.connected = False
        session.link.outbox.clear()
        self._up.clear(session.link.peer)
        self._down.clear(session.link.peer)

    def _break_connections(self) -> None:
        for session in self._sessions.values():
            if session.link.connected:
                self._hang_up(session)
                self._down.schedule(self._time, session.link.event("lost"))

    def _play(self) -> None:
        """A system version waits until the train has asked for it."""
        recording = self._recording
        recording.give_up(self._time)
        while recording.waiting:
            is_version = number_of(self._words, recording.waiting[0][0]) == 32
            ready = [s for s in self._sessions.values() if s.link.connected]
            if is_version:
                ready = sorted((s for s in ready if s.initiated), key=lambda s: s.established)
            if not ready:
                return
            ready[0].link.replay(*recording.take())
