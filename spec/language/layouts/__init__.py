"""The bit layouts of variables, packets and messages: their grammar, tree and checker."""

from etcs.spec.language.layouts.description import describe
from etcs.spec.language.layouts.tree import Layouts

__all__ = ["Layouts", "describe"]
