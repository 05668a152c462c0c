"""Permutation corrections beside MNE's and bctpy's, on simulated values."""

from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout
from io import StringIO
from multiprocessing import get_context

import bct
import mne
import numpy as np
from scipy import sparse, stats

from benchmarks.measuring import Result, speed_up
from benchmarks.memory import peak_megabytes
from brainsync_core.arrays import FloatArray, IntArray
from brainsync_core.comparing import adjacency
from brainsync_core.stats import testing
from brainsync_core.stats.design import Design
from brainsync_core.stats.permutation import permute
from brainsync_core.study.channels import standard_positions

N_NODES, N_BANDS = 64, 5


def _positions() -> FloatArray:
    return standard_positions(mne.channels.make_standard_montage("biosemi64").ch_names)


def _links(n_bands: int, n_nodes: int) -> tuple[dict[str, range], IntArray]:
    labels = {"band": range(n_bands), "source": range(n_nodes), "target": range(n_nodes)}
    return labels, np.flatnonzero(np.triu(np.ones((n_bands, n_nodes, n_nodes)), 1))


def _noise(*shape: int) -> FloatArray:
    return np.random.default_rng(0).normal(size=shape)


def network() -> Result:
    n_nodes, most, design = 19, 500, Design(40, groups=np.repeat([0, 1], 20))
    y, (one, other) = _noise(40, 1, 171), np.triu_indices(n_nodes, 1)
    y[:20, :, :10] += 1
    square = np.zeros((n_nodes, n_nodes, 40))
    square[one, other] = square[other, one] = y[:, 0].T
    connect = adjacency.by_shared_nodes(*_links(1, n_nodes))
    with redirect_stdout(StringIO()):  # bctpy prints its progress even when told not to
        return speed_up(
            lambda: permute(y, design, "anova", most=most, connect=connect, entry_p=0.01),
            lambda: bct.nbs_bct(square[..., :20], square[..., 20:], stats.t.isf(0.005, 38), most),
        )


def max_statistic() -> Result:
    y = _noise(40, 2, N_BANDS * N_NODES)
    return speed_up(
        lambda: permute(y, Design(40, 2), "anova", most=5000),
        lambda: mne.stats.permutation_t_test(y[:, 0] - y[:, 1], 5000, verbose=False),
    )


def cluster() -> Result:
    y, positions = _noise(40, 2, N_BANDS * N_NODES), _positions()
    labels = {"band": range(N_BANDS), "node": range(N_NODES)}
    connect = adjacency.by_neighbours(
        labels, np.arange(y.shape[-1]), adjacency.neighbours(positions), undirected=False
    )
    near = sparse.coo_array(adjacency.neighbours(positions))
    change = (y[:, 0] - y[:, 1]).reshape(40, N_BANDS, N_NODES)
    return speed_up(
        lambda: permute(y, Design(40, 2), "anova", most=1000, connect=connect),
        lambda: mne.stats.permutation_cluster_1samp_test(
            change, stats.t.isf(0.025, 39), 1000, adjacency=near, verbose=False
        ),
    )


def peak() -> Result:
    """A fresh process tests every link of 64 channels in 5 bands, on 200 subjects."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        before, after = pool.submit(_correct_every_way).result()
    return Result(after, f"{before:.0f} MB of it before any work")


def _correct_every_way() -> tuple[float, float]:
    before, (labels, cells) = peak_megabytes(), _links(N_BANDS, N_NODES)
    y, design = _noise(200, 1, len(cells)), Design(200, groups=np.repeat([0, 1], 100))
    testing.run(y, design, "rank")
    testing.effect_size(y, design, "rank")
    for connect in (
        None,
        adjacency.by_shared_nodes(labels, cells),
        adjacency.by_neighbours(labels, cells, adjacency.neighbours(_positions()), undirected=True),
    ):
        permute(y, design, "rank", most=5000, connect=connect)
    return before, peak_megabytes()
