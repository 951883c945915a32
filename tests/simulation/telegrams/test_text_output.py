"""The rows that are kept for speed say the same as those that are made anew."""

from etcs.simulation.telegrams import text_output
from etcs.simulation.telegrams.decoding import Decoding

from helpers.telegram_samples import GRADIENT, LEVEL_1_MA, balise, packet

SPEEDS = packet(27, "1/2 9/15 20/7 1/1 1/5 0/2 3/4 21/7 1/5 50/15 127/7 1/1 0/5")


def text_of(output, codec, *packets):
    (decoded,) = Decoding(codec._language).argument(balise(48, *packets).binary())
    return output.text(decoded)


def test_nested_elements_are_indented(codec):
    rows = text_of(text_output.TextOutput(codec._language), codec, SPEEDS).splitlines()
    assert [row[:45].rstrip() for row in rows[16:-2]] == [
        "        speeds[0]",
        "    75    D_STATIC                          9",
        "    90    V_STATIC                         20",
        "    97    Q_FRONT                           1",
        "    98    N_ITER                            1",
        "          categories[0]",
        "   103      Q_DIFF                          0",
        "   105      NC_CDDIFF                       3",
        "   109      V_DIFF                         21",
        "   116  N_ITER                              1",
        "        speeds[1]",
        "   121    D_STATIC                         50",
        "   136    V_STATIC                        127",
        "   143    Q_FRONT                           1",
        "   144    N_ITER                            0",
    ]


def test_a_packet_looks_the_same_in_a_faulty_telegram(codec):
    output = text_output.TextOutput(codec._language)
    good = text_of(output, codec, LEVEL_1_MA, SPEEDS, GRADIENT).partition("Packet 255")[0]
    assert text_of(output, codec, LEVEL_1_MA, SPEEDS, GRADIENT, packet(222)).startswith(good)


def test_one_raw_distance_follows_each_scale(codec):
    output = text_output.TextOutput(codec._language)
    for scale, meaning in enumerate(["12 m", "120 m", "1200 m"]):
        text = text_of(output, codec, packet(16, f"{scale}/2 120/15"))
        assert f" 120  {meaning} " in text


def test_only_so_many_rows_are_kept(codec, monkeypatch):
    monkeypatch.setattr(text_output, "MOST_KEPT", 100)
    output = text_output.TextOutput(codec._language)
    for metres in range(300):
        assert f" {metres} m " in text_of(output, codec, packet(16, f"1/2 {metres}/15"))
        assert sum(map(len, output._rows.values())) <= 100
