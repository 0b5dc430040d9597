"""Desaturations alone: the baseline that any detector guided by SpO2 has to beat."""

import numpy as np

from osa import intervals
from osa.detectors import MissingChannelError
from osa.detectors.desaturations import DesaturationParameters, clean, find_desaturations
from osa.findings import Findings
from osa.ratios import per_hour
from osa.recording import Recording

Parameters = DesaturationParameters


def detect(recording: Recording, parameters: Parameters, *, threads: int = 1) -> Findings:
    if recording.spo2 is None:
        raise MissingChannelError("oximetry", "spo2")
    cleaned = clean(recording.spo2, parameters)
    readings = cleaned.values[~np.isnan(cleaned.values)]
    if not len(readings):
        raise MissingChannelError("oximetry", "usable SpO2 readings")
    events = find_desaturations(cleaned, parameters)
    valid = intervals.subtract([cleaned.span], cleaned.gaps)
    return Findings(
        events=events,
        excluded=intervals.subtract([recording.span], valid),
        measures={
            "odi": per_hour(len(events), intervals.total_s(valid)),
            "median_spo2_percent": float(np.median(readings)),
            "lowest_spo2_percent": float(readings.min()),
            "fraction_below_90_percent": float(np.mean(readings < 90)),
        },
        traces={"spo2_percent": cleaned},
    )
