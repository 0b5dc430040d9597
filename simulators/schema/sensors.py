"""The chest, the accelerometer on it, and the oximeter."""

from pydantic import Field

from osa.config.model import Duration
from simulators.schema.distributions import Section, lognormal, normal
from simulators.schema.faults import Faults


class Chest(Section):
    """How the chest moves the phone that lies on it."""

    tilt_deg: float = Field(lognormal(0.56, 0.42), ge=0.05, le=5)
    """Rotation with a quiet breath, peak to peak."""
    resting_tilt_deg: float = Field(lognormal(5.5, 0.6), ge=0, le=30)
    """How far from flat the phone rests when the sleeper is supine."""
    sway_deg: float = Field(lognormal(0.03, 0.5), ge=0, le=2)
    """Slow rotation that has nothing to do with breathing, RMS."""
    obstructed_motion: float = Field(lognormal(0.6, 0.35), ge=0, le=1.5)
    """Motion from effort against a closed airway, relative to the same effort in free breathing."""
    paradox_share: float = Field(0.25, ge=0, le=1)
    """Share of obstructive events in which the chest under the phone is drawn inward."""
    heartbeat_mg: float = Field(lognormal(3.2, 0.4), ge=0, le=30)
    """Vibration from the heart, RMS."""
    position_spread_deg: float = Field(14, ge=0, le=45)
    """Spread of the trunk's angle about each named position."""
    slip_deg: float = Field(1.5, ge=0, le=45)
    """Spread of how far the phone slips around the chest at each turn."""
    movement_share: float = Field(0.15, ge=0, le=1)
    """Share of arousals with a body movement."""


class Accelerometer(Section):
    """The phone's accelerometer, at 200 Hz."""

    noise_ug_per_root_hz: float = Field(lognormal(140, 0.3), ge=0, le=5000)
    """Noise density."""
    jitter_ms: float = Field(0.5, ge=0, le=20)
    """Spread of the moment of sampling about its time stamp."""
    gaps_per_hour: float = Field(0, ge=0, le=120)
    """Stretches of about 2 s that the phone fails to log."""


class Oximeter(Section):
    """A finger oximeter that gives whole percent once a second."""

    averaging_s: Duration = Field(3, alias="averaging", ge=1, le=30)
    """Length of its moving average."""
    bias: float = Field(normal(0, 0.6), ge=-5, le=5)
    """Constant error, in points."""
    flicker: float = Field(0.33, ge=0, le=3)
    """Spread of its noise, in points."""
    artifact_share: float = Field(0.5, ge=0, le=1)
    """Share of body movements that give a false dip or a loss of signal."""
    dropouts_per_hour: float = Field(0.4, ge=0, le=60)
    """Further losses of signal, of about 30 s."""
    faults: Faults = Faults()
    """Damage to its stream, on a rig that sends it over serial."""
