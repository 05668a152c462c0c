from types import SimpleNamespace

import numpy as np
import pytest
from plotly.graph_objects import Figure
from scipy.ndimage import gaussian_filter1d

from benchmarks.trials import noise_trials
from benchmarks.workload import background, run
from brainsync_core.cohort.values import Values
from brainsync_core.comparing.changing import around_events, shared_by
from brainsync_core.errors import BrainSyncError
from brainsync_core.figures.head import Head
from brainsync_core.figures.key_graphs import strip
from brainsync_core.graphs import changing
from brainsync_core.measures.sliding_coherence import SLIDING
from brainsync_core.measures.trial_locking import MEASURES
from brainsync_core.signals import trials
from brainsync_core.signals.signal import Signal

PAIRS = np.triu_indices(5, 1)
NAMES = [[str(node) for node in end] for end in PAIRS]


def locking(cut):
    found = run(MEASURES[0].analysis, cut, bands={"theta": [4, 8]})["trial_locking"][0]
    return found.time.data, found.data[:, *PAIRS]


def find(people, rng):
    course = people.mean(axis=0)
    return changing.intervals(course, changing.limits(course, changing.shifted(people, 39, rng)))


def smooth_noise(rng, n_people=8):
    real, imaginary = gaussian_filter1d(rng.normal(size=(2, n_people, 80, 10)), 3, axis=2)
    return np.hypot(real, imaginary)[:, 20:60]


def test_a_planted_burst_comes_back_with_its_links_and_its_interval():
    people, rng = [], np.random.default_rng(0)
    for seed in range(10):
        cut = noise_trials(30, 5, seed)
        phase, on = rng.uniform(0, 2 * np.pi, (30, 1)), (cut.times > 0.3) & (cut.times < 0.8)
        for lag, channel in enumerate((0, 2, 3)):
            cut.data[:, channel] += 6 * on * np.cos(12 * np.pi * cut.times + phase + lag)
        times, course = locking(cut)
        people.append(course)
    found = shared_by("all", np.array(people), times, *NAMES)
    (interval,) = found.intervals
    assert found.span(interval) == pytest.approx((0.3, 0.8), abs=trials.width(6))
    assert (found.table.source + found.table.target).tolist() == ["02", "03", "23"]
    assert (found.table.change > 0).all()
    assert set(np.argsort(interval.key_graph)[-3:]) == set(np.flatnonzero(interval.significant))

    few = shared_by("few", np.array(people[:4]), times, *NAMES)
    assert "5 people" in few.untested
    head = Head(tuple("01234"), rng.uniform(-0.5, 0.5, (5, 2)), True)
    figure = Figure(strip([found, few], head, ["red", "blue"], "locking", "s").to_dict())
    words = " ".join(note.text for note in figure.layout.annotations)
    assert "3 links" in words
    assert "Not tested" in words


def test_the_locking_of_noise_gives_intervals_at_the_stated_rate():
    pool = np.array([locking(noise_trials(10, 5, seed))[1] for seed in range(60)])
    rng = np.random.default_rng(0)
    hits = [bool(find(rng.choice(pool, 6, replace=False), rng)) for _ in range(200)]
    assert 0.01 <= np.mean(hits) <= 0.09


def test_smooth_skewed_noise_on_a_steady_network_gives_intervals_at_the_stated_rate():
    rng = np.random.default_rng(0)
    hits = [bool(find(smooth_noise(rng) + rng.random((8, 1, 10)), rng)) for _ in range(300)]
    assert 0.02 <= np.mean(hits) <= 0.085


def test_a_rise_and_a_later_fall_keep_their_own_links():
    rng = np.random.default_rng(0)
    people = smooth_noise(rng, 20) + 1
    people[:, 5:12, [1, 2]] += 1
    people[:, 25:33, 7] -= 0.6
    rise, fall = find(people, rng)
    assert (rise.times, fall.times) == (slice(5, 12), slice(25, 33))
    assert rise.change[rise.significant] == pytest.approx([1, 1], abs=0.15)
    assert np.flatnonzero(fall.significant).tolist() == [7]
    assert fall.change[7] == pytest.approx(-0.6, abs=0.15)


def test_a_constant_network_has_no_interval():
    assert find(np.full((6, 20, 3), 0.3), np.random.default_rng(0)) == []


def test_a_key_graph_gives_little_weight_to_a_stray_moment():
    graph = np.linspace(0.2, 0.9, 10)
    course = graph + np.random.default_rng(0).normal(0, 0.01, (20, 10))
    course[3] = graph[::-1]
    errors = [np.abs(each - graph).max() for each in (changing.key_graph(course), course.mean(0))]
    assert errors[0] < errors[1] < 0.05


def at_rest(signal, seconds=2, seed=0):
    found = SLIDING.run(signal, (None, (8, 13), seconds), np.random.default_rng(seed))
    return found["course"], changing.intervals(found["course"].data, found["limits"].data)


def test_a_spell_of_coherence_at_rest_is_found_beside_a_steady_link_and_bad_data():
    data, bad = background(5, 60, 64), np.zeros(60 * 64, bool)
    data[1] += data[0]
    data[3, 20 * 64 : 32 * 64] += 2 * data[2, 20 * 64 - 1 : 32 * 64 - 1]
    data[4] = 0
    bad[45 * 64 : 47 * 64] = True
    data[:4, bad] += 50 * data[0, bad]
    course, (spell,) = at_rest(Signal.of(data, 64, bad=bad))
    span = course.time.data[spell.times][[0, -1]] + [-0.5, 0.5]  # half a step, as reported
    assert span == pytest.approx([20, 32], abs=1.5)
    (link,) = course.link.data[spell.significant]
    assert (PAIRS[0][link], PAIRS[1][link]) == (2, 3)


def test_steady_mixed_signals_seldom_give_an_interval():
    mixed = ((np.eye(3) + 0.4) @ background(3, 24, 64, seed) for seed in range(25))
    assert sum(bool(at_rest(Signal.of(each, 64))[1]) for each in mixed) <= 4


@pytest.mark.parametrize(("seconds", "cause"), [(0.25, "under 4 cycles"), (10, "clean window")])
def test_a_window_that_does_not_suit_is_refused(seconds, cause):
    with pytest.raises(BrainSyncError, match=cause):
        at_rest(Signal.of(background(2, 24, 64), 64), seconds)


def test_a_comparisons_rows_keep_their_times_and_electrodes():
    data = np.random.default_rng(0).normal(0.3, 0.02, (12, 1, 20, 3, 3))
    data[:6, :, 10:14, 0, 2] += 0.4
    nodes, times = ["F3", "Cz", "O1"], np.arange(20) / 10
    labels = {"band": ["theta"], "time": times, "source": nodes, "target": nodes}
    values = Values(data, labels, {}, undirected=True, self_links=[False] * 3)
    tested = values.rows.time.to_numpy() > 0.25  # as when an epoch's start has no values
    arranged = SimpleNamespace(
        values=values,
        question=None,
        dims=tuple(labels),
        codes=np.unravel_index(values.cells[tested], data.shape[1:]),
        samples=[SimpleNamespace(level=name) for name in "AB"],
        data=np.split(values.flat[:, tested], 2),
    )
    first, second = around_events(arranged)
    (row,) = first.table.itertuples()
    assert (row.network, row.source, row.target) == ("A", "F3", "O1")
    assert (row.start, row.stop, row.change) == pytest.approx((0.95, 1.35, 0.4), abs=0.02)
    assert not second.intervals
