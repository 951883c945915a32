"""Deletes stored data in the situations of A.3.4."""

import math

from etcs.model.contract import Data, Effect, Extent, Sequel, Situation
from etcs.model.kernel.function import Component, Kernel
from etcs.model.kernel.locations import Place
from etcs.model.position.train_position import TrainPosition
from etcs.model.profiles.track_description import TrackDescription

_LETTERS = {
    Situation.emergency_stop: "a", Situation.shortened_ma: "b", Situation.section_timeout: "c",
    Situation.overlap_timeout: "d", Situation.end_section_timeout: "e",
    Situation.granted_shortening: "f", Situation.unlinked_group_fault: "g",
    Situation.linking_brake: "h", Situation.radio_brake: "i", Situation.train_data_change: "j",
    Situation.desk_closure: "k", Situation.rams_brake: "l", Situation.linked_group_fault: "m",
    Situation.loa_timeout: "n", Situation.consist_length_lost: "o",
}  # fmt: skip
"""The item of A.3.4.1.2 that the record cites for each situation."""
_TEXTS = (Data.plain_text, Data.fixed_text)


class DataShortening(Component):
    """Deletes stored data as the table of A.3.4.1.3 says."""

    def __init__(self, kernel: Kernel, position: TrainPosition, track: TrackDescription) -> None:
        super().__init__(kernel)
        self._position, self._track = position, track
        self._track_deleted = False

    def pop_track_deleted(self) -> bool:
        """Say once whether track description was deleted in a way that calls for an MA request."""
        deleted, self._track_deleted = self._track_deleted, False
        return deleted

    def extent(self, situation: Situation) -> Extent:
        """Look up which column of the table of A.3.4.1.3 applies to a situation."""
        column: Extent = self.standard.tables.extent_of(self.state.signals, situation).result
        return column

    def apply(self, situation: Situation, beyond: Place | None, clause: str) -> None:
        """Have each function delete what the situation's column says (A.3.4.1.3)."""
        letter, tables, signals = _LETTERS[situation], self.standard.tables, self.state.signals
        # 3.8.2.5.1
        if beyond and tables.sequel_of(signals, situation).result == Sequel.ask_for_ma:
            self._track_deleted |= self._track.reaches_beyond(beyond)
        affected, column = [], self.extent(situation)
        for data in Data:
            effect = tables.data_in_situation(signals, data, column).result
            if effect in (Effect.cut_off, Effect.deleted, Effect.initial_state):
                self.shortenings.cut(data, beyond if effect == Effect.cut_off else None)
                affected += [str(data)] if self.state.stored(data) else []
        text = f"{situation} (A.3.4.1.2 {letter}): data is deleted"
        if beyond:
            text += f" beyond {beyond.max - self._position.front:.1f} m from the front end"
        if affected:
            self.log("shortened", text, clause, situation=letter, data=affected)

    def turn_round(self) -> None:
        """Delete all location based data when an authorisation turns the train (3.7.3.4)."""
        anywhere = self._position.here().at(-math.inf)  # It spares the texts that have no location.
        for data in Data:
            effect = self.standard.tables.data_on_turning(self.state.signals, data).result
            if effect == Effect.deleted:
                self.shortenings.cut(data, anywhere if data in _TEXTS else None)
        self.log("shortened", "the train is turned: all location based data is deleted", "3.7.3.4")
