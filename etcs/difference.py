"""What behaves differently between two baselines or spec folders."""

from etcs.proofs.difference.comparison import Difference, diff

__all__ = ["Difference", "diff"]
