"""The juridical record (3.20.1.2) as JSON Lines. Each line is written when it happens."""

import json
from collections.abc import Mapping
from typing import Any, TextIO

from etcs.model.units import to_kmh
from etcs.simulation.files.json_values import plain
from etcs.simulation.record import Entry, Record, Sample
from etcs.support.documents import FORMAT


class Juridical:
    """Writes each entry of a run to a file, with the state of the train at that moment.

    The first line is of kind `begin`. A record with no line of kind `end` was interrupted.
    """

    def __init__(self, file: TextIO, title: str, srs: str) -> None:
        self._file = file
        self._write({"format": FORMAT, "kind": "begin", "title": title, "srs": srs})

    def __call__(self, entry: Entry, now: Sample, details: Mapping[str, Any]) -> None:
        out = now.outputs
        state = {
            "speed_kmh": round(to_kmh(now.speed), 2),
            "mode": out.mode,
            "level": out.level,
            "emergency_brake": out.emergency_brake,
            "service_brake": out.service_brake,
        }
        self._write(entry_json(entry) | state | {"details": plain(details)})

    def end(self, record: Record) -> None:
        """Write the last line, which says whether the run passed."""
        warnings = [warning.text for warning in record.warnings]
        self._write({"kind": "end", "ok": record.ok, "cycles": record.cycles, "warnings": warnings})

    def _write(self, line: Mapping[str, Any]) -> None:
        self._file.write(json.dumps(line) + "\n")
        self._file.flush()


def entry_json(entry: Entry) -> dict[str, Any]:
    """An entry of the record as JSON."""
    where = {"time_s": round(entry.time, 3), "position_m": round(entry.position, 2)}
    return where | {"kind": entry.kind, "text": entry.text, "clause": entry.clause}
