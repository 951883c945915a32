"""Where each requirement of 4.0.0 is specified, implemented and tested in a checkout."""

from etcs.conformance.tracing.citations import Citation, CitationKind
from etcs.conformance.tracing.matrix import Trace, TraceRow, TraceStatus, trace

__all__ = ["Citation", "CitationKind", "Trace", "TraceRow", "TraceStatus", "trace"]
