"""Two ways for patients to show more coupling strength: true coupling, or a noisier rhythm."""

import numpy as np
import pytest
from scipy.io import savemat

import brainsync_core as bs

SETTINGS = {"coupling.surrogates": 25, "signals.reference": "as-recorded", "signals.repair": False}
ASKED = {"by": "group", "component": "LF", "test": "welch"}


def plant(tiny, *, coupling=0.0, jitter=1.0):
    """A 2 Hz rhythm and a 25 Hz one at each electrode. Returns the study."""
    step, shape = 1 / tiny.sfreq, (len(tiny.channels), 24 * tiny.sfreq)
    for seed, path in enumerate(sorted(tiny.folder.glob("*/*.mat"))):
        rng, ill = np.random.default_rng(seed), path.parent.name == "patient"
        slow_noise, fast_noise = np.sqrt(step) * rng.normal(size=(2, *shape))
        slow = np.cumsum(4 * np.pi * step + slow_noise, axis=1)
        speed = 50 * np.pi + ill * coupling * np.sin(slow)
        fast = np.cumsum(speed * step + (jitter if ill else 1) * fast_noise, axis=1)
        savemat(path, {"eeg": 20 * np.cos(slow) + 10 * np.cos(fast) + rng.normal(size=shape)})
    return bs.open_study(tiny, settings=SETTINGS)


def notes(study, measure, **options):
    answer = bs.compare(study, measure, **ASKED, **options)
    assert answer.table["significant"].any()
    return " ".join(answer.notes)


@pytest.mark.parametrize(
    ("measure", "options"),
    [
        ("coupling_strength", {}),
        ("coupling_strength", {"regions": "lobes"}),
        ("coupling_strength", {"metric": "in_strength"}),
        ("mean_coupling_strength", {}),
    ],
)
def test_a_noisier_rhythm_is_not_passed_off_as_coupling(tiny, measure, options):
    study = plant(tiny, jitter=3)
    assert "may reflect noise" in notes(study, measure, **options)


def test_true_coupling_is_doubted_only_if_the_study_has_no_surrogates(tiny):
    study = plant(tiny, coupling=6)
    assert "against chance. The study has surrogates = 0" in notes(
        study, "coupling_strength", settings={"coupling.surrogates": 0}
    )
    found = notes(study, "coupling_strength")
    assert "may reflect noise" not in found and "against chance" not in found
