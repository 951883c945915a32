"""Takes variables from a string of bits, and remembers what it took."""

from collections.abc import Iterator

from etcs.model.codec.bits import Bits, Fault, FaultError
from etcs.model.codec.records import Layout
from etcs.model.codec.variables import Variable

# A variable and its raw value, the name and index of an element that starts, or CLOSE.
Entry = tuple[Variable | str, int]
CLOSE: Entry = ("", 0)


class Reader:
    """A spare value is noted and reading goes on; running out of bits raises `FaultError`."""

    __slots__ = (
        "bits",
        "declared",
        "declared_at",
        "faults",
        "layouts",
        "left",
        "size",
        "start",
        "starts",
        "trace",
        "variables",
    )

    def __init__(self, data: Bits, variables: dict[str, Variable]) -> None:
        self.bits = data.value
        self.size = self.left = data.size
        self.variables = variables
        self.trace: list[Entry] = []
        self.faults: list[Fault] = []
        self.starts: list[int] = []
        self.layouts: list[Layout | None] = []
        self.start = self.declared_at = 0
        self.declared: int | None = None

    @property
    def offset(self) -> int:
        return self.size - self.left

    def begin(self) -> None:
        """A header or packet starts here."""
        self.starts.append(len(self.trace))
        self.layouts.append(None)
        self.start = self.size - self.left
        self.declared = None

    def adopt(self, other: "Reader") -> None:
        """Take another reader's view of the current packet for one's own."""
        self.trace[self.starts[-1] :] = other.trace
        self.faults[:] = [fault for fault in self.faults if fault.offset < self.start]
        self.layouts[-1], self.left = other.layouts[-1], other.left

    def peek(self, end: int, width: int) -> int:
        """The bits just before the offset `end`. Beyond the data they are zero."""
        return self.bits << end >> self.size & (1 << width) - 1

    def read(self, name: str) -> int:
        variable = self.variables[name]
        left = self.left - variable.width
        if left < 0:
            raise self._truncated(variable)
        raw = self.bits >> left & variable.mask
        self.trace.append((variable, raw))
        if raw >= variable.plain:
            raw = self._checked(variable, raw)
        self.left = left
        return raw

    def _checked(self, variable: Variable, raw: int) -> int:
        value = variable.signed(raw)
        if not variable.allows(value):
            shown = f"{raw:#x}" if variable.form in ("bits", "digits") else value
            message = f"{shown} is a spare value"
            self.faults.append(Fault("spare", self.offset, variable.name, message, variable.clause))
        return value

    def _truncated(self, variable: Variable) -> FaultError:
        message = f"the data ends after {self.left} of this variable's {variable.width} bits"
        layout = self.layouts[-1] or self.layouts[0]
        clause = layout.clause if layout else variable.clause
        return FaultError("truncated", self.offset, variable.name, message, clause)

    def length(self, name: str) -> None:
        self.declared_at = self.size - self.left
        self.declared = self.read(name)

    def times(self, count: str, name: str, once: bool = False) -> Iterator[None]:
        if once:
            self.trace.append((name, 0))
            yield
            self.trace.append(CLOSE)
        for index in range(once, once + self.read(count)):
            self.trace.append((name, index))
            yield
            self.trace.append(CLOSE)

    def rest(self, name: str) -> Bits:
        """What L_PACKET leaves. If that is less than nothing, the length check will say so."""
        size = max(0, self.start + (self.declared or 0) - self.offset)
        variable = Variable(name, size, "data for another system")
        if size > self.left:
            raise self._truncated(variable)
        self.left -= size
        raw = self.bits >> self.left & variable.mask
        if size:
            self.trace.append((variable, raw))
        return Bits(raw, size)
