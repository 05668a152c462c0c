"""Phase–amplitude coupling: the modulation index (Tort et al. 2010), and its comodulogram."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from scipy import special

from brainsync_core.arrays import BoolArray, FloatArray, IntArray, blocks, by_rows
from brainsync_core.errors import BrainSyncError
from brainsync_core.measures import nulls
from brainsync_core.measures.coupling import Rhythms, kept_samples
from brainsync_core.measures.definition import Analysis, Arrays, Measure, labelled
from brainsync_core.signals import phases, surrogates
from brainsync_core.signals.signal import Signal
from brainsync_core.signals.surrogates import Null
from brainsync_core.study.settings import Settings
from brainsync_core.wording import listing

BINS = 18
MAP_SHIFTS = 99
_LABEL = "the modulation index"
_NAME, _DIMS = "modulation_index", ("component", "source", "target")


def modulation_index(phase: FloatArray, amplitude: FloatArray) -> FloatArray:
    """From (n_phases, n_times) and (n_amplitudes, n_times), to (n_phases, n_amplitudes)."""
    return _index(_bins(phase), amplitude)


def _bins(phase: FloatArray) -> IntArray:
    return by_rows(
        lambda some: (np.floor(some * (BINS / (2 * np.pi))).astype(int) % BINS).astype(np.int8),
        phase,
    )


def _index(bins: IntArray, amplitude: FloatArray) -> FloatArray:
    sums, counts = np.zeros((len(bins), BINS, len(amplitude))), np.zeros((len(bins), BINS, 1))
    for times in blocks(bins.shape[1], BINS):
        for row, own in enumerate(bins[:, times]):
            members = own == np.arange(BINS, dtype=np.int8)[:, None]
            sums[row] += members.astype(float) @ amplitude[:, times].T
            counts[row] += np.count_nonzero(members, axis=1, keepdims=True)
    with np.errstate(invalid="ignore"):  # a flat channel has no index
        means = sums / counts
        shares = means / means.sum(axis=1, keepdims=True)
    return special.rel_entr(shares, 1 / BINS).sum(axis=1) / np.log(BINS)


def _shifted(phase: FloatArray, amplitude: FloatArray, n: int) -> Iterator[FloatArray]:
    bins = _bins(phase)
    for shift in surrogates.shifts(phase.shape[1], n):
        yield _index(bins, np.roll(amplitude, shift, axis=1))


def _drivers(data: FloatArray, like: Signal, rhythms: Rhythms, kept: BoolArray) -> FloatArray:
    """Every channel's phase in the first band, then in the second."""
    return np.concatenate(
        [
            phases.analytic_at(data, like.sfreq, band, like.seams, kept, np.angle)
            for _, band in rhythms.drivers
        ]
    )


def _parts(signal: Signal, rhythms: Rhythms) -> tuple[FloatArray, FloatArray, BoolArray]:
    kept = kept_samples(signal, rhythms.margin, _LABEL)
    amplitude = phases.analytic_at(
        signal.data, signal.sfreq, rhythms.target, signal.seams, kept, np.abs
    )
    return _drivers(signal.data, signal, rhythms, kept), amplitude, kept


def _modulation(signal: Signal, rhythms: Rhythms, rng: np.random.Generator) -> Arrays:
    phase, amplitude, _ = _parts(signal, rhythms)
    return {_NAME: _named(modulation_index(phase, amplitude), signal, rhythms)}


def _named(index: FloatArray, signal: Signal, rhythms: Rhythms) -> xr.DataArray:
    n = len(signal.ch_names)
    return labelled(index.reshape(-1, n, n), signal, *_DIMS, component=rhythms.names)


def _surrogates(signal: Signal, options: tuple[Rhythms, Null], rng: np.random.Generator) -> Arrays:
    """Surrogate phases against the real amplitudes, which also breaks a channel's own link."""
    rhythms, null = options
    phase, amplitude, kept = _parts(signal, rhythms)
    if null.kind == "shift":
        draws = list(_shifted(phase, amplitude, null.n))
    else:
        if null.kind == "cycle":
            rows = np.unwrap(phase)
            drawn = (
                np.array([row[surrogates.cycle_order(row, rng)] for row in rows])
                for _ in range(null.n)
            )
        else:
            stand_ins = surrogates.stand_ins(signal, null, rng)
            drawn = (_drivers(data, signal, rhythms, kept) for data in stand_ins)
        draws = [modulation_index(each, amplitude) for each in drawn]
    like = _named(draws[0], signal, rhythms)
    return {_NAME: nulls.with_draws(like, [each.reshape(like.shape) for each in draws])}


def _comodulogram(
    signal: Signal, options: tuple[tuple[float, float], str, str], _: np.random.Generator
) -> Arrays:
    (low, high), source, target = options
    slow = np.arange(max(2.0, np.ceil(low) + 1), 13.0)
    fast = np.arange(6.0, high, max(2, round(high / 25)))
    # An amplitude band must hold both sidebands, and stay clear of the phase's own band.
    reach = slow[:, None] + 1
    usable = (fast - reach >= reach) & (fast + reach <= high)
    if not usable.any():
        raise BrainSyncError(
            f"The passband ({low:g}–{high:g} Hz) has no room for a slow phase and the sidebands "
            "of a fast amplitude. Widen signals.passband, to [0.8, 48] for example."
        )
    rows, columns = usable.any(axis=1), usable.any(axis=0)
    slow, fast, usable = slow[rows], fast[columns], usable[rows][:, columns]
    kept, rate = (
        kept_samples(signal, max(phases.EDGE_PERIODS / (slow[0] - 1), 2), _LABEL),
        signal.sfreq,
    )
    one, other = (signal.data[[signal.ch_names.index(name)]] for name in (source, target))
    found = np.full((1 + MAP_SHIFTS, *usable.shape), np.nan)
    for row, centre in enumerate(slow):
        phase = np.angle(phases.analytic(one, rate, (centre - 1, centre + 1), signal.seams))[
            :, kept
        ]
        bands = [(each - centre - 1, each + centre + 1) for each in fast[usable[row]]]
        amplitude = np.abs(
            [phases.analytic(other, rate, band, signal.seams)[0, kept] for band in bands]
        )
        draws = [modulation_index(phase, amplitude), *_shifted(phase, amplitude, MAP_SHIFTS)]
        found[:, row, usable[row]] = np.concatenate(draws)
    # Cells differ in what chance gives them, so each is scaled before the map's largest is taken.
    scaled = found / found.mean(axis=0)
    limit = surrogates.threshold(scaled[1:, usable].max(axis=1), 95)
    coords = {"phase": slow, "amplitude": fast}
    return {
        "comodulogram": xr.DataArray(found[0], coords, list(coords)),
        "passed": xr.DataArray(scaled[0] > limit, coords, list(coords)),
    }


def _method(settings: Settings) -> str:
    drivers, target = (
        listing(f"{name} ({low:g}–{high:g} Hz)" for name, (low, high) in bands.items())
        for bands in (settings.coupling.drivers, settings.coupling.target)
    )
    return (
        "Phases and amplitudes came from zero-phase Butterworth filters and the Hilbert transform. "
        f"For each ordered pair of channels, the amplitude of the target's {target} was averaged "
        f"in {BINS} bins of the phase of the source's {drivers}. The modulation index is that "
        f"distribution's Kullback–Leibler distance from uniform, divided by log {BINS} "
        "(Tort et al. 2010)."
    )


COMODULOGRAM = Analysis(
    "comodulogram",
    1,
    lambda settings: settings.signals.passband,
    _comodulogram,
    seconds=1.5,
    amount="any",
)
"""On a source and a target."""

MEASURES = (
    Measure(
        name=_NAME,
        label="modulation index",
        dims=_DIMS,
        unit="",
        limits=(0, 1),
        explanation="How much the fast rhythm's amplitude at one electrode depends on a slow "
        "rhythm's phase at another. Noise gives a value above zero, larger in less data, and so "
        "does any sharp-edged slow wave. It does not show which of the two is the cause.",
        method=_method,
        analysis=Analysis(
            "modulation index", 1, Rhythms.of, _modulation, seconds=0.08, pairwise=True
        ),
        parts=lambda settings: list(settings.coupling.drivers),
        surrogates=Analysis(
            "modulation index surrogates",
            1,
            lambda settings: (Rhythms.of(settings), nulls.null_of(settings.coupling)),
            _surrogates,
            seconds=0.8,
        ),
        section="coupling",
        directed=True,
        self_links=True,
        skewed=True,
        needs_sidebands=True,
    ),
)
