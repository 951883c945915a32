"""What a position report (3.6.5.1.2) tells an RBC that knows the line."""

from dataclasses import dataclass

from etcs.model.codec.records import Packet
from etcs.model.contract import codes, held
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
class TrainReport:
    """What the train has last reported.

    `location` is None unless the report says where on the line the train is.
    """

    nid_lrbg: int
    mode: str
    level: str
    location: Location | None

    @property
    def along_run(self) -> bool:
        """Whether the train is on the line and faces the direction of the run."""
        return self.location is not None and self.location.faces_run


class Surveyor:
    """Reads reports against the groups of a line."""

    def __init__(self, words: Vocabulary, line: Line) -> None:
        self._words = words
        self._groups = {self.identity(g.nid_c, g.nid_bg): g for g in line.groups}

    def identity(self, nid_c: int, nid_bg: int) -> int:
        """The NID_LRBG of a balise group."""
        return nid_c << self._words.standard.variables.NID_BG.width | nid_bg

    def read(self, packet: Packet) -> TrainReport:
        """Interpret packet 0 or 1 of any system version."""
        words, versioned = self._words, self._words.standard.versioned
        mode = words.name_of(versioned.M_MODE, held.M_MODE(packet))
        mode = words.standard.like.get(mode, mode)
        level = words.name_of(versioned.M_LEVEL, held.M_LEVEL(packet))
        nid_lrbg = held.NID_LRBG(packet) or 0
        lrbg = self._groups.get(nid_lrbg)
        return TrainReport(nid_lrbg, mode, level, self._locate(packet, lrbg) if lrbg else None)

    def _locate(self, packet: Packet, lrbg: Group) -> Location | None:
        decode, scale = self._words.standard.decode, held.Q_SCALE(packet)
        way = decode.D_LRBG(held.D_LRBG(packet), scale)
        over = decode.L_DOUBTOVER(held.L_DOUBTOVER(packet), scale)
        under = decode.L_DOUBTUNDER(held.L_DOUBTUNDER(packet), scale)
        side = decode.Q_DLRBG(held.Q_DLRBG(packet))
        facing = decode.Q_DIRLRBG(held.Q_DIRLRBG(packet))
        if way is None or over is None or under is None:
            return None
        if side == codes.Q_DLRBG.unknown or facing == codes.Q_DIRLRBG.unknown:
            return None
        along, orientation = lrbg.nominal, None
        if (nid_previous := held.NID_PRVLRBG(packet)) is not None:
            # Nominal is then the way from the previous group to the LRBG.
            if (previous := self._groups.get(nid_previous)) is None:
                return None
            along = previous.position < lrbg.position
            orientation = int(along == lrbg.nominal)
        beyond = (side == codes.Q_DLRBG.nominal) == along
        faces_run = (facing == codes.Q_DIRLRBG.nominal) == along
        front = lrbg.position + (way if beyond else -way)
        behind, ahead = (over, under) if faces_run else (under, over)
        return Location(lrbg, front - behind, front + ahead, faces_run, orientation)
