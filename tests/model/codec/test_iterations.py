"""What N_ITER counts in packets 15, 21, 27 and 58 (7.4.2)."""

import pytest

from helpers.telegram_samples import packet

# The bits before N_ITER, of one element, and after the last; the list, and its elements beyond.
LAYOUTS = {
    15: ("1/2 0/7 1023/10", "9/15 0/1", "50/15 0/1 0/1 0/1 0/1", "sections", 0),
    21: ("1/2 9/15 1/1 4/8", "9/15 1/1 4/8", "", "gradients", 1),
    27: ("1/2 9/15 20/7 1/1 0/5", "9/15 20/7 1/1 0/5", "", "speeds", 1),
    58: ("1/2 255/8 32767/15 2/3", "9/15 1/1", "", "locations", 0),
}


@pytest.mark.parametrize("count", [0, 1, 31])
@pytest.mark.parametrize("number", LAYOUTS)
def test_an_iteration_is_read_whole_and_written_back(codec, number, count):
    before, element, after, name, first = LAYOUTS[number]
    data = packet(number, " ".join([before, f"{count}/5", *[element] * count, after]).strip())
    reading = codec.read(data, "packet", version="3.0", shaped=False)
    (found,) = reading.packets
    assert (list(reading.faults), len(getattr(found, name))) == ([], count + first)
    assert codec.encode_packet(found, "3.0") == data
