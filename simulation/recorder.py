"""Keeps the record of a run, and hands each entry on as it happens."""

from collections.abc import Callable, Mapping
from typing import Any

from etcs.model.interface.cycle import Outputs
from etcs.simulation.record import Entry, Failure, Record, Sample

# An entry, the state of the train at that moment, and the entry's details as plain JSON.
Listener = Callable[[Entry, Sample, Mapping[str, Any]], None]
_SAMPLE_INTERVAL = 1.0


class RunRecorder:
    """Fills the record of a run.

    Without `sampling` the record gets no samples, which are most of its size.
    """

    def __init__(self, record: Record, listener: Listener | None, sampling: bool) -> None:
        self.record, self._listener, self._sampling = record, listener, sampling
        self.step = 0
        self._commands: tuple[bool, ...] = ()

    def cycle(self, now: Sample) -> None:
        """Record the events of a cycle, and a sample if one is due."""
        outputs: Outputs = now.outputs
        self.record.cycles += 1
        for event in outputs.events:
            self.note(now, event.kind, event.text, event.clause, event.details)
            if event.kind == "mode":
                self.record.modes.append(event.details["target"])
            elif event.kind == "violation":
                self.fail(now, "violation", f"{event.text} ({event.clause})")
        commands = outputs.emergency_brake, outputs.service_brake, outputs.traction_cut_off
        if self._sampling:
            samples = self.record.samples
            due = not samples or now.time - samples[-1].time >= _SAMPLE_INTERVAL - 1e-9
            if due or outputs.events or commands != self._commands:
                self.sample(now)
        self._commands = commands

    def sample(self, now: Sample) -> None:
        """Keep a sample, unless it is the last one kept."""
        if self._sampling and not (self.record.samples and self.record.samples[-1] is now):
            self.record.samples.append(now)

    def note(
        self,
        now: Sample,
        kind: str,
        text: str,
        clause: str = "",
        details: Mapping[str, Any] | None = None,
    ) -> None:
        """Add an entry to the record, and hand it to the listener."""
        entry = Entry(now.time, now.position, kind, text, clause)
        self.record.entries.append(entry)
        self.tell(entry, now, details or {})

    def tell(self, entry: Entry, now: Sample, details: Mapping[str, Any]) -> None:
        """Hand on an entry that the record in memory can do without."""
        if self._listener:
            self._listener(entry, now, details)

    def fail(self, now: Sample, kind: str, text: str, reasons: tuple[str, ...] = ()) -> None:
        """Record a failure of the current step."""
        self.record.failures.append(Failure(kind, self.step, now.time, now.position, text, reasons))
        if kind != "violation":
            self.note(now, "failed", text, details={"step": self.step, "reasons": list(reasons)})
