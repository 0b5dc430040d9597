"""A private PulseAudio server, whose microphone hears its speaker.

Import `sound_server` into a test module or a conftest, and mark the tests `hardware`.
"""

import os
import shutil
import subprocess
import tempfile
import time
from ctypes.util import find_library
from pathlib import Path

import pytest

LOOP = "speaker: {device: pulse, latency: 1s}\nmicrophone: {device: pulse, latency: 1s}\n"


def require(present, package):
    if not present:
        report = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        report(f"needs the package {package}")


class SoundServer:
    """The sink is called `room`, and the source `mic`."""

    def __init__(self, folder):
        self.folder = folder
        self.address = f"unix:{folder}/socket"
        self._environment = os.environ | {
            "HOME": str(folder),
            "XDG_CONFIG_HOME": str(folder),
            "XDG_RUNTIME_DIR": str(folder),
            "DBUS_SESSION_BUS_ADDRESS": "disabled:",
            "PULSE_SERVER": self.address,
        }
        modules = [
            f"module-native-protocol-unix socket={folder}/socket auth-anonymous=1",
            "module-null-sink sink_name=room rate=48000 channels=1 format=float32le norewinds=1",
            "module-remap-source master=room.monitor source_name=mic",
        ]
        options = ["-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no"]
        loads = [f"--load={module}" for module in modules]
        self._processes = []
        self._server = self.spawn("pulseaudio", *options, *loads)

    def wait_until_ready(self):
        deadline = time.monotonic() + 30
        while self._pactl("set-default-source", "mic").returncode:
            assert self._server.poll() is None, "PulseAudio did not start"
            assert time.monotonic() < deadline, "PulseAudio did not answer"
            time.sleep(0.1)

    def control(self, *arguments):
        done = self._pactl(*arguments)
        assert done.returncode == 0, done.stderr

    def spawn(self, *command):
        """A program that uses this server, and ends with it."""
        process = subprocess.Popen(command, env=self._environment, stderr=subprocess.DEVNULL)
        self._processes.append(process)
        return process

    def stop(self):
        for process in reversed(self._processes):
            process.kill()
            process.wait()

    def _pactl(self, *arguments):
        return subprocess.run(["pactl", *arguments], env=self._environment, capture_output=True)


@pytest.fixture
def sound_server(monkeypatch):
    """The device `pulse`, in this process and its children, is the server's."""
    require(shutil.which("pulseaudio"), "pulseaudio")
    require(shutil.which("pactl"), "pulseaudio-utils")
    require(find_library("portaudio"), "libportaudio2")
    # Not tmp_path, which can be too long for a socket's name.
    with tempfile.TemporaryDirectory() as folder:
        server = SoundServer(Path(folder))
        try:
            server.wait_until_ready()
            monkeypatch.setenv("PULSE_SERVER", server.address)
            require("pulse" in _device_names(), "libasound2-plugins")
            yield server
        finally:
            server.stop()


def _device_names():
    import sounddevice

    # PortAudio lists the devices only when it starts.
    sounddevice._terminate()
    sounddevice._initialize()
    return [device["name"] for device in sounddevice.query_devices()]
