"""A header and its source file, as they grow."""

from dataclasses import dataclass

from etcs.codegen.c.text import comment, statement


@dataclass
class Unit:
    """The text of `etcs.h` and `etcs.c`, to which functions are added one by one."""

    interface: str = ""
    prototypes: str = ""
    code: str = ""

    def function(self, about: str, head: str, body: str, public: bool) -> None:
        """Add a function. Its comment goes in the header if it is public, or else above it."""
        if public:
            self.interface += f"\n{comment(about)}{statement(f'{head};', 0)}"
            self.code += f"\n{statement(head, 0)}{{\n{body}}}\n"
        else:
            self.prototypes += statement(f"static {head};", 0)
            self.code += f"\n{comment(about)}{statement(f'static {head}', 0)}{{\n{body}}}\n"
