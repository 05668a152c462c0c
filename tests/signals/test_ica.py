from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import find_peaks, welch

from benchmarks.workload import SFREQ, background, run, source_of, whole
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.signals.cleaning import artefact_components, clean
from brainsync_core.study.channels import CLASSIC, standard_positions
from tests.signals.recordings import physionet

AT = standard_positions(CLASSIC)
TIMES = np.arange(40 * SFREQ) / SFREQ
FOREHEAD = np.exp(4 * (AT[:, 1] - AT[:, 1].max()))


def brain(seed):
    return np.exp(3 * (AT @ AT.T - 1)) @ background(seconds=40, seed=seed) / 2


def pulses(times, width):
    return np.exp(-0.5 * ((TIMES[:, None] - times) / width) ** 2).sum(axis=1)


def blinks(seed):
    return np.outer(FOREHEAD, 150 * pulses(np.random.default_rng(seed).uniform(1, 39, 12), 0.08))


def heartbeats(seed):
    times = np.cumsum(np.random.default_rng(seed).normal(0.85, 0.04, 50))
    return np.outer(
        AT[:, 0] + 0.4 * AT[:, 1], 30 * (pulses(times, 0.012) + 0.2 * pulses(times + 0.25, 0.04))
    )


def cleaned(data, **plan):
    source = source_of(data)
    return clean(source, replace(whole(source), **plan))


def found(data, **plan):
    source = source_of(data)
    return artefact_components(source, replace(whole(source), **plan))


@pytest.mark.parametrize("seed", range(3))
def test_planted_blinks_and_heartbeats_go_and_the_brain_stays(seed):
    dirty = brain(seed) + blinks(seed) + heartbeats(seed)
    removal = found(dirty)
    assert removal.kinds == ["eye", "heart"]
    assert np.corrcoef(removal.maps[0], FOREHEAD)[0, 1] > 0.98
    truth, before, after = (
        each.data for each in (cleaned(brain(seed)), cleaned(dirty), cleaned(dirty, ica=True))
    )
    assert (after - truth).var() < 0.15 * (before - truth).var()
    lost = 1 - after.var(axis=0).mean() / before.var(axis=0).mean()
    assert removal.share == pytest.approx(lost, abs=0.03)


@pytest.mark.parametrize("seed", range(5))
def test_nothing_is_taken_from_a_clean_signal(seed):
    assert np.array_equal(cleaned(brain(seed), ica=True).data, cleaned(brain(seed)).data)


def test_a_frontal_delta_rhythm_and_slow_waves_at_the_back_are_not_eyes():
    delta = np.outer(FOREHEAD, 40 * np.sin(2 * np.pi * 2 * TIMES))
    behind = np.outer(np.exp(-4 * (AT[:, 1] + 1)), blinks(0)[0])
    assert found(brain(0) + delta + behind).kinds == []


def test_too_few_channels_or_seconds_are_named_and_nothing_is_taken():
    dirty = brain(0) + blinks(0)
    assert "8 good channels" in found(dirty[:4]).skipped
    assert "20 s" in found(dirty, bad_spans=((0, 25),)).skipped
    assert np.array_equal(cleaned(dirty[:4], ica=True).data, cleaned(dirty[:4]).data)


@pytest.mark.parametrize("ica", [False, True])
def test_a_huge_artefact_inside_bad_seconds_changes_no_measure(ica):
    calm = (brain(0) + blinks(0))[[0, 1, 2, 6, 8, 10, 14, 17]]
    wild = calm.copy()
    wild[:, (TIMES >= 12) & (TIMES < 14)] += 1e5 * background(8, seconds=2, seed=9)
    signals = [cleaned(each, bad_spans=((12, 14),), ica=ica) for each in (calm, wild)]
    assert cleaned(wild).data.std() > 100 * signals[1].data.std()
    # Event-locked measures never see bad seconds: trials that touch them are rejected.
    for analysis in {each.analysis for each in CATALOGUE.values() if not each.per_trial}:
        own = analysis
        if pooling := analysis.pooling:
            pooled = [run(pooling.first, signals[0])[pooling.array].data]
            own = analysis.on(pooling.pool(pooled, standard_positions(signals[0].ch_names)))
        first, second = (run(own, signal) for signal in signals)
        for name in first:
            np.testing.assert_array_equal(first[name], second[name], err_msg=name)


def test_real_blinks_go_and_occipital_alpha_stays(real_data):
    slow, alpha = [], []
    for subject in range(1, 7):
        source = physionet(real_data, subject, run=1)
        plan = replace(whole(source), pieces=((0, 60 * 160),), notch=(60,))
        before, after = (
            welch(clean(source, replace(plan, ica=ica)).data, SFREQ, nperseg=256)[1]
            for ica in (False, True)
        )
        slow.append(after[:2, 1:4].sum() / before[:2, 1:4].sum())
        alpha.append(after[-2:, 8:13].sum() / before[-2:, 8:13].sum())
    assert np.median(slow) < 0.3
    assert np.abs(np.array(alpha) - 1).max() < 0.1


@pytest.mark.parametrize("subject", [10, 20])
def test_a_real_heartbeat_goes_and_the_alpha_between_beats_stays(real_data, subject):
    source = physionet(real_data, subject, run=1)
    plan = replace(whole(source), pieces=((0, 60 * 160),), notch=(60,))
    removal = artefact_components(source, plan)
    before = clean(source, plan).data[-2]
    after = clean(source, replace(plan, ica=True), removal).data[-2]
    heart = np.abs(removal.courses[removal.kinds.index("heart")])
    beats, _ = find_peaks(heart, height=0.7 * heart.max(), distance=100)
    assert 55 < len(beats) < 90
    assert abs(after[beats].mean()) < 0.2 * abs(before[beats].mean())
    between = beats[:-1, None] + np.arange(32, 160)
    alpha = [welch(x[between], SFREQ, nperseg=128)[1][:, 4:7].sum() for x in (after, before)]
    assert alpha[0] / alpha[1] == pytest.approx(1, abs=0.15)
