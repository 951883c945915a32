"""Makes copies of 4.0.0 that say the same in other words."""

import re


def drop_value_names(folder):
    """Leave the coded values with labels only, as in a folder of format 1."""
    for name in ("variables", "older-variables"):
        path = folder / f"messages/{name}.etcs"
        row = r'^( +(?:bit )?[0-9]\S*) \w+ (".*")( is .*)?'
        path.write_text(re.sub(row, r"\1 \2", path.read_text("utf-8"), flags=re.M), "utf-8")


def reword_labels(folder, prefix="put otherwise: "):
    """Change the label of every coded value and flag."""
    for name in ("variables", "older-variables"):
        path = folder / f"messages/{name}.etcs"
        row = r'^( +(?:bit )?[0-9][^"\n]*")'
        path.write_text(re.sub(row, rf"\1{prefix}", path.read_text("utf-8"), flags=re.M), "utf-8")
