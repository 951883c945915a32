"""Reads and writes balise telegrams, loop messages and radio messages.

`packets` and `messages` hold the typed classes of baseline 4.0.0. A `Codec` for another spec has
its own.
"""

from etcs.model.codec.bits import Bits, Fault
from etcs.model.codec.reader import Reading
from etcs.model.codec.records import Telegram
from etcs.model.codec.translation import Translated
from etcs.model.generated.v4_0_0.codec import messages, packets
from etcs.simulation.telegrams.codec import Codec, TelegramError

__all__ = [
    "Bits",
    "Codec",
    "Fault",
    "Reading",
    "Telegram",
    "TelegramError",
    "Translated",
    "messages",
    "packets",
]
