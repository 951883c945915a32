"""Seeded damage to the data and the text of a user's file."""

import copy

ODD_VALUES = [
    *(None, True, False, 0, 1, -1, 2, 7, 255, 600, 4095, 10**6, 10**30, -(10**30), 10**400),
    *(0.0, 1e-300, 0.001, 0.5, 2.54, 9.99, 1e7, -1e7, 1e308, float("inf"), float("nan")),
    *("", " ", "x", "40 km/h", "1.2 km", "1,5", "5 s", "1e99", "9" * 30, "\ud800", "\0", "é‰"),
    *("freight", "L2", "3.3.0", "1.0", "a.toml", "raw", "FFFF"),
    *([], [[]], [None], [1, 2], ["a", 1], [{}], {}, {"raw": -1}, {"raw": "x"}, {"name": "Q_DIR"}),
]


def places(data, path=()):
    """Every path into some data, with the value that stands there."""
    inner = (
        data.items()
        if isinstance(data, dict)
        else enumerate(data)
        if isinstance(data, list)
        else ()
    )
    for key, value in inner:
        yield (*path, key), value
        yield from places(value, (*path, key))


def holder(data, path):
    for key in path[:-1]:
        data = data[key]
    return data


def damaged(random, data):
    """A copy in which one to three values are replaced, scaled, removed, moved or repeated."""
    data = copy.deepcopy(data)
    for _ in range(random.randint(1, 3)):
        if not (found := list(places(data))):
            break
        (path, value), (other_path, other) = random.choice(found), random.choice(found)
        parent, how = holder(data, path), random.randrange(6)
        if how == 0:
            del parent[path[-1]]
        elif how == 1 and isinstance(parent, dict):
            parent[str(other_path[-1])] = copy.deepcopy(other)
        elif how == 1:
            parent.append(copy.deepcopy(value))
        elif how < 4 and type(value) in (int, float) and abs(value) < 1e9:
            parent[path[-1]] = type(value)(value * random.choice([0, -1, 0.01, 0.5, 2, 10]))
        else:
            parent[path[-1]] = copy.deepcopy(random.choice(ODD_VALUES))
    return data


def damaged_text(random, text):
    """A copy in which a line is dropped or repeated, or a word gives way to another."""
    lines = text.split("\n")
    at, how = random.randrange(len(lines)), random.randrange(5)
    words = lines[at].split(" ")
    odd = ["[", "]", "{}", "[]", '"', "nan", "inf", "1e999", "-1", "0", "true", "1979-05-27", "0.1"]
    words[random.choice([-1, random.randrange(len(words))])] = random.choice(
        [
            *odd,
            "9" * 5000,
            '"40 km/h"',
            '"L2"',
            "{ raw = 99999 }",
            *random.choices(text.split(), k=6),
        ]
    )
    lines[at : at + 1] = (
        [[], [lines[at], random.choice(lines)]][how] if how < 2 else [" ".join(words)]
    )
    return "\n".join(lines)
