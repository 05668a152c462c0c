"""Flow with a true lag passes the checks, and flow that is only unequal noise does not."""

import numpy as np
import pytest
from scipy import signal
from scipy.io import savemat

from brainsync_core.checks import flow_validity
from brainsync_core.cohort.cohort import prepare
from brainsync_core.cohort.opening import open_source
from brainsync_core.comparing import naming
from brainsync_core.comparing.comparison import compare
from brainsync_core.comparing.question import Question
from brainsync_core.details import flow
from brainsync_core.figures import flow as figures


def ask(folder, *overrides):
    cohort = prepare(open_source(str(folder), ("granger.surrogates=0", *overrides)))
    return compare(cohort, Question("granger", by="group", levels=("patient", "control")))


def write(folder, lag):
    """Patients have a source at O1 that reaches Fp1, more weakly, `lag` samples later."""
    for number in range(12):
        rng = np.random.default_rng(number)
        data = 5 * rng.normal(size=(3, 3000))
        if number < 6:
            source = signal.lfilter([6], [1, -1.3, 0.8], rng.normal(size=3000))
            data[[2, 0]] += [source, 0.4 * np.roll(source, lag)]
        path = folder / ("patient" if number < 6 else "control") / f"s{number}.mat"
        path.parent.mkdir(exist_ok=True)
        savemat(path, {"eeg": data})
    (folder / "study.toml").write_text(
        '[recordings]\npattern = "{group}/{subject}.mat"\nunit = "uV"\nsfreq = 100\n'
        'channel_names = ["Fp1", "Cz", "O1"]\n[signals]\nreference = "as-recorded"\nrepair = false'
    )
    return folder


@pytest.fixture(scope="module")
def lagged(tmp_path_factory):
    return write(tmp_path_factory.mktemp("lagged"), lag=4)


def test_flow_with_a_true_lag_is_backed_by_time_reversal(lagged):
    (check,) = flow_validity.time_reversal(ask(lagged))
    assert not check.is_weighty and "O1 → Fp1" in check.sentence


def test_one_source_seen_through_unequal_noise_is_significant_and_flagged(tmp_path):
    found = ask(write(tmp_path, lag=0))
    assert found.table["significant"][naming.find_row(found, ["O1", "Fp1"])]
    (check,) = flow_validity.time_reversal(found)
    assert check.is_weighty and "only mixing or unequal noise" in check.sentence


def test_too_low_an_order_is_flagged_and_an_ample_one_is_not(lagged):
    (low,), (ample,) = (flow_validity.models(ask(lagged, f"granger.order={n}")) for n in (1, 30))
    assert low.is_weighty and "residuals" in low.label
    assert not ample.is_weighty


def test_net_flow_lobes_and_totals_agree_that_the_back_sends(lagged):
    found = ask(lagged)
    net = flow.net(found).table.set_index("node")["effect"]
    assert net["O1"] > 2 and net["Fp1"] < -2
    lobes = flow.between_lobes(found).table.set_index(["source", "target"])["mean_a"]
    up, down = (
        flow.from_to(found, *ends).table["mean_a"].item()
        for ends in (("occipital", "frontal"), ("frontal", "occipital"))
    )
    assert up == pytest.approx(lobes["occipital", "frontal"]) and up > 5 * down


def test_a_links_spectrum_peaks_at_the_source_and_is_drawn_under_its_own_direction(lagged):
    found = ask(lagged)
    spectra = flow.spectra(found, naming.find_row(found, ["O1", "Fp1"]))
    forward, backward = spectra.levels[0].mean(axis=0)
    resonance = 100 * np.arccos(1.3 * 1.8 / 3.2) / (2 * np.pi)
    assert spectra.x[forward.argmax()] == pytest.approx(resonance, abs=1.5)
    assert forward.max() > 5 * backward.max()
    drawn = figures.spectra(found, spectra, None).to_dict()
    assert "O1 → Fp1" in drawn["layout"]["annotations"][0]["text"]
    assert drawn["data"][1]["xaxis"] == "x"


def test_the_delay_scan_peaks_at_the_planted_forty_milliseconds(lagged):
    found = ask(lagged)
    scan = flow.delays(found, naming.find_row(found, ["O1", "Fp1"]))
    assert scan.x[scan.levels[0][:, 0].mean(axis=0).argmax()] == pytest.approx(40, abs=10)
