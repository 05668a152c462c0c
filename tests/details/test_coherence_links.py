import numpy as np
import pytest
from plotly.graph_objects import Figure

from brainsync_core.cohort.cohort import prepare
from brainsync_core.cohort.opening import open_study, with_overrides
from brainsync_core.comparing.comparison import compare
from brainsync_core.comparing.question import Question
from brainsync_core.details import coherence_links
from brainsync_core.figures import coherence


def answer(tiny, measure, *overrides, **options):
    cohort = prepare(with_overrides(open_study(tiny), overrides))
    return compare(cohort, Question(measure, by="group", **options))


@pytest.mark.parametrize(
    ("measure", "regions", "setting"),
    [
        ("phase_coherence", None, "coherence.surrogates=0"),
        ("phase_coherence", "lobes", 'coherence.surrogate_kind="subjects"'),
        ("wpli", None, "coherence.surrogates=3"),
    ],
)
def test_a_links_spectrum_averages_to_the_value_that_was_tested(tiny, measure, regions, setting):
    comparison = answer(tiny, measure, setting, band="alpha", regions=regions)
    found = coherence_links.spectra(comparison, 1)
    alpha = (found.frequencies >= 8) & (found.frequencies < 13)
    for curves, tested in zip(found.levels, comparison.data, strict=True):
        np.testing.assert_allclose(curves[:, 0, alpha].mean(axis=1), tested[:, 1], atol=1e-4)
        assert np.isnan(curves[:, 2, alpha]).all() == setting.endswith("=0")
    Figure(coherence.spectrum(comparison, found, "link", "alpha").to_dict())


def test_links_are_sorted_by_hemisphere_lobe_and_distance(tiny):
    comparison = answer(tiny, "phase_coherence", band="alpha")
    links = coherence_links.geography(comparison)
    assert dict(links["side"].value_counts()) == {
        "between": 16,
        "left": 6,
        "right": 6,
        "midline": 0,
    }
    named = links.set_index(["source", "target"])
    assert named.loc[("Fp1", "O2"), "lobes"] == "frontal–occipital"
    # Opposite ends of the ring that lies 72° from the vertex.
    assert named.loc[("Fp1", "O2"), "distance"] == pytest.approx(144, abs=0.1)
    Figure(coherence.geography(comparison, links).to_dict())
    Figure(
        coherence.through_time(*coherence_links.through_time(comparison, 0, 0, 20), "").to_dict()
    )
