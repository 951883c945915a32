"""Reads and writes balise telegrams, loop messages and radio messages.

`packets` and `messages` hold the typed classes of baseline 4.0.0. A `Codec` for another spec has
its own.
"""

from pathlib import Path
from types import ModuleType

from etcs.codegen.loader import codec_of
from etcs.model.codec.bits import Bits, Fault
from etcs.model.codec.reader import Reading
from etcs.model.codec.records import Telegram
from etcs.model.codec.translation import Translated
from etcs.model.generated.v4_0_0.codec import messages, packets
from etcs.simulation.telegrams.codec import LanguageCodec, TelegramError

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


class Codec(LanguageCodec):
    """Reads and writes what a baseline, or a folder with an edit of one, says about the air gap."""

    def __init__(self, srs: str | Path = "4.0.0") -> None:
        generated = codec_of(srs)
        super().__init__(generated.LANGUAGE)
        self.packets: ModuleType = generated.packets
        self.messages: ModuleType = generated.messages
