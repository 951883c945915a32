"""The commands to the train, each held from its trigger until its revocation (3.13.10.2.2)."""

from collections.abc import Sequence
from dataclasses import dataclass

from etcs.model.braking.contract import CommandRow


@dataclass(slots=True)
class Commands:
    """`substitute` is an emergency brake in place of the service brake (3.13.10.2.3)."""

    traction_cut_off: bool = False
    service: bool = False
    substitute: bool = False
    emergency: bool = False

    @property
    def braking(self) -> bool:
        return self.service or self.substitute or self.emergency

    @property
    def any(self) -> bool:
        return self.traction_cut_off or self.service or self.substitute or self.emergency

    def update(self, rows: Sequence[CommandRow], has_service_brake: bool) -> None:
        """Any target triggers a command, and only all revoke it (3.13.10.4.14). Triggers win.

        A command outlasts a change of the type of monitoring (3.13.10.2.2, 3.13.10.6.2).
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
