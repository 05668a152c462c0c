import numpy as np
import pytest
from plotly.graph_objects import Figure
from scipy import stats

from brainsync_core.errors import BrainSyncError
from brainsync_core.figures import lab as figures
from brainsync_core.lab import estimators, noise_traps
from brainsync_core.simulate.systems import BETWEEN

RANDOM = estimators.Experiment(estimators.Simulation("autoregressive"))
EXAMPLE = estimators.Simulation("autoregressive", estimators.EXAMPLE, seconds=60)


def test_granger_finds_the_planted_arrows_in_their_direction():
    found = estimators.estimate(estimators.Experiment(EXAMPLE), "granger")
    assert sorted(found.strongest()) == [(1, 0, True), (1, 2, True), (2, 3, True)]


def test_the_area_is_the_chance_that_a_true_link_outranks_an_absent_one():
    found = estimators.estimate(RANDOM, "phase_coherence")
    true, values = found.truth[:, BETWEEN] != 0, found.values[:, BETWEEN]
    wins = stats.mannwhitneyu(values[true], values[~true]).statistic
    assert estimators.score(found).area == pytest.approx(wins / true.sum() / (~true).sum())


def test_volume_conduction_fools_coherence_but_not_its_imaginary_part():
    unlinked = estimators.Experiment(
        estimators.Simulation("autoregressive", ((0,) * 4,) * 4), mixing=0.5
    )
    assert estimators.estimate(unlinked, "phase_coherence").values[0][BETWEEN].min() > 0.5
    assert estimators.estimate(unlinked, "imaginary_coherence").values.max() < 0.15


def test_too_short_a_simulation_says_what_to_change():
    short = estimators.Experiment(
        estimators.Simulation("oscillators", estimators.EXAMPLE, seconds=5)
    )
    with pytest.raises(BrainSyncError, match="Seconds simulated"):
        estimators.estimate(short, "coupling_strength")


@pytest.mark.parametrize("name", noise_traps.TRAPS)
def test_only_the_unsound_procedure_finds_differences_in_noise(name):
    outcome = noise_traps.TRAPS[name].run(1)
    assert np.mean(outcome.unsound < 0.05) > 0.8
    assert np.sum(outcome.sound < 0.05) <= stats.binom.ppf(0.995, len(outcome.sound), 0.05)


def test_every_figure_is_valid_and_says_simulated():
    found = estimators.estimate(RANDOM, "phase_coherence")
    for figure in (
        figures.networks([found] * 7),
        figures.curves([estimators.score(found)]),
        figures.trap(noise_traps.own_mean(1)),
    ):
        assert "simulated" in Figure(figure.to_dict()).to_json()
