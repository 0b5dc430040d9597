from tests.bench.sound_server import sound_server  # noqa: F401
