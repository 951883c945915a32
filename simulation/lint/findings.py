"""What the checks report."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal[
    "corrupt",
    "misplaced",
    "header",
    "identity",
    "reference",
    "direction",
    "link-identity",
    "link-distance",
    "link-orientation",
    "link-omitted",
    "coverage",
    "level",
]
Severity = Literal["error", "warning"]


@dataclass(frozen=True)
class Finding:
    """One fault in the data of a line.

    `source` names the group or message that holds the fault, and `position` is where it is read.

    An error makes an on-board lose information or react. A warning need not.
    """

    position: float
    source: str
    kind: Kind
    text: str
    clause: str
    severity: Severity = "error"


@dataclass(frozen=True)
class LintReport:
    """The findings in the order of the run, and how many groups and messages were checked."""

    name: str
    groups: int
    messages: int
    findings: tuple[Finding, ...]
    unchecked: str = ""
    """The steps of a scenario that could not be checked, and why."""

    @property
    def errors(self) -> list[Finding]:
        """The findings that are more than warnings."""
        return [finding for finding in self.findings if finding.severity == "error"]


def metres(position: float) -> str:
    """A position as text, to a tenth of a metre."""
    return f"{position:.1f}".removesuffix(".0") + " m"
