"""Messages that a real RBC sent, to be sent again in another run."""

import math
from collections import Counter, deque
from collections.abc import Iterable

from etcs.model.codec.bits import Bits
from etcs.model.codec.language import version_name
from etcs.model.contract import held
from etcs.simulation.rbc.vocabulary import Vocabulary

# The answers that the RBC chooses between. Any other answer stands alone.
_ALTERNATIVES = ({2, 3, 33}, {4, 5}, {27, 28}, {40, 41, 43})
_AUTHORITIES = _ALTERNATIVES[0]
_PATIENCE = 5.0


def number_of(words: Vocabulary, data: Bits) -> int:
    """The NID_MESSAGE of a message, even of a faulty one."""
    return data.resized(words.standard.variables.NID_MESSAGE.width, 0).value


def version_in(words: Vocabulary, messages: Iterable[Bits]) -> str | None:
    """The system version that the first message 32 announces. Its layout never changes."""
    headers = (words.read(data).header for data in messages if number_of(words, data) == 32)
    numbers = (number for number in map(held.M_VERSION, headers) if number is not None)
    return next(map(version_name, numbers), None)


def restamped(words: Vocabulary, data: Bits, stamps: Iterable[int | None]) -> Bits:
    """The message with these time stamps in its header, where given. No other bit changes."""
    header = next(words.read(data).sections(), None)
    fields = [field for field in header.fields if field.name == "T_TRAIN"] if header else []
    value = data.value
    for field, stamp in zip(fields, stamps, strict=False):
        if stamp is not None:
            value ^= (field.raw ^ stamp) << data.size - field.offset - field.variable.width
    return Bits(value, data.size)


class Recording:
    """The recorded messages that are still to come. The RBC does not give their answers first."""

    def __init__(self, words: Vocabulary, messages: Iterable[Bits]) -> None:
        self._words = words
        self._to_come = Counter(number_of(words, data) for data in messages)
        self.authorises = bool(_AUTHORITIES & self._to_come.keys())
        self.waiting: deque[tuple[Bits, tuple[bool, ...]]] = deque()
        """Messages that are due, each with which of its time stamps it keeps."""
        self._deadline = math.inf
        self.undelivered = 0

    def holds(self, number: int) -> bool:
        """Whether the recording has yet to give this answer, or an alternative to it."""
        if number in _AUTHORITIES:
            return self.authorises
        choice = next((each for each in _ALTERNATIVES if number in each), {number})
        return any(self._to_come[each] > 0 for each in choice)

    def take(self) -> tuple[Bits, tuple[bool, ...]]:
        """Take out the first of the messages that are due."""
        due, self._deadline = self.waiting.popleft(), math.inf
        self._to_come[number_of(self._words, due[0])] -= 1
        return due

    def give_up(self, time: float) -> None:
        """Drop the first message if it has waited too long for a connection."""
        self._deadline = min(self._deadline, time + _PATIENCE)
        if time > self._deadline:
            self.take()
            self.undelivered += 1
