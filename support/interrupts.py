"""Ends the `etcs` command promptly on Ctrl-C or SIGTERM, and leaves no process behind.

The signal raises KeyboardInterrupt, and the work clears up as it unwinds. Python cannot raise it
while z3 is solving, so a watching thread then runs the `last_resort` actions and ends the process.
Python programs that only import us keep their own handlers.
"""

import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

# SIGHUP is a closed terminal, and SIGBREAK is Ctrl-Break on Windows.
SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
]
_STUCK_S = 0.5
_MOST_CLEARING_S = 20
_POLL_S = 0.05


@dataclass
class _State:
    number: int = 0  # the first signal that came
    raised: bool = False
    ender: threading.Thread | None = None  # the watcher, once it has taken over
    postponing: int = 0
    postponed: bool = False
    actions: list[Callable[[], object]] = field(default_factory=list)


_state = _State()


def watch_for_signals() -> None:
    """Take over the signals for the rest of this process. One that is ignored stays ignored."""
    reader, writer = socket.socketpair()
    writer.setblocking(False)
    signal.set_wakeup_fd(writer.detach(), warn_on_full_buffer=False)
    sys.unraisablehook = _unraisable
    threading.Thread(target=_watch, args=(reader,), daemon=True).start()
    for number in SIGNALS:
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, _handle)


def interrupted_status() -> int:
    """The exit status for the signal that has come, such as 130 for Ctrl-C, or else 0."""
    return _state.number and 128 + _state.number


@contextmanager
def last_resort(action: Callable[[], object]) -> Iterator[None]:
    """Have `action` clear up, from another thread, if the process is ended within this block."""
    _state.actions.append(action)
    try:
        yield
    finally:
        _state.actions.remove(action)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Let a signal wait for the end of a short block, which must not be left half done."""
    if _state.ender not in (None, threading.current_thread()):
        time.sleep(_MOST_CLEARING_S)  # The process is about to end, so begin nothing.
    _state.postponing += 1
    try:
        yield
    finally:
        _state.postponing -= 1
        if _state.postponed and not _state.postponing:
            _state.postponed = False
            _handle(_state.number, None)


def _handle(number: int, _frame: object) -> None:
    """Raise only once, so that a second Ctrl-C does not cut the clearing up short."""
    _state.number = _state.number or number
    if _state.postponing:
        _state.postponed = True
    elif not _state.raised:
        _state.raised = True
        raise KeyboardInterrupt


def _unraisable(event: Any) -> None:
    """Python drops an exception in a destructor, as of z3's terms. The watcher then takes over."""
    if not _state.number:
        sys.__unraisablehook__(event)
    elif "KeyboardInterrupt" in repr(event.exc_value):
        _state.raised = False


def _watch(reader: socket.socket) -> None:
    while (number := reader.recv(1)[0]) not in SIGNALS:
        pass
    _state.number = _state.number or number
    deadline = time.monotonic() + _MOST_CLEARING_S
    time.sleep(_STUCK_S)
    while (_state.raised or _state.postponing) and time.monotonic() < deadline:
        time.sleep(_POLL_S)
    _state.raised, _state.ender = True, threading.current_thread()
    for action in _state.actions[::-1]:
        with suppress(Exception):
            action()
    os._exit(interrupted_status())
