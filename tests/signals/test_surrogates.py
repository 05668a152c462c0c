import numpy as np
import pytest
from scipy import stats
from scipy.signal import welch

import brainsync_core as bs
from benchmarks.workload import SFREQ, background
from brainsync_core.signals import surrogates
from brainsync_core.signals.signal import Signal
from brainsync_core.signals.surrogates import Null


def draw(kind, data):
    return next(
        surrogates.stand_ins(Signal.of(data, SFREQ), Null(3, kind), np.random.default_rng(0))
    )


@pytest.mark.parametrize("kind", ["fourier", "aaft", "wiaaft", "cycle", "shift"])
def test_a_surrogate_keeps_the_spectrum_and_loses_the_signal(kind):
    data = background(2)
    drawn = draw(kind, data)
    before, after = (welch(x, SFREQ, nperseg=128)[1][:, 2:20] for x in (data, drawn))
    assert after == pytest.approx(before, rel=0.35)
    assert abs(np.corrcoef(data[0], drawn[0])[0, 1]) < 0.4


@pytest.mark.parametrize("kind", ["aaft", "wiaaft", "cycle", "shift"])
def test_all_but_fourier_surrogates_keep_the_values(kind):
    data = np.exp(background(1, 20) / 10)
    assert np.sort(draw(kind, data)) == pytest.approx(np.sort(data), rel=1e-6)


def test_cycles_are_moved_whole():
    phase = np.cumsum(np.random.default_rng(1).uniform(0.1, 0.3, 2000))
    moved = phase[surrogates.cycle_order(phase, np.random.default_rng(0))]
    assert np.diff(np.unwrap(moved % (2 * np.pi))) == pytest.approx(0.3, abs=0.3)
    assert not np.array_equal(moved, phase)


@pytest.mark.parametrize(("n", "rule"), [(25, "max"), (25, 95), (99, 95), (39, 90), (25, "2sd")])
def test_each_rule_is_passed_at_its_stated_chance(n, rule):
    values = np.random.default_rng(0).normal(size=(20_000, n + 1))
    passed = int(np.sum(values[:, 0] > surrogates.threshold(values[:, 1:], rule)))
    chance = surrogates.chance_level(n, rule)
    assert stats.binomtest(passed, len(values), chance).pvalue > 0.001
    assert isinstance(rule, str) or chance <= 1 - rule / 100 + 1e-9


def test_a_threshold_from_other_subjects_is_their_largest_coherence_with_this_one(tiny):
    from benchmarks.workload import run
    from brainsync_core.cohort.cohort import prepare
    from brainsync_core.measures.catalogue import CATALOGUE

    study = bs.open_study(
        tiny, settings={"coherence.surrogate_kind": "subjects", "coherence.surrogates": 2}
    )
    found = bs.measure(study, "phase_coherence", thresholds=True).threshold.values[0, :, 0, 1]
    own, *others = (member.window.clean().data for member in prepare(study).included[:3])
    pairs = [Signal.of(np.stack([other[0], own[1]]), SFREQ) for other in others]
    truth = [
        run(CATALOGUE["phase_coherence"].analysis, each)["phase_coherence"][:, 0, 1]
        for each in pairs
    ]
    assert found == pytest.approx(np.max(truth, axis=0), abs=1e-5)
