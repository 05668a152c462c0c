import numpy as np
import pytest
from scipy.io import savemat

import brainsync_core as bs

HINT = "may only follow power"
AS_IS = {"by": "group", "band": "alpha", "settings": {"signals.reference": "as-recorded"}}


@pytest.mark.parametrize(
    "options", [{}, {"metric": "strength"}, {"regions": "lobes"}, {"place": ("O1", "C3")}], ids=str
)
def test_coherence_that_comes_with_more_power_is_hinted_at(tiny, options):
    for i in range(5):
        data = tiny.signal(i) + 2 * tiny.signal(50 + i, alpha=30)[0]
        savemat(tiny.folder / f"patient/p{i}.mat", {"eeg": data})
    answer = bs.compare(tiny, "phase_coherence", **AS_IS, **options)
    assert any(HINT in note for note in answer.notes)


def test_coherence_at_equal_power_is_not(tiny):
    for i in range(5):
        own = tiny.signal(i)
        shared = np.sqrt(0.2) * own + np.sqrt(0.8) * tiny.signal(50 + i)[0]
        savemat(tiny.folder / f"patient/p{i}.mat", {"eeg": shared})
    answer = bs.compare(tiny, "phase_coherence", **AS_IS)
    assert answer.table["significant"].any()
    assert not any(HINT in note for note in answer.notes)
