import numpy as np
import pytest

from brainsync_core.measures.coupling_time import follow
from brainsync_core.signals import coupling_function, inference, tracking
from brainsync_core.simulate import oscillators

RATE = oscillators.SFREQ
DRIVERS = {2: [1, 3], 4: [1, 2], 5: [3]}


@pytest.fixture(scope="module")
def network():
    return oscillators.five_oscillators(np.random.default_rng(0))


def link(phases, drivers, target):
    rows = np.array(drivers) - 1
    return inference.Midpoints.of(phases[None, rows], phases[[target - 1]], RATE)


def every(points, seconds=50):
    return tracking.windows(np.ones(points.targets.shape[1], bool), round(seconds * RATE))


@pytest.mark.parametrize("target", DRIVERS)
def test_the_five_oscillators_give_back_their_changing_couplings(network, target):
    points = link(network, DRIVERS[target], target)
    spans = every(points)
    net = coupling_function.strengths(tracking.track(points, spans), len(DRIVERS[target]))[0]
    truth = oscillators.couplings(np.array([(s.start + s.stop) / 2 / RATE for s in spans]))[target]
    print(f"into {target}: r, slope", np.corrcoef(net, truth)[0, 1], np.polyfit(truth, net, 1)[0])
    assert np.corrcoef(net, truth)[0, 1] >= 0.9


def test_only_the_links_that_exist_pass_their_surrogates(network):
    def passing(source, target):
        points = link(network, [source], target)
        fits, limits = follow(points, every(points)[:20], tracking.PROPAGATION, 19, "max")
        return coupling_function.strengths(fits, 1)[0] > limits[0]

    absent = [passing(*pair) for pair in [(4, 2), (4, 3), (3, 1)]]  # those of Fig. 3.15b
    print("absent links pass", np.sum(absent), "of", np.size(absent))
    assert np.sum(absent) <= 7  # of 60: chance gives 3, and more than 7 once in a hundred
    assert passing(3, 5).mean() > 0.6  # the coupling falls to zero at 500 s


def test_a_first_window_agrees_with_the_cohort_inference(network):
    points = link(network[:, :5001], [1, 2], 4)
    np.testing.assert_allclose(
        tracking.track(points, every(points))[0], inference.infer(points)[0, 0], atol=2e-3
    )


def test_priors_that_never_diffuse_add_up_to_one_long_window(network):
    points = link(network[:, :20_001], [3], 5)
    last, whole = tracking.track(points, every(points), 0)[-1], inference.infer(points)[0, 0]
    assert np.abs(np.delete(last - whole, 12)).max() < 0.02  # the frequency is left free


def test_no_window_or_prior_crosses_a_gap(network):
    points, kept = link(network[:, :12_001], [3], 5), np.ones(12_000, bool)
    kept[6000:6100] = False
    spans = tracking.windows(kept, 2500)
    assert [span.start for span in spans] == [0, 2500, 6100, 8600]
    fits = tracking.track(points, spans)
    np.testing.assert_array_equal(fits[2:], tracking.track(points, spans[2:]))
    assert not np.allclose(fits[1], tracking.track(points, spans[1:2])[0])


def test_a_locked_window_is_flagged_even_with_a_good_prior(network):
    phases = network[:, :15_001].copy()
    phases[4, 5000:10_001] = 2 * phases[2, 5000:10_001]
    points = link(phases, [3], 5)
    assert np.isnan(tracking.track(points, every(points))).all(axis=1).tolist() == [0, 1, 0]
