"""The codec: a typed class for each packet and message, and the tables that they are read with."""

from etcs.codegen.python.codec import classes, tables
from etcs.spec.language.specification import Spec


def modules(spec: Spec) -> dict[str, str]:
    if (air := spec.layouts) is None:
        return {}
    return {
        "codec/__init__.py": tables.language(air),
        "codec/variables.py": tables.variables(air),
        "codec/packets.py": classes.module(air, packets=True),
        "codec/messages.py": classes.module(air, packets=False),
        "codec/translations.py": tables.translations(air),
        "codec/shaping.py": tables.shaping(air),
        "codec/spans.py": tables.spans(air),
    }
