import numpy as np
import pytest

from osa import Signal
from osa.detectors.breaths.packets import PacketParameters, find_noises, find_packets
from osa.detectors.breaths.series import Envelope

PAPER = PacketParameters()
TIMES_S = np.arange(60 * 49) / 49


def envelope(heights_db, usual_db):
    usual = np.full(len(TIMES_S), usual_db)
    return Envelope(Signal(heights_db, 49), 0 * usual, usual, usual, [])


def triangle(middle_s, height_db):
    return height_db * np.maximum(0, 1 - np.abs(TIMES_S - middle_s))


def test_a_peak_needs_a_prominence_of_021():
    heights_db = triangle(10, 20) + triangle(20, 4.3) + triangle(30, 4.1)
    packets = find_packets(envelope(heights_db, 20), PAPER)
    assert [(packet.middle_s, packet.level_db) for packet in packets] == [(10, 20), (20, 4.3)]
    assert packets[0].duration_s == pytest.approx(2 * 0.85, abs=0.05)


def test_a_high_shoulder_with_little_prominence_is_part_of_its_breath():
    heights_db = np.maximum(triangle(10, 20), triangle(10.4, 18))
    assert len(find_packets(envelope(heights_db, 20), PAPER)) == 1


# The paper's example is 8 s long with an area of 26,613, and its cut-off is 15,000.
@pytest.mark.parametrize(
    ("area", "duration_s", "noises"),
    [(26_613, 8, 1), (15_500, 8, 1), (14_500, 8, 0), (26_613, 2, 0)],
)
def test_a_long_packet_over_the_papers_area_is_a_noise(area, duration_s, noises):
    heights_db = sum(triangle(middle_s, 3) for middle_s in (4, 8, 12, 16, 36, 40, 44, 48))
    heights_db += area / 1225 / duration_s * (np.abs(TIMES_S - 26) < duration_s / 2)
    found = find_noises(envelope(heights_db, 3), PacketParameters(least_prominence_db=1))
    assert [noise.middle_s for noise in found] == pytest.approx([26] * noises, abs=0.1)
