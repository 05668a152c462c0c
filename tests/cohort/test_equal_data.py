import mne
import numpy as np
import pytest
from pytest import approx

import brainsync_core as bs
from benchmarks import equal_data, workload
from brainsync_core.comparing.question import Question
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.signals.layout import Layout
from brainsync_core.signals.signal import Signal
from tests.study.folders import RATE, alpha, as_raw, cohort, person, said, true_alpha


def marked(*files, spans=((8, 8.5), (16, 16.5))):
    return {
        "recording": [{"file": f"{each}.mat", "bad_seconds": [*map(list, spans)]} for each in files]
    }


@pytest.mark.parametrize("handicap", ["Two half-seconds marked", "Four more seconds rejected"])
def test_marks_on_one_side_make_no_finding(real_data, tmp_path, handicap):
    both = equal_data.cohorts(real_data / "adhd-children", tmp_path, handicap, n=24)
    assert min(len(each.included) for each in both) >= 22
    for name in ("coupling_strength", "wpli", "granger"):
        assert equal_data.rate(both, Question(name), splits=100) <= 0.11  # 5% stays under this


def test_one_marked_recording_changes_nobody_else_and_keeps_its_noise_floor(tiny):
    one = marked("patient/p0", spans=[(12, 12.5)])
    before, after = (
        bs.measure(tiny, "mean_coupling_strength", component="net", settings=each).to_series()
        for each in (None, one)
    )
    assert (after.drop("p0") == before.drop("p0")).all()
    assert after["p0"].item() == approx(before["p0"].item(), rel=0.08)


def test_a_poor_recording_shortens_nobody_and_is_told_what_it_lacks(tiny):
    poor = marked("patient/p0", spans=[(4, 12)])
    assert str(cohort(tiny, poor).standard.layout) == "24 s"
    assert set(bs.compare(tiny, "absolute_power", by="group", settings=poor).table.n_a) == {5}
    answer = bs.compare(tiny, "granger", by="group", settings=poor)
    assert set(answer.table.n_a) == {4}
    assert "It has 16 s of clean signal, where everyone gives 24 s" in " ".join(answer.notes)
    worse = marked("patient/p0", spans=[(4, 20)])
    assert "Only 8 s of it are usable" in said(tiny, worse)
    assert "it takes 12 s" in said(tiny, worse)


def test_a_marked_group_gives_what_the_other_does(tiny):
    found = cohort(tiny, marked(*(f"patient/p{n}" for n in range(5))))
    shapes = {tuple(b - a for a, b in each.plan.cleaning.pieces) for each in found.included}
    assert (len(found.included), shapes) == (10, {(7 * RATE,) * 3})


@pytest.mark.parametrize("lengths", [[12, 8, 15, 9, 14], [4, 7, 5, 8, 6] * 2, [2, 3] * 8, [1] * 40])
def test_a_file_that_was_cut_gives_its_alpha(tmp_path, lengths):
    whole = person(1, seconds=2 * sum(lengths))
    starts = np.cumsum([0, *lengths[:-1]])
    kept = np.concatenate(
        [37 + 2 * at * RATE + np.arange(n * RATE) for at, n in zip(starts, lengths, strict=True)]
    )
    raw = as_raw({name: x[kept] for name, x in whole.items()})
    raw.set_annotations(mne.Annotations(starts[1:], 0, "boundary")).save(tmp_path / "s1_raw.fif")
    assert alpha(tmp_path) == approx(true_alpha(), rel=0.06)
    bands = list(cohort(tmp_path).settings.bands)
    assert ("delta" not in bands) == ("delta is left out" in said(tmp_path)) == (max(lengths) == 1)
    assert len(bands) >= 4


@pytest.mark.parametrize(
    "name",
    [
        *("absolute_power", "aperiodic_exponent", "phase_coherence", "magnitude_coherence"),
        *("phase_synchronization", "coupling_strength", "modulation_index", "granger"),
    ],
)
def test_nothing_is_read_across_a_gap(name):
    """If nothing is, the order of the pieces cannot matter."""
    pieces = np.split(workload.background(4, 40), 10, axis=1)
    seams, layout = tuple(range(1024, 10240, 1024)), Layout((4.0,) * 10, True)

    def of(order):
        data = np.hstack([pieces[each] for each in order])
        plain = Signal.of(data, 256, bad=np.isin(np.arange(10240), seams))
        signal = Signal(data, 256, plain.ch_names, plain.clearance, layout=layout, seams=seams)
        return workload.run(CATALOGUE[name].analysis, signal)[name].to_numpy()

    # Wavelets are sampled sparsely, so another order samples each piece at other moments.
    slack = 0.04 if name in ("absolute_power", "phase_coherence") else 0.005
    first = of(range(10))
    assert np.abs(of([0, 5, 2, 7, 4, 1, 6, 3, 8, 9]) - first).mean() <= slack * np.abs(first).mean()
