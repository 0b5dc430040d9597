"""One person's real snores among other people's coughs and breaths. `-s` shows the figures."""

from functools import cache

import numpy as np
import pytest
import soundfile
import soxr

from bench.scoring.counts import Classification
from osa import Audio, Span, intervals
from osa.detectors.snore.candidates import CandidateParameters, survey
from osa.detectors.snore.clustering import ClusteringParameters, label_snores
from osa.dsp.envelopes import frame_rms

RATE_HZ = 16000
# The snoring inhalations, model-labelled from the spectrograms. Exhalations count as other sounds.
SNORES_S = {
    "114609__daxter31__snoring.wav": [
        *[(2.2, 3.2), (6.1, 7.6), (11.0, 12.5), (16.1, 17.8), (20.2, 21.4)],
        *[(24.1, 25.4), (28.6, 30.1), (32.3, 34.4), (37.1, 39.5), (42.5, 44.6)],
    ],
    "20545__sirplus__snore.wav": [
        (2.4, 4.3),
        (8.9, 10.7),
        (14.9, 16.8),
        (20.3, 23.1),
        (26.3, 29.3),
    ],
}
METHODS = {
    "default": ClusteringParameters(),
    "mixture, no guard": ClusteringParameters(guard={"enabled": False}),
    "fuzzy, no guard": ClusteringParameters(method="fuzzy", guard={"enabled": False}),
}


@cache
def levelled(path):
    """With its loudest 60 ms at an RMS of 1."""
    samples = soxr.resample(*soundfile.read(path), RATE_HZ)
    return samples / frame_rms(samples, 960, 240).max()


def assemble(folder, snorer, passes, seed):
    """The snorer's recording `passes` times, with the 48 other clips shared out between them."""
    random = np.random.default_rng(seed)
    others = random.permutation(sorted([*folder.glob("breathing/*"), *folder.glob("coughing/*")]))
    parts, snores = [], []
    for group in np.array_split(others, passes or 1):
        if passes:
            start_s = sum(map(len, parts)) / RATE_HZ
            snores += [Span.between(start_s + a, start_s + b) for a, b in SNORES_S[snorer]]
            parts.append(levelled(folder / snorer) * 10 ** (random.uniform(-3, 3) / 20))
        for path in group:
            clip = levelled(path) * 10 ** (random.uniform(-12, 0) / 20)
            parts.append(np.pad(clip, (random.integers(RATE_HZ, 4 * RATE_HZ), RATE_HZ)))
    samples = np.concatenate(parts)
    samples += 10 ** (-45 / 20) * random.standard_normal(len(samples))
    return Audio.from_array(0.05 * samples, RATE_HZ), snores


def measure(folder, snorer, passes, seeds):
    """Each method's verdicts on the candidates, pooled over assemblies."""
    verdicts = {name: [] for name in METHODS}
    heard, found = [], []
    for seed in seeds:
        audio, snores = assemble(folder, snorer, passes, seed)
        candidates = survey(audio, CandidateParameters()).candidates
        truth = intervals.overlapping(candidates.spans, snores)
        heard += intervals.overlapping(snores, candidates.spans)
        for name, parameters in METHODS.items():
            is_snore = label_snores(candidates, parameters).is_snore
            verdicts[name].append(Classification.from_verdicts(zip(truth, is_snore, strict=True)))
        found.append(verdicts["default"][-1].tp + verdicts["default"][-1].fp)
    print(f"\n{snorer} x {passes}: {sum(heard)} of {len(heard)} are candidates; reported {found}")
    pooled = {name: Classification.pooled(each) for name, each in verdicts.items()}
    print(*(f"  {name}: {figures}" for name, figures in pooled.items()), sep="\n")
    return pooled


def beats_calling_every_candidate_a_snore(figures):
    return figures.ppv > (figures.tp + figures.fn) / (
        figures.tp + figures.fp + figures.fn + figures.tn
    )


def test_most_real_snores_are_found_among_real_coughs_and_breaths(real):
    figures = measure(real / "sounds", next(iter(SNORES_S)), 8, [100])["default"]
    assert figures.sensitivity > 0.5
    assert beats_calling_every_candidate_a_snore(figures)


@pytest.mark.study
@pytest.mark.parametrize("snorer", SNORES_S)
@pytest.mark.parametrize("passes", [1, 8])
def test_each_snorer_over_ten_assemblies(real, snorer, passes):
    figures = measure(real / "sounds", snorer, passes, range(100, 110))["default"]
    assert beats_calling_every_candidate_a_snore(figures)


@pytest.mark.study
def test_the_guard_spares_most_false_snores_where_nobody_snores(real):
    figures = measure(real / "sounds", None, 0, range(100, 110))
    assert figures["default"].fp < figures["mixture, no guard"].fp / 2
