import numpy as np
import pytest

import brainsync_core as bs


def test_measure_labels_its_array(tiny):
    power = bs.measure(tiny, "relative_power")
    assert dict(power.sizes) == {"subject": 10, "band": 5, "node": 8}
    np.testing.assert_allclose(power.sum("band"), 1, rtol=1e-4)


def test_levels_may_come_from_a_table_and_set_the_sign(tiny):
    study = bs.open_study(tiny)
    levels = study.participants.group.unique()
    answer = bs.compare(study, "absolute_power", by="group", levels=levels, band="alpha")
    assert "lower in control than in patient at 8 of 8 electrodes" in answer.summary
    assert (answer.table.effect < 0).all()
    assert answer.figure().data


def test_a_subset_given_as_text_is_explained(tiny):
    with pytest.raises(bs.BrainSyncError, match="not a dict"):
        bs.measure(tiny, "absolute_power", where="group=control")


def test_a_sample_too_small_for_significance_says_so(tiny):
    few = {"subject": ["p0", "p1", "c0", "c1"]}
    answer = bs.compare(tiny, "absolute_power", by="group", where=few)
    assert "no result of this test could reach significance" in answer.summary


def test_groups_with_several_conditions_need_one_chosen(tiny):
    entries = [{"file": f"control/c{i}.mat", "condition": "ab"[i % 2]} for i in range(5)]
    with pytest.raises(bs.BrainSyncError, match="several conditions: a and b"):
        bs.compare(tiny, "absolute_power", by="group", settings={"recording": entries})
