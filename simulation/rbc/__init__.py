"""A simple, deterministic RBC for scenarios. It speaks the bits of chapter 8."""

from etcs.simulation.rbc.channel import Faults
from etcs.simulation.rbc.rbc import Rbc
from etcs.simulation.rbc.route import authority_packets, end_of_authority
from etcs.simulation.rbc.session import Policy

__all__ = ["Faults", "Policy", "Rbc", "authority_packets", "end_of_authority"]
