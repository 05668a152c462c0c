import numpy as np
import pytest
from scipy.io import savemat

import brainsync_core as bs


@pytest.mark.parametrize(("lag", "hinted"), [(0, True), (3, False)])
def test_a_coherence_result_is_hinted_at_only_if_it_has_no_lag(tiny, lag, hinted):
    for i in range(5):
        source = tiny.signal(50 + i, alpha=30)[0]
        data = tiny.signal(i)
        data[:4] += [np.roll(source, lag * k) for k in range(4)]
        savemat(tiny.folder / f"patient/p{i}.mat", {"eeg": data})
    answer = bs.compare(tiny, "phase_coherence", by="group", band="alpha")
    assert answer.table["significant"].any()
    assert any("zero lag" in note for note in answer.notes) == hinted
