"""The commands to the train, each held from its trigger until its revocation (3.13.10.2.2)."""

from collections.abc import Sequence
from dataclasses import dataclass

from etcs.model.braking.contract import CommandRow


@dataclass(slots=True)
class Commands:
    """The commands in force. `substitute` is an emergency brake that stands in for the service
    brake (3.13.10.2.3).
    """

    traction_cut_off: bool = False
    service: bool = False
    substitute: bool = False
    emergency: bool = False

    @property
    def braking(self) -> bool:
        """Whether any brake is commanded."""
        return self.service or self.substitute or self.emergency

    @property
    def any(self) -> bool:
        """Whether any brake, or the traction cut-off, is commanded."""
        return self.traction_cut_off or self.service or self.substitute or self.emergency

    def update(self, rows: Sequence[CommandRow], has_service_brake: bool) -> None:
        """Trigger and revoke the commands by the rows of this cycle, one row for each target.

        Any target triggers a command, and only all together revoke it (3.13.10.4.14). A trigger
        wins over a revocation. A command outlasts a change of the type of monitoring (3.13.10.2.2,
        3.13.10.6.2).
        """
        if self.traction_cut_off and all(row.revokes_TCO for row in rows):
            self.traction_cut_off = False
        if (self.service or self.substitute) and all(row.revokes_SB for row in rows):
            self.service = self.substitute = False  # 3.13.10.2.4
        if self.emergency and all(row.revokes_EB for row in rows):
            self.emergency = False
        for row in rows:
            if row.triggers_TCO:
                self.traction_cut_off = True
            if row.triggers_SB:
                self.service |= has_service_brake
                self.substitute |= not has_service_brake  # 3.13.10.2.3
            if row.triggers_EB:
                self.emergency = True
