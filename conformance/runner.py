"""Puts a suite to a program over the line protocol, or to a Python function."""

import copy
import signal
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

from etcs.conformance.judging import Judge, SuiteRun
from etcs.conformance.program_under_test import ProgramUnderTest, running
from etcs.conformance.protocol import ProtocolError, is_declaration, parse, printable, request_line
from etcs.conformance.suite import Suite
from etcs.support.diagnostics import input_error
from etcs.support.progress import Progress, unshown

Implementation: TypeAlias = Callable[[dict[str, Any]], Any]

TIMEOUT_S = 10.0
_GRACE_S = 1.0
_PROGRESS_EVERY = 500


class _BrokenOffError(Exception):
    """The run cannot go on. The message is the verdict."""


def run_program(
    suite: Suite,
    command: Sequence[str],
    timeout: float = TIMEOUT_S,
    progress: Progress = unshown,
) -> SuiteRun:
    """Put the suite to a command, which has `timeout` seconds for each answer.

    Whatever goes wrong, the results so far are kept.
    """
    if not command:
        raise input_error("command", "no-program", "the command is empty")
    if not timeout > 0:
        raise input_error("--timeout", "option", "the time must be more than 0 seconds")
    judge, problem = Judge(suite), ""
    requests = (request_line(number, case) for number, case in enumerate(suite.cases, 1))
    with running(command, requests) as program:
        try:
            for index in range(len(suite.cases)):
                if index % _PROGRESS_EVERY == 0:
                    progress(index, len(suite.cases))
                _exchange(program, judge, index, timeout)
            _see_off(program)
        except _BrokenOffError as error:
            problem = str(error)
        except KeyboardInterrupt:
            problem = "the run was interrupted"
    if problem and (words := program.last_words()):
        problem += f"\nits standard error ends:\n{words}"
    return judge.finish(problem)


def _exchange(program: ProgramUnderTest, judge: Judge, index: int, timeout: float) -> None:
    number, deadline = index + 1, time.monotonic() + timeout
    request = f"request {number} ({judge.suite.cases[index].name})"
    try:
        while (line := program.line(deadline)) is not None and is_declaration(reply := parse(line)):
            judge.declare(reply)
        if line is None:
            raise _BrokenOffError(f"the program {_ending(program)} before it answered {request}")
        if reply.get("id") is True or reply.get("id") not in (number, str(number)):
            raise ProtocolError(f"it should have `id` {number}: `{printable(line)}`")
        judge.take(index, reply)
    except TimeoutError:
        raise _BrokenOffError(
            f"the program did not answer {request} within {timeout:g} s\n"
            "flush the output after each line, or allow more time with --timeout"
        ) from None
    except ProtocolError as error:
        raise _BrokenOffError(f"the answer to {request} breaks the protocol: {error}") from None


def _ending(program: ProgramUnderTest) -> str:
    status = program.exit_status(_GRACE_S)
    if status is None:
        return "closed its output"
    if status < 0:
        return f"was killed by signal {-status} ({signal.strsignal(-status)})"
    return f"exited with status {status}"


def _see_off(program: ProgramUnderTest) -> None:
    """Check the program after its last answer: it may exit or linger, but not write or fail."""
    try:
        with suppress(TimeoutError):
            if (line := program.line(time.monotonic() + _GRACE_S)) is not None:
                raise ProtocolError(f"`{printable(line)}`")
            if program.exit_status(_GRACE_S):
                raise _BrokenOffError(f"the program {_ending(program)} after its last answer")
    except ProtocolError as error:
        raise _BrokenOffError(f"the program wrote more than its answers: {error}") from None


def run_function(suite: Suite, implementation: Implementation) -> SuiteRun:
    """Put the suite to a function, which takes a request and returns the answer or its value.

    NotImplementedError declares the case unsupported. Any other exception reaches the caller.
    """
    judge = Judge(suite)
    for index, case in enumerate(suite.cases):
        request = {"id": index + 1, **copy.deepcopy(dict(case.request))}
        try:
            reply = implementation(request)
        except NotImplementedError as error:
            reply = {"unsupported": str(error) or True}
        except Exception as error:
            error.add_note(f"while answering {case.name}: {case.request}")
            raise
        try:
            judge.take(index, reply if isinstance(reply, Mapping) else {case.answer_key: reply})
        except ProtocolError as error:
            return judge.finish(f"the answer to {case.name} breaks the protocol: {error}")
    return judge.finish()
