"""What a position report (3.6.5.1.2) tells an RBC that knows the line."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from etcs.model.codec.records import Packet
from etcs.simulation.line import Group, Line
from etcs.simulation.rbc.vocabulary import Vocabulary


@dataclass(frozen=True)
class Location:
    """The front end along the run. `min` and `max` bound it, in the direction of the run."""

    lrbg: Group
    min: float
    max: float
    faces_run: bool
    orientation: int | None
    """The Q_ORIENTATION that a single balise group is to be assigned (3.4.2.3.3)."""


@dataclass(frozen=True)
class Report:
    """`location` is None unless the report says where on the line the train is."""

    nid_lrbg: int
    mode: str
    level: str
    location: Location | None

    @property
    def along_run(self) -> bool:
        return self.location is not None and self.location.faces_run


class Surveyor:
    """Reads reports against the groups of a line."""

    def __init__(self, words: Vocabulary, line: Line) -> None:
        self._words = words
        self._groups = {self.identity(g.nid_c, g.nid_bg): g for g in line.groups}

    def identity(self, nid_c: int, nid_bg: int) -> int:
        """NID_LRBG"""
        return nid_c << self._words.dialect.variables["NID_BG"].width | nid_bg

    def read(self, packet: Packet) -> Report:
        values, meaning = packet.values(), self._words.meaning
        mode, level = meaning("M_MODE", values["M_MODE"]), meaning("M_LEVEL", values["M_LEVEL"])
        return Report(values["NID_LRBG"], mode.partition(",")[0], level, self._locate(values))

    def _locate(self, values: Mapping[str, Any]) -> Location | None:
        lrbg = self._groups.get(values["NID_LRBG"])
        way, over, under = (self._metres(values, n) for n in _DISTANCES)
        if lrbg is None or way is None or over is None or under is None:
            return None
        if any(self._words.meaning(name, values[name]) == "unknown" for name in _DIRECTIONS):
            return None
        along, orientation = lrbg.nominal, None
        if "NID_PRVLRBG" in values:  # Nominal is then the way from that group to the LRBG.
            if (previous := self._groups.get(values["NID_PRVLRBG"])) is None:
                return None
            along = previous.position < lrbg.position
            orientation = int(along == lrbg.nominal)
        beyond, faces_run = (bool(values[name]) == along for name in _DIRECTIONS)
        front = lrbg.position + (way if beyond else -way)
        behind, ahead = (over, under) if faces_run else (under, over)
        return Location(lrbg, front - behind, front + ahead, faces_run, orientation)

    def _metres(self, values: Mapping[str, Any], name: str) -> float | None:
        variables = self._words.dialect.variables
        scale = variables["Q_SCALE"].meaning(values["Q_SCALE"]).value
        amount = variables[name].meaning(values[name], scale).value
        return None if amount is None else float(amount)


_DISTANCES = ("D_LRBG", "L_DOUBTOVER", "L_DOUBTUNDER")
_DIRECTIONS = ("Q_DLRBG", "Q_DIRLRBG")
