"""Reads an edited table back into a spec folder, as `etcs import` does."""

from etcs.spec.editing.importing import import_table

__all__ = ["import_table"]
