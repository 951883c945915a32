"""Telegrams spelt out bit by bit, with the widths that the standard's tables give."""

import re

import pytest

from etcs.telegrams import Bits


def bits(text):
    """From `value/width` pairs, such as `45/8 1/2`."""
    pairs = (word.split("/") for word in text.split())
    return sum((Bits(int(value, 0), int(width)) for value, width in pairs), Bits())


def packet(number, body="", direction=1):
    """7.3.3.2"""
    return bits(f"{number}/8 {direction}/2 {23 + len(bits(body))}/13 {body}")


def balise(m_version, *packets, linked=1):
    """8.4.2.1: the header has 50 bits."""
    header = bits(f"1/1 {m_version}/7 0/1 0/3 0/3 0/2 255/8 84/10 1203/14 {linked}/1")
    return sum(packets, header) + bits("255/8")


def radio(number, body="", *packets):
    """8.4.4.6.1: the header has 75 bits."""
    rest = sum(packets, bits(f"100/32 0/1 {84 << 14 | 1203}/24 {body}"))
    size = (18 + len(rest) + 7) // 8
    return (bits(f"{number}/8 {size}/10") + rest).resized(8 * size, 0)


def fields_of(reading):
    return [[[field.name, field.raw] for field in part.fields] for part in reading.sections()]


TSR = packet(65, "1/2 7/8 100/15 200/15 1/1 8/7")
LEVEL_1_MA = packet(12, "1/2 32/7 0/7 1023/10 0/5 2400/15 0/1 0/1 0/1 0/1")
LEVEL_2_MA = packet(15, "1/2 0/7 1023/10 0/5 2400/15 0/1 0/1 0/1 0/1")
GRADIENT = packet(21, "1/2 0/15 1/1 4/8 0/5")


def refusal(error_type, action, *arguments):
    """The whole text of the error that an action must raise."""
    with pytest.raises(error_type) as caught:
        action(*arguments)
    return str(caught.value)


def without_excerpts(errors):
    """What a command wrote about its input, on one line, without the input that it quotes."""
    return " ".join(x.strip() for x in errors.splitlines() if not re.match(r" +\d* \|", x))
