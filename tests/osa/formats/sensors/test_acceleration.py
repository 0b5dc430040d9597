import zipfile

import numpy as np
import pytest

from osa import InputError, Span
from osa.errors import InputWarning
from osa.formats.options import ReadOptions
from osa.formats.sensors import read_acceleration
from osa.formats.sensors.acceleration import orientation
from osa.formats.summary import summarise

G = 9.80665


def breathing(times_s):
    return np.column_stack([0 * times_s, np.sin(np.pi * times_s / 2), 0 * times_s + 9.75])


def table(times, values, header="time,x,y,z"):
    return [
        header,
        *(f"{t},{x:.5f},{y:.5f},{z:.5f}" for t, (x, y, z) in zip(times, values, strict=True)),
    ]


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, lines in members.items():
            archive.writestr(name, "\n".join(lines))
    return path


EVEN_S = np.arange(800) / 100
RANDOM = np.random.default_rng(0)
TIMES_S = {
    "jitter": EVEN_S + RANDOM.uniform(0, 0.004, 800),
    "dropped rows": EVEN_S[RANDOM.random(800) > 0.1],
    "repeats": np.sort(np.r_[EVEN_S, EVEN_S[5::20]]),
    "rows out of turn": EVEN_S.reshape(-1, 2)[:, ::-1].ravel(),
    "bursts": (EVEN_S[::4, None] + np.arange(4) / 1000).ravel(),
}


@pytest.mark.parametrize("kind", TIMES_S)
def test_uneven_times_give_the_same_breathing(save, kind):
    motion = read_acceleration(save(table(TIMES_S[kind], breathing(TIMES_S[kind]))))
    assert motion.rate_hz == pytest.approx(100, rel=0.01)
    np.testing.assert_allclose(motion.values, breathing(motion.times_s), atol=0.01)


def test_times_rounded_to_milliseconds_keep_400_hz(save):
    times_s = np.arange(2001) / 400
    path = save(table((times_s * 1000).astype(int), breathing(times_s), "time_ms,x,y,z"))
    assert read_acceleration(path).rate_hz == 400


def test_a_pause_is_a_gap_and_is_never_bridged(save):
    times_s = np.r_[EVEN_S[:300], EVEN_S[500:]]
    with pytest.warns(InputWarning, match="leave 2 s without data"):
        motion = read_acceleration(save(table(times_s, breathing(times_s))))
    assert [(gap.onset_s, gap.duration_s) for gap in motion.gaps] == [(3, 2)]
    np.testing.assert_allclose(motion.values[500:], breathing(EVEN_S[500:]), atol=1e-4)


@pytest.mark.parametrize("scale", [1, 1 / G, 1000 / G])
def test_gravity_shows_the_unit(save, scale):
    motion = read_acceleration(save(table(EVEN_S, breathing(EVEN_S) * scale)))
    np.testing.assert_allclose(motion.values, breathing(EVEN_S), atol=1e-3)


def test_a_stated_unit_that_gravity_contradicts_is_not_overruled_unasked(save):
    path = save(table(EVEN_S, breathing(EVEN_S), "time,x (g),y (g),z (g)"))
    with pytest.raises(InputError, match="--accel-unit m/s2"):
        read_acceleration(path)
    assert read_acceleration(path, ReadOptions(accel_unit="m/s2")).values[0, 2] == 9.75


def test_shaking_without_gravity_is_not_taken_for_g(save):
    with pytest.raises(InputError, match="gravity has been removed"):
        read_acceleration(save(table(EVEN_S, np.random.default_rng(1).normal(0, 0.65, (800, 3)))))


@pytest.mark.parametrize("axes", ["ax,ay,az,gFx,gFy,gFz", "x (rad/s),y,z,x (g),y (g),z (g)"])
def test_of_two_sets_of_axes_the_one_with_gravity_is_read(save, axes):
    lines = [f"time,{axes}", *(f"{n / 10},0,0,0,0,0,1" for n in range(9))]
    assert read_acceleration(save(lines)).values[0].tolist() == pytest.approx([0, 0, G])


@pytest.mark.parametrize("screen", ["up", "down"])
@pytest.mark.parametrize(
    ("top", "toward"),
    [("head", [0, 1, 0]), ("feet", [0, -1, 0]), ("left", [1, 0, 0]), ("right", [-1, 0, 0])],
)
def test_any_placement_gives_the_benchs_axes(top, toward, screen):
    """In the right-handed frame of someone facing the sleeper, the sleeper's left is +x."""
    out = np.array([0, 0, 1 if screen == "up" else -1])
    phone_axes = np.array([np.cross(toward, out), toward, out])
    up_when_on_left_head_down_supine = np.diag([-1, -1, 1])
    read = phone_axes @ up_when_on_left_head_down_supine
    np.testing.assert_array_equal(orientation(f"top-{top},screen-{screen}") @ read, np.eye(3))


def test_axes_can_be_given_outright_and_a_misspelling_is_explained(inputs):
    motion = read_acceleration(inputs / "accel-plain.csv", ReadOptions(phone="y, -x, z"))
    assert motion.values[0] == pytest.approx([1.3648, 0.5, 9.7112])
    with pytest.raises(InputError, match="Did you mean 'top-head'"):
        orientation("top-haed")


@pytest.mark.parametrize(("standardised", "sign"), [("false", -1), ("true", 1)])
def test_sensor_logger_on_ios_adds_gravity_at_its_own_times(save, standardised, sign):
    header = "seconds_elapsed,z,y,x"
    save(table(EVEN_S, 0 * breathing(EVEN_S) + [0.05 * sign, 0, 0], header), "e/Accelerometer.csv")
    save(table(EVEN_S + 0.004, sign * breathing(EVEN_S + 0.004)[:, ::-1], header), "e/Gravity.csv")
    facts = save(["standardisation,platform", f"{standardised},ios"], "e/Metadata.csv")
    motion = read_acceleration(facts.parent)
    np.testing.assert_allclose(
        motion.values[1:], breathing(EVEN_S[1:]) + np.array([0, 0, 0.05]), atol=1e-3
    )


def test_sensor_logger_gives_local_time_when_it_names_its_zone(tmp_path):
    rows = [f"{1741132560 + n // 10}{n % 10}00000000,{n / 10},9.8,0,0" for n in range(20)]
    members = {
        "night/TotalAcceleration.csv": ["time,seconds_elapsed,z,y,x", *rows],
        "night/Metadata.csv": ["platform,recording timezone", "android,Europe/Madrid"],
        "__MACOSX/night/._TotalAcceleration.csv": ["\0\5"],
    }
    assert summarise(zipped(tmp_path / "a.zip", members))["start"] == "2025-03-05T00:56:00+01:00"


def test_a_pause_in_phyphox_is_a_gap(tmp_path):
    header = "Time (s),Acceleration x (m/s^2),Acceleration y (m/s^2),Acceleration z (m/s^2)"
    events = [
        '"event","experiment time","system time","system time text"',
        '"START",0.000000000E0,1741132560.000,"2025-03-05 00:56:00.000 UTC+01:00"',
        '"PAUSE",3.000000000E0,1741132563.000,"2025-03-05 00:56:03.000 UTC+01:00"',
        '"START",3.000000000E0,1741132573.000,"2025-03-05 00:56:13.000 UTC+01:00"',
    ]
    members = {"Raw Data.csv": table(EVEN_S, breathing(EVEN_S), header), "meta/time.csv": events}
    with pytest.warns(InputWarning, match="leave 10 s"):
        summary = summarise(zipped(tmp_path / "a.zip", members))
    assert (summary["start"], summary["channels"][0]["duration_s"]) == (
        "2025-03-05T00:56:00+01:00",
        18,
    )


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"a.csv": ["0" * 5_000_000]}, "bytes unpacked is beyond the limit"),
        ({"[Content_Types].xml": []}, "Save it as CSV"),
        (dict.fromkeys(["a.csv", "b.csv"], table(EVEN_S, breathing(EVEN_S))), "several recordings"),
        ({"notes.pdf": []}, "no readable CSV"),
    ],
)
def test_archives_that_are_no_export_are_explained(tmp_path, members, message):
    with pytest.raises(InputError, match=message):
        read_acceleration(zipped(tmp_path / "a.zip", members))


@pytest.mark.parametrize(("name", "z"), [("userAcceleration", 0.01), ("acceleration", 1.01)])
def test_gravity_in_its_own_columns_is_added_only_where_it_is_lacking(save, name, z):
    header = f"time,gravity.x,gravity.y,gravity.z,{name}.x,{name}.y,{name}.z"
    motion = read_acceleration(save([header, *(f"{n / 10},0,0,1,0,0,{z}" for n in range(9))]))
    assert motion.values[0].tolist() == pytest.approx([0, 0, 1.01 * G])


def test_rows_of_zeros_are_missing(save):
    values = breathing(EVEN_S) * (EVEN_S >= 1)[:, None]
    assert read_acceleration(save(table(EVEN_S, values))).gaps == [Span(0, 1)]


def test_the_rows_of_several_sensors_are_not_mixed(save):
    rows = [f"Gravity,{n},0,0,9.8\nGyroscope,{n},0,0,0\nTotal,{n},0,0,9.8" for n in range(9)]
    with pytest.raises(InputError, match="several sensors, such as 'Gravity' and 'Gyroscope'"):
        read_acceleration(save(["sensor,time,x,y,z", *rows]))


def test_a_row_of_zeros_is_not_blended_into_its_neighbours(save):
    values = breathing(TIMES_S["jitter"])
    values[400] = 0
    z = read_acceleration(save(table(TIMES_S["jitter"], values))).values[:, 2]
    assert 0 < np.isnan(z).sum() <= 3
    assert np.nanmin(z) == pytest.approx(9.75)


@pytest.mark.parametrize("width", [1, 3, 4])
def test_milliseconds_after_a_colon_may_have_any_padding(save, width):
    times = [f"23:56:{n // 100:02}:{n % 100 * 10:0{width}}" for n in range(800)]
    motion = read_acceleration(save(table(times, breathing(EVEN_S))))
    np.testing.assert_allclose(motion.values, breathing(EVEN_S), atol=1e-4)


def test_a_renamed_table_of_sensor_logger_still_takes_its_signs_from_beside_it(save):
    path = save(table(EVEN_S, -breathing(EVEN_S), "seconds_elapsed,x,y,z"), "e/night.csv")
    save(["standardisation,platform", "false,ios"], "e/Metadata.csv")
    assert read_acceleration(path).values[0, 2] == 9.75


def test_a_sensor_without_rows_gives_way_to_the_others(save):
    header = "seconds_elapsed,x,y,z"
    save([header], "e/TotalAcceleration.csv")
    save(["platform", "android"], "e/Metadata.csv")
    save(table(EVEN_S, 0.01 * breathing(EVEN_S), header), "e/Accelerometer.csv")
    folder = save(table(EVEN_S, 0.99 * breathing(EVEN_S), header), "e/Gravity.csv").parent
    np.testing.assert_allclose(read_acceleration(folder).values, breathing(EVEN_S), atol=1e-4)


def test_other_sensors_are_known_by_their_units(tmp_path):
    members = {
        f"{name}.csv": table(EVEN_S, values, f"Time (s),X ({unit}),Y ({unit}),Z ({unit})")
        for name, unit, values in [
            ("Accelerometer", "m/s^2", breathing(EVEN_S)),
            ("Gyroscope", "rad/s", 0 * breathing(EVEN_S)),
            ("Magnetometer", "µT", 5 * breathing(EVEN_S)),
        ]
    }
    assert read_acceleration(zipped(tmp_path / "a.zip", members)).values[0, 2] == 9.75
