from tests.bench.sound_server import scripted, sound_server  # noqa: F401
