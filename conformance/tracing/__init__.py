"""Where each clause of 4.0.0, or each requirement of a project, is specified and tested."""

from etcs.conformance.tracing.citations import Citation, CitationKind
from etcs.conformance.tracing.matrix import Trace, TraceRow, TraceStatus, trace

__all__ = ["Citation", "CitationKind", "Trace", "TraceRow", "TraceStatus", "trace"]
