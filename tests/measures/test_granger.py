import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR
from statsmodels.tsa.stattools import grangercausalitytests

from benchmarks.workload import run
from brainsync_core import open_study
from brainsync_core.cohort.cohort import prepare
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures import granger
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.signals import autoregression, stability
from brainsync_core.signals.autoregression import Lagged, Pairs
from brainsync_core.signals.joint_model import Network
from brainsync_core.signals.signal import Signal
from brainsync_core.signals.surrogates import threshold

NAMES = [measure.name for measure in granger.MEASURES]


def noise(n, times=6000, seed=0):
    return np.random.default_rng(seed).standard_normal((n, times))


def chain(n=3, times=6000):
    """0 → 1 → 2, beside unrelated channels."""
    x = noise(n, times)
    for k in range(n):
        if k in (1, 2):
            x[k, 1:] += 0.6 * x[k - 1, :-1]
        x[k] = lfilter([1], [1, -0.5, 0.3], x[k])
    return x


def value(name, x, order=5, bad=None, sfreq=100):
    signal = Signal.of(x, sfreq, bad=bad)
    return run(CATALOGUE[name].analysis, signal, granger={"order": order})[name].data


def limit(name, x, order=5):
    drawn = run(CATALOGUE[name].surrogates, Signal.of(x, 100), granger={"order": order})
    return threshold(drawn[name].data, "max")


def design(rows, order, start=None):
    start = start or order
    return [row[start - k : len(row) - k] for row in rows for k in range(1, order + 1)]


def unexplained(y, terms):
    return np.linalg.lstsq(np.transpose([np.ones(len(y)), *terms]), y)[1][0]


def test_pairwise_granger_equals_statsmodels_on_real_eeg(real_data):
    signal = prepare(open_study(real_data / "adhd-children")).included[0].window.clean()
    data, _ = autoregression.resampled(signal, 100)
    ours = value("granger", data, 20)
    for source, target in [(0, 1), (1, 0), (4, 17), (18, 9), (7, 12)]:
        alone, both, _ = grangercausalitytests(data[[target, source]].T, [20])[20][1]
        assert ours[source, target] == pytest.approx(np.log(alone.ssr / both.ssr), rel=1e-6)


def test_the_spectrum_averages_to_the_temporal_value():
    x = chain(2)
    options = granger.Model(20, (0.8, 48)), "0", "1"
    found = granger.LINK_SPECTRUM.run(Signal.of(x, 100), options, None)["spectrum"]
    assert found.sel(component="forward").min() > 5 * found.sel(component="backward").mean()
    x[1] += 0.5 * x[0]  # correlated innovations need Geweke's correction
    pairs = Pairs.of(Lagged.of(x, 20))
    mean = pairs.spectrum((np.arange(200) + 0.5) / 400).mean(axis=0)
    assert mean[0, 1] == pytest.approx(pairs.granger()[0, 1], rel=0.02)


@pytest.mark.parametrize("sfreq", [100, 128])
def test_flow_appears_in_the_band_of_the_driving_rhythm(sfreq):
    x = noise(2)
    x[0] = lfilter([1], [1, -1.9 * np.cos(2 * np.pi * 10 / sfreq), 0.95**2], x[0])
    x[1, 3:] += 0.2 * x[0, :-3]
    assert value("spectral_granger", x, 20, sfreq=sfreq)[:, 0, 1].argmax() == 2


@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_the_chosen_order_is_that_of_statsmodels(criterion):
    x = chain(2, 2000)
    x[1, 6:] += 0.15 * x[0, :-6]
    order = getattr(VAR(x.T).select_order(30), criterion)
    pairs = Pairs.of(Lagged.of(x, criterion))
    assert pairs.orders[0] == Network.of(x, criterion).weights.shape[-1] == order
    fitted = VAR(x[:, 30 - order :].T).fit(order)
    assert pairs.weights[0, ..., :order] == pytest.approx(fitted.coefs.transpose(1, 2, 0))
    assert pairs.roots()[0, 1] == pytest.approx(1 / np.abs(fitted.roots).min())


@pytest.mark.parametrize("average", [False, True])
def test_conditioning_removes_the_indirect_link_of_a_chain(average):
    x = chain(19)
    x -= average * x.mean(axis=0)
    pairwise, found = value("granger", x), value("conditional_granger", x)
    assert pairwise[0, 2] > 0.1
    assert min(found[0, 1], found[1, 2]) > 0.2
    assert found[0, 2] < 0.005
    shares = value("gpdc", x).mean(axis=0)
    assert shares[0, 2] < 0.2 * shares[0, 1]


@pytest.mark.parametrize("average", [False, True])
def test_conditional_granger_equals_two_regressions(average):
    x = chain(6, 1000)
    x -= average * x.mean(axis=0)
    others = x[3:]
    kept = [x[2], x[1], *(np.diff(others, axis=0) if average else others)]
    without, full = (unexplained(x[2, 5:], design(rows, 5)) for rows in (kept, [*kept, x[0]]))
    assert value("conditional_granger", x)[0, 2] == pytest.approx(np.log(without / full))


def test_gpdc_has_its_closed_form_whatever_the_channels_scales():
    x = noise(2, 20_000)
    x[1, 1:] += 0.75 * x[0, :-1]
    assert value("gpdc", x * [[1], [50]], 1)[:, 0, 1] == pytest.approx(0.6, abs=0.02)


def test_the_kernel_finds_a_square_that_the_linear_form_misses():
    x = noise(2)
    x[1, 1:] += x[0, :-1] ** 2 / np.sqrt(2)
    found = value("kernel_granger", x)
    assert found[0, 1] == pytest.approx(np.log(2), abs=0.06)
    assert max(found[1, 0], value("granger", x)[0, 1]) < 0.01


def test_the_kernel_form_equals_regression_on_the_kernel_matrix():
    x = chain(2, 200)
    left = []
    for rows in (x[1:], x):
        past = np.array(design(rows, 2))
        kernel = (1 + past.T @ past) ** 2
        left.append(np.sum((x[1, 2:] - kernel @ np.linalg.lstsq(kernel, x[1, 2:], 1e-10)[0]) ** 2))
    assert value("kernel_granger", x, 2)[0, 1] == pytest.approx(np.log(left[0] / left[1]))


def test_time_reversal_keeps_a_lag():
    x = chain(2)
    net = [g[0, 1] - g[1, 0] for g in (value("granger", x), value("granger", x[:, ::-1]))]
    assert value("time_reversed_granger", x)[0, 1] == pytest.approx(net[0] - net[1])
    assert net[0] > 0 > net[1]


def test_flow_made_by_unequal_noise_averages_to_nothing_after_time_reversal():
    found = []
    for seed in range(20):
        x = noise(3, seed=seed)
        mixed = lfilter([1], [1, -0.9], x[0]) + x[1:] * [[0.1], [2]]
        found.append([value(name, mixed)[0, 1] for name in ("granger", "time_reversed_granger")])
    plain, corrected = np.mean(found, axis=0)
    assert abs(corrected) < 0.1 * plain


def test_bad_seconds_are_left_out_and_never_joined():
    x, bad = chain(2, 1000), np.arange(1000) // 100 % 4 == 1
    parts = x[:, :100], x[:, 200:500], x[:, 600:900]
    y = np.concatenate([part[1, 5:] for part in parts])
    alone, both = (
        unexplained(y, np.hstack([design(part[first:], 5) for part in parts])) for first in (1, 0)
    )
    assert value("granger", x, bad=bad)[0, 1] == pytest.approx(np.log(alone / both))


@pytest.mark.parametrize("name", NAMES)
def test_an_artefact_in_bad_seconds_changes_nothing(name):
    x, bad = chain(3, 2000), np.arange(2000) // 128 == 5
    clean, spoilt = (value(name, x + size * bad, bad=bad, sfreq=128) for size in (0, 1e4))
    assert spoilt == pytest.approx(clean, abs=1e-8)


@pytest.mark.parametrize("name", NAMES)
def test_unrelated_channels_seldom_pass_their_thresholds(name):
    x = lfilter([1], [1, -0.5], noise(12, 500))
    passed = (value(name, x, 2) > limit(name, x, 2))[..., ~np.eye(12, dtype=bool)]
    assert 0 < passed.mean() < 0.09


@pytest.mark.parametrize("order", [1, 20, "bic"])
def test_each_pairs_largest_root_is_its_largest_eigenvalue(order):
    x = chain(5, 1500)
    x[3] = lfilter([1], [1, -1.004], x[3])
    pairs = Pairs.of(Lagged.of(x, order))
    plain = [
        stability.largest_root(weights[..., :lags])
        for weights, lags in zip(pairs.weights, pairs.orders, strict=True)
    ]
    assert min(plain) < 1 < max(plain)
    assert pairs.roots()[tuple(pairs.channels.T)] == pytest.approx(plain, abs=1e-8)


def test_a_pairs_whiteness_is_the_same_alone_as_among_other_channels():
    x, good = lfilter([1, 0.9], [1], chain(9, 1500)), np.arange(1500) // 100 != 7
    x[4] = 0

    def whiteness(data):
        return Pairs.of(Lagged.of(data, 2, good)).whiteness(data, good, (0.01, 0.48))

    among = whiteness(x)
    assert np.isnan(among[4]).all()
    for pair in [(0, 1), (2, 7), (6, 8)]:
        assert among[pair] == pytest.approx(whiteness(x[list(pair)])[0, 1])
        assert among[pair] < 0.99


def test_whiteness_flags_an_order_that_is_too_low():
    x = lfilter([1], [1, -1.5, 0.95], noise(2))
    low, right = (run(granger.CHECKS, Signal.of(x, 100), granger={"order": k}) for k in (1, 2))
    assert low["whiteness"][0, 1] < granger.WHITE_ENOUGH < right["whiteness"][0, 1]
    assert right["stability"].data[0, 1] == pytest.approx(np.sqrt(0.95), abs=0.01)


@pytest.mark.parametrize("name", NAMES)
def test_bad_input_is_explained(name):
    x = noise(2, 600)
    with pytest.raises(BrainSyncError, match="Too few clean samples"):
        value(name, x[:, :100], 20)
    with pytest.raises(BrainSyncError, match="Too few clean samples"):
        value(name, x, bad=np.ones(600, bool), sfreq=128)
    with pytest.raises(BrainSyncError, match=r"singular|independent signal"):
        value(name, x - x.mean(axis=0))
    with pytest.raises(BrainSyncError, match="unstable"):
        value(name, lfilter([1], [1, -1.01], x), 1)


@pytest.mark.parametrize("name", NAMES)
def test_a_flat_channel_loses_only_its_own_links(name):
    x = chain(4, 1000)
    x[3] = 0
    found = value(name, x)
    assert np.isnan(found[..., 3, :3]).all()
    assert np.isnan(found[..., :3, 3]).all()
    assert found[..., :3, :3] == pytest.approx(value(name, x[:3]))


def test_a_model_of_all_channels_refuses_whole_stand_ins():
    signal = Signal.of(noise(3), 100)
    with pytest.raises(BrainSyncError, match="surrogate_kind"):
        run(CATALOGUE["gpdc"].surrogates, signal, granger={"surrogate_kind": "shift"})
