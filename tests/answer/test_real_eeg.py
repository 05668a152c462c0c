import numpy as np
import pytest

import brainsync_core as bs

CLOSED = {"by": "condition", "levels": ("closed", "open"), "band": "alpha"}


def test_closing_the_eyes_raises_alpha_power_most_at_the_back(real_data):
    table = bs.compare(real_data / "eyes-open-closed", "absolute_power", **CLOSED).table
    assert len(table) == 19
    assert (table.significant & (table.effect > 0)).sum() >= 15
    assert set(table.node[(table.mean_a - table.mean_b).nlargest(2).index]) == {"O1", "O2"}


def test_closing_the_eyes_raises_alpha_coherence_on_many_links(real_data):
    table = bs.compare(real_data / "eyes-open-closed", "phase_coherence", **CLOSED).table
    assert len(table) == 171
    assert (table.significant & (table.effect > 0)).sum() > 171 / 2


@pytest.mark.parametrize(
    ("measure", "options", "n_rows"),
    [
        ("relative_power", {}, 5 * 19),
        ("phase_coherence", {}, 5 * 171),
        ("coupling_strength", {"component": "net"}, 361),
        ("phase_coherence", {"metric": "betweenness", "band": "theta"}, 19),
    ],
)
def test_the_adhd_cohort_runs_through_every_analysis(real_data, measure, options, n_rows):
    quick = {"coherence.surrogates": 0, "coupling.surrogates": 0}
    study = bs.open_study(real_data / "adhd-children", settings=quick)
    answer = bs.compare(study, measure, by="group", **options)
    assert len(answer.table) == n_rows
    assert set(zip(answer.table.n_a, answer.table.n_b, strict=True)) == {(61, 60)}, answer.notes
    assert np.isfinite(answer.table.select_dtypes("number")).all(axis=None)


def test_closed_eyes_still_raise_alpha_under_thorough_cleaning(real_data):
    settings = {"signals.cleaning": "thorough"}
    answer = bs.compare(
        real_data / "eyes-open-closed", "absolute_power", **CLOSED, settings=settings
    )
    table = answer.table
    assert (table.significant & (table.effect > 0)).sum() >= 15
    assert set(table.node[(table.mean_a - table.mean_b).nlargest(2).index]) == {"O1", "O2"}
