"""Whole nights in bounded memory. With `-s`, this prints the figures in docs/file-formats.md."""

import subprocess
import sys

import av
import numpy as np
import pytest
import soundfile

pytestmark = [
    pytest.mark.study,
    pytest.mark.skipif(sys.platform != "linux", reason="peak memory is read from /proc"),
]

MEASURE = """
import re, sys, time
from osa.formats import audio, sensors
path = sys.argv[1]
if path.endswith(".csv"):
    seconds = sensors.read_acceleration(path).span.duration_s
else:
    sound = audio.read_audio(path)
    seconds = sum(map(len, sound.blocks())) / sound.rate_hz
status = open("/proc/self/status").read()
print(seconds, time.process_time(), re.search(r"VmHWM:\\s*(\\d+)", status)[1])
"""


def measure(path):
    """The hours read from a file by a new process, and its peak memory in MB."""
    printed = subprocess.run(
        [sys.executable, "-c", MEASURE, path], stdout=subprocess.PIPE, check=True
    )
    seconds, cpu_s, peak_kb = map(float, printed.stdout.split())
    size_mb, peak_mb = path.stat().st_size / 1e6, peak_kb / 1e3
    print(f"\n{path.name}: {size_mb:.0f} MB, {cpu_s:.0f} s of CPU, peak {peak_mb:.0f} MB")
    path.unlink()
    return seconds / 3600, peak_mb


@pytest.mark.parametrize("hours", [1, 8])
def test_a_400_hz_sensor_logger_table(tmp_path, hours):
    minute = np.random.default_rng(0).normal([9.7, 1.3, -0.5], 0.03, (24000, 3))
    cells = [f"{z},{y},{x}\n" for z, y, x in minute.tolist()]
    with (path := tmp_path / f"{hours}h.csv").open("w") as file:
        file.write("time,seconds_elapsed,z,y,x\n")
        for first in range(0, hours * 60 * 24000, 24000):
            rows = enumerate(cells, first)
            file.writelines(f"{1741132560 * 10**9 + n * 2500000},{n / 400},{c}" for n, c in rows)
    read_hours, peak_mb = measure(path)
    assert read_hours == hours
    assert peak_mb < 700


def test_eight_hours_of_48_khz_stereo_in_a_wav_past_4_gib(tmp_path):
    minute = np.random.default_rng(0).integers(-999, 999, (48000 * 60, 2), dtype=np.int16)
    with soundfile.SoundFile(path := tmp_path / "8h.wav", "w", 48000, 2) as file:
        for _ in range(480):
            file.write(minute)
    read_hours, peak_mb = measure(path)
    assert read_hours == 8
    assert peak_mb < 300


def test_eight_hours_of_48_khz_stereo_aac(tmp_path):
    """One encoded second is repeated, as encoding a night would take longer than reading it."""
    noise = np.random.default_rng(0).normal(0, 0.03, (2, 48 * 1024)).astype(np.float32)
    with av.open(str(path := tmp_path / "8h.m4a"), "w") as file:
        stream = file.add_stream("aac", rate=48000, layout="stereo")
        frame = av.AudioFrame.from_ndarray(noise, format="fltp", layout="stereo")
        frame.sample_rate = 48000
        encoded = [bytes(packet) for packet in stream.encode(frame)][2:]
        for number in range(8 * 3600 * 48000 // 1024):
            packet = av.Packet(encoded[number % len(encoded)])
            packet.stream, packet.time_base = stream, stream.codec_context.time_base
            packet.pts = packet.dts = number * 1024
            packet.duration = 1024
            file.mux(packet)
    read_hours, peak_mb = measure(path)
    assert read_hours == pytest.approx(8, abs=1e-4)
    assert peak_mb < 300
