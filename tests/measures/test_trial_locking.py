from types import SimpleNamespace

import numpy as np
import pytest
from mne_connectivity import spectral_connectivity_epochs

from benchmarks.trials import noise_trials
from benchmarks.workload import SFREQ, run
from brainsync_core.answer.methods import thresholding
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.trial_locking import MEASURES
from brainsync_core.signals import surrogates, trials
from brainsync_core.study.settings import Settings

LOCKING = MEASURES[0]
ALPHA = {"alpha": [8, 13]}


def value(cut, **events):
    return run(LOCKING.analysis, cut, bands=ALPHA, events=events)["trial_locking"][0]


def limit(cut, seed=0, **events):
    options = LOCKING.surrogates.options(Settings(recordings={}, bands=ALPHA, events=events))
    found = LOCKING.surrogates.run(cut, options, np.random.default_rng(seed))["trial_locking"]
    return found[0].squeeze("surrogate")


def links(matrices):
    return matrices.data[:, *np.triu_indices(matrices.shape[-1], 1)]


def burst(cut, phase):
    return (
        20 * np.exp(-0.5 * ((cut.times - 0.5) / 0.15) ** 2) * np.cos(20 * np.pi * cut.times + phase)
    )


def test_locking_equals_mne_connectivitys(record_property):
    cut = noise_trials(15, 3)
    cut.data[:, 1] += np.roll(cut.data[:, 0], 4, axis=-1)
    peer = spectral_connectivity_epochs(
        cut.data.astype(float),
        method="plv",
        sfreq=SFREQ,
        mode="cwt_morlet",
        cwt_freqs=trials.frequencies(8, 13),
        cwt_n_cycles=5,
        verbose="error",
    )
    found = value(cut, step=1 / 32)  # more times than one batch holds
    expected = peer.get_data("dense").mean(axis=2)[..., np.searchsorted(cut.times, found.time)].T
    error = np.abs(links(found) - links(found.copy(data=expected))).max()
    record_property("error", error)
    assert error < 5e-3
    assert found.dtype == np.float32


def test_a_planted_burst_passes_on_its_link_and_in_its_interval():
    cut = noise_trials(40, 4)
    phase = np.random.default_rng(0).uniform(0, 2 * np.pi, (40, 1))
    cut.data[:, 0] += burst(cut, phase)
    cut.data[:, 2] += burst(cut, phase + 1)
    excess = value(cut) - limit(cut)
    clear = links(excess) > 0.15
    assert clear.any(axis=0).tolist() == [False, True, False, False, False, False]
    assert excess.time.data[clear[:, 1]][[0, -1]] == pytest.approx([0.25, 0.75], abs=0.11)


@pytest.mark.parametrize(("rule", "n"), [("max", 25), (90, 19)])
def test_unrelated_trials_pass_at_the_stated_rate(rule, n, record_property):
    cut, events = noise_trials(30, 40), {"step": 0.5, "threshold": rule, "surrogates": n}
    limits = limit(cut, **events)
    rate = links(value(cut, **events) > limits).mean()
    record_property("rate", rate)
    assert rate == pytest.approx(surrogates.chance_level(n, rule), abs=0.012)
    assert np.array_equal(limits, limits.data.swapaxes(1, 2))
    assert np.array_equal(surrogates.threshold(limits.data[..., None], rule), limits)


def test_mean_plus_two_sd_is_passed_as_by_random_phases_and_so_above_its_normal_rate():
    turns = np.random.default_rng(0).random((8000, 26, 30), np.float32)
    drawn = np.abs(np.exp(2j * np.pi * turns).mean(axis=-1))
    expected = np.mean(drawn[:, 0] > drawn[:, 1:].mean(axis=1) + 2 * drawn[:, 1:].std(1, ddof=1))
    cut, events = noise_trials(30, 40), {"step": 0.5, "threshold": "2sd"}
    rate = links(value(cut, **events) > limit(cut, **events)).mean()
    assert rate == pytest.approx(expected, abs=0.012)
    assert rate > surrogates.chance_level(25, "2sd")


def test_four_trials_pass_no_more_often_than_stated():
    cut = noise_trials(4, 16)
    found = value(cut, step=0.5)
    assert np.mean([links(found > limit(cut, seed, step=0.5)) for seed in range(30)]) < 1 / 26


def test_a_response_common_to_all_channels_raises_locking_and_does_not_pass(record_property):
    cut = noise_trials(30, 60)
    cut.data[:] += burst(cut, 0)
    found, limits = (each(cut, step=0.5).sel(time=[0.5]) for each in (value, limit))
    record_property("locking and rate", [links(found).mean(), links(found > limits).mean()])
    assert links(found).mean() > 0.8
    assert links(found > limits).mean() == pytest.approx(1 / 26, abs=0.015)


def test_rid_phases_lock_by_chance_yet_pass_only_for_a_shared_waveform(record_property):
    cut, events = noise_trials(30, 24), {"phases": "rid", "step": 0.5}
    cut.data[:, 1] = cut.data[:, 0] + 0.3 * cut.data[:, 1]
    found, limits = value(cut, **events), limit(cut, **events)
    unrelated = links((found > limits)[:, 1:, 1:]).mean()
    chance = [links(each[:, 1:, 1:]).mean() for each in (found, value(cut, step=0.5))]
    record_property("chance and rate", [*chance, unrelated])
    assert chance[0] > 1.25 * chance[1]
    assert (found > limits)[:, 0, 1].all()
    assert unrelated == pytest.approx(1 / 26, abs=0.015)


@pytest.mark.parametrize("phases", ["morlet", "rid"])
def test_a_flat_channel_has_no_links(phases):
    cut = noise_trials(4, 3)
    cut.data[:, 0] = 0
    for each in (value, limit):
        found = links(each(cut, phases=phases, step=1))
        assert np.isnan(found[:, :2]).all()
        assert np.isfinite(found[:, 2]).all()
    cohort = SimpleNamespace(settings=Settings(recordings={}, events={"phases": phases}))
    assert "25 shuffl" in thresholding(cohort, LOCKING)


def test_rid_phases_refuse_a_long_window():
    with pytest.raises(BrainSyncError, match=r"Shorten events\.window to 6\.25 s"):
        value(None, phases="rid", window=[-1, 20])
