"""A program under test as a child process, which may misbehave in any way."""

import os
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress

from etcs.conformance.protocol import MOST_LINE_BYTES, ProtocolError, printable
from etcs.support.diagnostics import input_error
from etcs.support.interrupts import last_resort, uninterrupted

_CHUNK = 65_536
_KEPT_ERROR_BYTES = 2_000
_POLL_S = 0.05


class ProgramUnderTest:
    """A running program under test.

    Threads serve its three pipes, so that none can block us. Memory stays bounded.
    """

    def __init__(self, process: "subprocess.Popen[bytes]", requests: Iterable[str]) -> None:
        self.process = process
        self.errors = b""
        self._chunks: queue.Queue[bytes] = queue.Queue(maxsize=16)
        self._lines: list[bytes] = []
        self._partial = b""
        self._ended = self._stopping = False
        jobs: list[Callable[[], None]] = [lambda: self._feed(requests), self._read, self._drain]
        self._threads = [threading.Thread(target=job, daemon=True) for job in jobs]

    def start(self) -> None:
        """Begin to write the requests and to read the program's output."""
        for thread in self._threads:
            thread.start()

    def _feed(self, requests: Iterable[str]) -> None:
        assert self.process.stdin is not None
        with suppress(OSError), self.process.stdin as pipe:
            for request in requests:
                pending = request.encode()
                while pending:
                    pending = pending[pipe.write(pending) :]

    def _read(self) -> None:
        assert self.process.stdout is not None
        with self.process.stdout as pipe:
            while (chunk := pipe.read(_CHUNK)) and not self._stopping:
                self._offer(chunk)
        self._offer(b"")

    def _offer(self, chunk: bytes) -> None:
        while not self._stopping:
            with suppress(queue.Full):
                return self._chunks.put(chunk, timeout=_POLL_S)
        return None

    def _drain(self) -> None:
        assert self.process.stderr is not None
        with self.process.stderr as pipe:
            while chunk := pipe.read(_CHUNK):
                self.errors = (self.errors + chunk)[-_KEPT_ERROR_BYTES:]

    def line(self, deadline: float) -> str | None:
        """The next line that is not blank, or None when the output has ended."""
        while not self._lines:
            if self._ended:
                return None
            if len(self._partial) > MOST_LINE_BYTES:
                raise ProtocolError(f"it is a line of more than {MOST_LINE_BYTES:,} bytes")
            if (left := deadline - time.monotonic()) <= 0:
                raise TimeoutError
            with suppress(queue.Empty):
                chunk = self._chunks.get(timeout=min(left, 1))
                self._ended = not chunk
                *lines, self._partial = (self._partial + (chunk or b"\n")).split(b"\n")
                self._lines = [line for line in reversed(lines) if line.strip()]
        return self._lines.pop().decode(errors="replace")

    def exit_status(self, patience: float) -> int | None:
        """The program's exit status, or None if it is still running after `patience` seconds."""
        with suppress(subprocess.TimeoutExpired):
            return self.process.wait(patience)
        return None

    def last_words(self) -> str:
        """The last few lines of the program's standard error."""
        lines = self.errors.decode(errors="replace").strip().splitlines()
        return "\n".join(filter(None, (printable(line, 200) for line in lines[-5:])))

    @uninterrupted()
    def stop(self) -> None:
        """End the program and all that it has started."""
        self._stopping = True
        if sys.platform == "win32":
            command = ["taskkill", "/F", "/T", "/PID", str(self.process.pid)]
            subprocess.run(command, capture_output=True, check=False)
        else:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()
        self.process.wait()
        for thread in filter(threading.Thread.is_alive, self._threads):
            thread.join(1)


@contextmanager
def running(command: Sequence[str], requests: Iterable[str]) -> Iterator[ProgramUnderTest]:
    """Start the command in a process group of its own, and write it the requests."""
    with ExitStack() as stack:
        with uninterrupted():
            program = ProgramUnderTest(_started(command), requests)
            stack.enter_context(last_resort(program.stop))
            stack.callback(program.stop)
            program.start()
        yield program


def _started(command: Sequence[str]) -> "subprocess.Popen[bytes]":
    pipe = subprocess.PIPE
    try:
        return subprocess.Popen(
            command, bufsize=0, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True
        )
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise input_error(command[0], "no-program", f"cannot run it: {cause}") from None
