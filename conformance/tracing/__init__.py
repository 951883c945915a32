"""Where each requirement of 4.0.0 is specified, implemented and tested in a checkout."""

from etcs.conformance.tracing.matrix import Row, Status, Trace, trace
from etcs.conformance.tracing.references import Kind, Reference

__all__ = ["Kind", "Reference", "Row", "Status", "Trace", "trace"]
