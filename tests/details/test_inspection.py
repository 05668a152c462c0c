import numpy as np
import pytest
from plotly.graph_objects import Figure
from scipy.io import savemat

import brainsync_core as bs
from brainsync_core.cohort.cohort import prepare
from brainsync_core.details import inspection
from brainsync_core.figures import recording
from brainsync_core.figures.head import Head
from brainsync_core.measures.catalogue import CATALOGUE
from brainsync_core.signals import ica
from brainsync_core.work import jobs

FILE = "patient/p0.mat"
TIMES = np.arange(24 * 128) / 128


def opened(tiny, data=None, **settings):
    if data is not None:
        savemat(tiny.folder / FILE, {"eeg": data})
    cohort = prepare(bs.open_study(tiny, settings=settings))
    return cohort, next(m for m in cohort.members if m.recording.file == FILE)


def test_the_table_gives_each_flag_its_reason_and_groups_their_seconds(tiny):
    (tiny.folder / "control/c0.mat").write_bytes(b"")
    entries = [
        {"file": FILE, "bad_seconds": [[10, 15]], "bad_channels": ["C3"]},
        {"file": "patient/p1.mat", "exclude": "asleep"},
    ]
    cohort, _ = opened(tiny, recording=entries, **{"signals.duration": 24})
    table = inspection.quality_table(cohort, "group").set_index("Recording")
    assert list(table["Why"] != "") == list(table["Status"] != "ok")
    assert "C3 (marked bad)" in table.loc[FILE, "Why"]
    assert "asleep" in table.loc["patient/p1.mat", "Why"]
    kept = inspection.seconds_kept(cohort, "group").to_numpy().tolist()
    assert kept == [["patient", 5, 4, (19 + 3 * 24) / 4, 19], ["control", 5, 4, 24, 24]]


def test_traces_and_spectrum_show_a_planted_sine_where_it_is(tiny):
    data = tiny.signal(0)
    data[2] = 50 * np.sin(2 * np.pi * 7 * TIMES)
    cohort, member = opened(tiny, data)
    found = inspection.traces(cohort, member, 8, 10)
    expected = 50 * np.sin(2 * np.pi * 7 * (8 + np.arange(2560) / 256))
    np.testing.assert_allclose(found.data[found.names.index("C3")], expected, atol=1)
    assert np.isnan(inspection.traces(cohort, member, 20, 10).data[:, 4 * 256 :]).all()
    spectrum = inspection.spectrum(cohort, member)
    assert spectrum.channels[spectrum.names.index("C3")].argmax() + 1 == 7
    assert len(spectrum.others) == 9
    Figure(recording.traces(found, 24, [(0, 20)], [(9, 10)], [], {"C3": "noisy"}).to_dict())
    Figure(recording.spectrum(spectrum, {"C3": "noisy"}).to_dict())


def test_one_ica_fit_serves_every_analysis_and_the_page(tiny, empty_home, monkeypatch):
    blinks = 200 * np.exp(-0.5 * ((TIMES[:, None] - [3, 7, 8, 14, 19]) / 0.08) ** 2).sum(axis=1)
    data = tiny.signal(0) + np.outer([1, 0.9, 0.2, 0.2, 0.1, 0.1, 0, 0], blinks)
    cohort, member = opened(tiny, data, **{"signals.ica": True, "signals.duration": 24})
    fits, find = [], ica.find
    monkeypatch.setattr(ica, "find", lambda *given: fits.append(1) or find(*given))
    for name in ("absolute_power", "phase_coherence"):
        jobs.complete([cohort.tasks(CATALOGUE[name].analysis)[cohort.included.index(member)]])
    (removal,) = inspection.removals([member])
    assert len(fits) == 1
    taken, left = inspection.component_traces(member, removal)
    assert taken.names == ["Fp1"]
    assert taken.data[0, 14 * 256] == pytest.approx(150, abs=50)
    assert np.abs(left.data).max() < 50
    Figure(
        recording.component(Head.of_electrodes(cohort.standard), removal, 0, taken, left).to_dict()
    )
    assert inspection.ica_table(cohort, "group")["Eye removed"].tolist() == [0, 1]
