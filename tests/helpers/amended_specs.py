"""Makes random edits twice: to the text of a copy, and as the lines of an amendment.

The copy is edited with regular expressions, and by none of the code that applies amendments.
"""

import re
from pathlib import Path

SMALL = """\
enum Mode {
    A,
    B,
    C,
    D,
}
enum Kind { x, y, z }
enum Answer { yes as "Y", no as "N" }
input standstill : bool
input desk_open : bool
input kind : Kind
input pace : speed
state held : bool = false
constant V_LOW : speed = 40 km/h @1
constant V_HIGH : speed = 90 km/h @1
condition [1] "one" @3
    standstill and pace < V_LOW
condition [2] "two" @3
    desk_open and previous mode in {A, B}
condition [3] "three" @3
    grid(kind, mode) == yes and mode not in {B, D}
condition [4] "four" @3
    held or pace > V_HIGH
machine mode : Mode = A @4
    prefer A, B, C, D
    from A
        p1 -> B if [1]
        p2 -> C if [2] [3]
    from B
        p1 -> A if [4]
        p2 -> D if [3]
    from C
        p1 -> D if [2]
        p2 -> A if [1]
    from D
        p1 -> A if [1] [4]
        p3 -> B if [2]
table grid(kind: Kind, mode: Mode) : Answer @2
    otherwise no
    | kind | A | B     | C | D |
    | x    | Y | Y [1] | N | N |
    | y    | N | Y     | Y | Y [1] |
    | z    | Y | N     | N | Y |
exception [1] of grid @2
    no if desk_open
step hold @5
    set held to mode in {B, C} and desk_open
cycle run mode, hold
invariant holds_in_b_or_c @6
    held implies mode in {B, C}
never moves_in_d @6
    mode in {D} and pace > V_LOW and previous mode in {A}
"""


class Editor:
    """Each edit changes the files of `folder`, and gives the same change as an amendment."""

    def __init__(self, folder, random, grid):
        self.paths, self.random, self.grid = sorted(Path(folder).rglob("*.etcs")), random, grid

    def matches(self, pattern):
        texts = ((path, path.read_text("utf-8")) for path in self.paths)
        return [(path, m) for path, text in texts for m in re.finditer(pattern, text, re.MULTILINE)]

    def rewrite(self, pattern, new):
        """Replace a random match by `new(match)`, and give the match."""
        path, found = self.random.choice(self.matches(pattern))
        text = found.string
        path.write_text(text[: found.start()] + new(found) + text[found.end() :], "utf-8")
        return found

    def condition(self):
        extra = self.random.choice(["and standstill", "or not desk_open", "and desk_open"])
        pattern = r"^(condition \[\d+\] \".*\n)    (.*)\n(?! )"
        old = self.rewrite(pattern, lambda m: f"{m[1]}    ({m[2]}) {extra}\n")
        return f"replace {old[1]}    ({old[2]}) {extra}"

    def constant(self):
        value = f"{self.random.randrange(5, 120, 5)} km/h"
        pattern = r"^(constant (V_\w+) +: speed += )\d+ km/h"
        return f"replace constant {self.rewrite(pattern, lambda m: m[1] + value)[2]} = {value}"

    def transition(self):
        machine = r"^machine mode .*\n(?:(?: .*)?\n)*"
        text = self.matches(machine)[0][1][0]
        blocks = dict(re.findall(r"^    from (\w+)\n((?:        .*\n)+)", text, re.MULTILINE))
        source, target = self.random.sample(sorted(blocks), 2)
        old = re.search(rf" +p\d -> {target} .*\n", blocks[source])
        line = (
            f"        p{self.random.randint(1, 9)} -> {target} if [{self.random.randint(1, 4)}]\n"
        )
        if old and blocks[source] != old[0] and self.random.random() < 0.5:
            block = blocks[source].replace(old[0], "")
            change = f"remove transitions of mode from {source} -> {target}"
        else:
            block = blocks[source].replace(old[0], line) if old else line + blocks[source]
            change = f"{'replace' if old else 'add'} transitions of mode\n    from {source}\n{line}"
        head = f"    from {source}\n"
        self.rewrite(machine, lambda m: m[0].replace(head + blocks[source], head + block))
        return change

    def cell(self):
        pattern = rf"^table {self.grid}\(.*\n(?: .*\n)*"
        lines = [x for x in self.matches(pattern)[0][1][0].split("\n") if x.startswith("    |")]
        header, row = lines[0].split("|"), (line := self.random.choice(lines[1:])).split("|")
        column = self.random.randrange(2, len(header) - 1)
        row[column] = self.random.choice(lines[1:]).split("|")[self.random.randrange(2, 6)]
        self.rewrite(pattern, lambda m: m[0].replace(line, "|".join(row)))
        grid = f"    |{header[1]}|{header[column]}|\n    |{row[1]}|{row[column]}|"
        return f"replace cells of {self.grid}\n{grid}"

    def mode(self):
        """Only for SMALL, in which every set of modes has braces."""
        modes = re.findall(r"(\w+)(?: like \w+)?,", self.matches(r"enum Mode {[^}]*")[0][1][0])
        new, model, inside = f"M{len(modes)}", self.random.choice(modes), self.random.random() < 0.5
        (path,) = self.paths
        text = path.read_text("utf-8").replace(",\n}", f",\n    {new} like {model},\n}}")
        rows = re.findall(r"^    \|.*", text, re.MULTILINE)
        column = [cell.strip() for cell in rows[0].split("|")].index(model)
        for row in rows:
            text = text.replace(row, f"{row} {new if row is rows[0] else row.split('|')[column]} |")
        if inside:
            text = re.sub(rf"(in {{[^}}]*\b{model}\b[^}}]*)", rf"\1, {new}", text)
        moves = f"    from {new}\n        p1 -> A if [1]\n"
        path.write_text(text.replace("table grid", f"{moves}table grid"), "utf-8")
        side = "inside" if inside else "outside"
        return f"add member {new} to Mode like {model} {side} all\nadd transitions to mode\n{moves}"


def stacked(base, changes, folder):
    """Write each change as an amendment of the one before, and give the last."""
    for number, change in enumerate(changes):
        (path := folder / f"{number}.etcs").write_text(f'amends "{base}"\n{change}\n', "utf-8")
        base = path.name
    return path


def content(spec):
    """What a spec says, whatever the order and grouping of its transitions and rows."""
    machines = {
        (name, *pair): (t.priority, t.clauses, machine.guard(t))
        for name, machine in spec.machines.items()
        for pair, t in machine.cells.items()
    }
    cells = {
        (name, *key): cell
        for name, table in spec.tables.items()
        for key, (_, cell) in table.entries.items()
    }
    enums = {name: enum.members for name, enum in spec.enums.items()}
    rules = (spec.variables, spec.definitions, spec.steps, spec.claims, spec.recoveries, spec.known)
    return machines, cells, enums, rules
