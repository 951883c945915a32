"""Makes copies of 4.0.0 that say the same in other words."""

import re


def drop_value_names(folder):
    """Leave the coded values with labels only, as in a folder of format 1."""
    for name in ("variables", "older-variables"):
        path = folder / f"messages/{name}.etcs"
        row = r'^( +(?:bit )?[0-9]\S*) \w+ (".*")( is .*)?'
        path.write_text(re.sub(row, r"\1 \2", path.read_text("utf-8"), flags=re.M), "utf-8")


def reword_labels(folder, prefix):
    """Change the label of every coded value and flag."""
    for name in ("variables", "older-variables"):
        path = folder / f"messages/{name}.etcs"
        row = r'^( +(?:bit )?[0-9][^"\n]*")'
        path.write_text(re.sub(row, rf"\1{prefix}", path.read_text("utf-8"), flags=re.M), "utf-8")


def reword_descriptions(folder, prefix):
    """Change the description of every declaration and member. Printed names, after `as`, stay."""
    for path in folder.rglob("*.etcs"):
        first_text = r'^(?!standard |include | *[|#]| +(?:bit )?[0-9])((?:(?! as )[^"#\n])*")'
        text = re.sub(first_text, rf"\1{prefix}", path.read_text("utf-8"), flags=re.M)
        path.write_text(text, "utf-8")
