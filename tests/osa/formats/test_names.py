import pytest

from osa.formats.names import heading


@pytest.mark.parametrize(
    ("title", "role", "unit"),
    [
        (" TIME ", "time", None),
        ("Time (s)", "time", "s"),
        ("timestamp_ms", "time", "ms"),
        ("timestampMs", "time", "ms"),
        ("seconds_elapsed", "time", "s"),
        ("Time [hh:mm:ss]", "time", None),
        ("Start in minutes", "onset", "min"),
        ("Heure de début", "onset", None),
        ("start_sample", "onset", "samples"),
        ("Duration[s]", "duration", "s"),
        ("SpO₂ (%)", "spo2", "%"),
        ("SaO2", "spo2", None),
        ("SpO2.1s", "spo2", None),
        ("Oxygen Level", "spo2", None),
        ("Pulse Rate(bpm)", "pulse", "bpm"),
        ("Phone timestamp", "time", None),
        ("Pulsfrequenz", "pulse", None),
        ("Time since start in ms", "time", "ms"),
        ("Recording onset", "onset", None),
        ("spo2_percentage", "spo2", "%"),
        ("gFx", "x", "g"),
        ("acc_y_mg", "y", "mg"),
        ("Acceleration z (m/s^2)", "z", "m/s2"),
        ("z (m/s²)", "z", "m/s2"),
        ("O2 Reminder", None, None),
        ("FiO2", None, None),
        ("Gyroscope x (rad/s)", None, None),
        ("max", None, None),
    ],
)
def test_a_title_gives_its_role_and_unit(title, role, unit):
    assert (heading(title).role, heading(title).unit) == (role, unit)
