"""What one RBC sends to the train: time stamps and the reference to an LRBG (3.16.3)."""

import math
from itertools import zip_longest
from typing import Any, Literal

from etcs.model.codec.bits import Bits
from etcs.model.codec.records import Header, Packet
from etcs.model.interface.cycle import RadioEvent
from etcs.simulation.rbc.recording import Recording, number_of, restamped
from etcs.simulation.rbc.vocabulary import Vocabulary

# The estimate of the train's clock lags, so that messages sent at once need not run ahead of it.
_LAG = 0.1
# The train's messages whose time stamp an answer quotes.
_REQUESTS = {4: 131, 5: 131, 7: 133, 8: 129, 27: 130, 28: 130}


class RbcLink:
    """Stamps and queues the messages of one RBC.

    The train's clock is taken to show the time of the simulation.
    """

    def __init__(self, words: Vocabulary, recording: Recording, peer: tuple[int, int]) -> None:
        self.words, self.recording, self.peer = words, recording, peer
        self.time = 0.0
        self.connected = False
        self.medium: Literal["rbc", "riu"] = "rbc"
        self.nid_lrbg = words.unknown_lrbg
        self.requests: dict[int, int] = {}
        """The time stamp of the train's latest message of each number."""
        self.outbox: list[Bits] = []
        self.last_sent = -math.inf
        self._ticks = -1

    def event(self, kind: str, data: Bits | None = None) -> RadioEvent:
        """A radio event that comes from this RBC."""
        return RadioEvent(kind, self.peer, data, self.medium)

    def send(self, layout: type[Header], *packets: Packet, **values: Any) -> int:
        """Queue a message, and give its time stamp."""
        number, stamp = layout.LAYOUT.number, self._stamp()
        usual = {"T_TRAIN": stamp, "M_ACK": 0, "NID_LRBG": self.nid_lrbg}
        usual |= {"T_TRAIN_request": self._request(number) or 0, "Q_SCALE": self.words.metres}
        self.outbox.append(self.words.write(self.words.header(number, **usual | values), *packets))
        return stamp

    def answer(self, layout: type[Header], *packets: Packet, **values: Any) -> None:
        """Queue a message, unless the recording will send it or this system version lacks it."""
        number = layout.LAYOUT.number
        if self.words.has_message(number) and not self.recording.holds(number):
            self.send(layout, *packets, **values)

    def replay(self, data: Bits, own_stamps: tuple[bool, ...]) -> None:
        """Queue a recorded message under new time stamps, except those that are its own."""
        stamps = self._stamp(), self._request(number_of(self.words, data))
        new = (None if own else stamp for stamp, own in zip_longest(stamps, own_stamps))
        self.outbox.append(restamped(self.words, data, new))

    def _request(self, answer: int) -> int | None:
        return self.requests.get(_REQUESTS[answer]) if answer in _REQUESTS else None

    def _stamp(self) -> int:
        clock = self.words.standard.variables.T_TRAIN
        self._ticks = max(self._ticks + 1, math.floor((self.time - _LAG) / clock.step))
        self.last_sent = self.time
        return self._ticks % (clock.largest + 1)
