"""The messages and packets of one system version, made from amounts and meanings."""

import math
from typing import Any

from etcs.model.codec import decoder, encoder
from etcs.model.codec.bits import Bits
from etcs.model.codec.reader import Reading
from etcs.model.codec.records import Header, Packet, Telegram
from etcs.model.contract import Standard

_FROM_SI = {"km/h": 3.6, "permille": 1000.0}


class Vocabulary:
    """A version that the spec does not know is written like the newest."""

    def __init__(self, standard: Standard, version: str) -> None:
        self.language = standard.language
        self.dialect = self.language.dialect(version) or self.language.newest

    def has_message(self, number: int) -> bool:
        return number in self.dialect.messages

    def header(self, number: int, **values: Any) -> Header:
        return self.dialect.messages[number].of(values)

    def packet(self, number: int, **values: Any) -> Packet:
        """Distances are in metres. Values that this version lacks are left out."""
        return self.dialect.to_train[number].of({"Q_SCALE": self.metres} | values)

    @property
    def metres(self) -> int:
        """The Q_SCALE for 1 m."""
        scale = self.dialect.variables["Q_SCALE"]
        return next(raw for raw in range(scale.mask + 1) if scale.meaning(raw).value == 1)

    def code(self, name: str, meaning: str) -> int:
        for run in self.dialect.variables[name].runs:
            if run.label == meaning:
                return run.low
        raise ValueError(f"in system version {self.dialect.version}, {name} cannot be {meaning}")

    def meaning(self, name: str, raw: int) -> str:
        return self.dialect.variables[name].meaning(raw).text

    def at_most(self, name: str, amount: float) -> int:
        """The greatest raw value that does not exceed an amount in SI units."""
        run = next(run for run in self.dialect.variables[name].runs if run.origin)
        steps = (amount * _FROM_SI.get(run.unit, 1.0) - float(run.origin)) / float(run.step)
        return run.low + math.floor(min(max(steps + 1e-6, 0), run.high - run.low))

    def write(self, header: Header, *packets: Packet) -> Bits:
        telegram = Telegram(header, packets, self.dialect.version)
        return encoder.write_telegram(self.language, telegram).user_data

    def read(self, data: Bits) -> Reading:
        return decoder.read_message(self.language, data, self.dialect.version)
