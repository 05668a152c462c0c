import numpy as np
import pytest
from scipy import stats

import brainsync_core as bs
from brainsync_core.checks.confounds import study_wide
from brainsync_core.cohort.cohort import prepare
from brainsync_core.stats import balance


def test_the_adhd_groups_differ_in_length_and_mains_noise(real_data):
    found = " ".join(study_wide(prepare(bs.open_study(real_data / "adhd-children"))))
    assert "recording length (ADHD: median 144 s; control: median 122 s" in found
    assert "50 Hz mains noise" in found
    assert "60 Hz" not in found


def test_matched_groups_have_no_confound():
    assert study_wide(prepare(bs.open_study("demo-autism"))) == []


def test_a_gain_shows_beside_absolute_power_only_and_age_beside_everything(tiny):
    from scipy.io import loadmat, savemat

    files = sorted(tiny.folder.glob("*/*.mat"))
    for file in files[:5]:
        savemat(file, {k: 4 * v for k, v in loadmat(file).items() if not k.startswith("__")})
    rows = [f"{file.stem},{20 + index}" for index, file in enumerate(files)]
    (tiny.folder / "ages.csv").write_text("\n".join(["subject,age", *rows]))
    study = bs.open_study(tiny, settings={"participants": "ages.csv"})
    power, coherence = (
        " ".join(bs.compare(study, measure, by="group").notes)
        for measure in ("absolute_power", "phase_coherence")
    )
    assert "amplitude scale" in power
    assert "amplitude scale" not in coherence
    assert "differ in age" in power
    assert "differ in age" in coherence


@pytest.mark.parametrize(("n_levels", "paired"), [(2, False), (2, True), (3, False), (3, True)])
def test_balanced_levels_are_flagged_at_the_stated_rate(n_levels, paired):
    draws = np.random.default_rng(0).normal(size=(300, n_levels, 12))
    flagged = sum(balance.numbers_differ(list(each), paired=paired) < 0.05 for each in draws)
    assert 0 < flagged <= stats.binom.ppf(0.995, 300, 0.05)


def test_labels_are_judged_by_fishers_test():
    p = balance.labels_differ([["F"] * 5, ["M"] * 5])
    assert p == pytest.approx(2 / 252)
