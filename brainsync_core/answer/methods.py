"""How an answer was computed, from the settings really used."""

from collections.abc import Iterator
from dataclasses import replace

from brainsync_core.answer.sentences import design_name
from brainsync_core.cohort import values
from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.quantity import Quantity
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.comparing.matching import CALIPER
from brainsync_core.graphs.thresholds import SWEEP
from brainsync_core.measures import nulls, spectral_shape
from brainsync_core.measures.definition import Measure
from brainsync_core.signals import judging, sources, surrogates
from brainsync_core.signals.cleaning import analysis_rate
from brainsync_core.signals.layout import Layout
from brainsync_core.signals.quality import FAST_OUTLIER, SLOW_OUTLIER
from brainsync_core.stats.corrections import ENTRY_P
from brainsync_core.stats.effects import ALPHA
from brainsync_core.stats.huber import BEND
from brainsync_core.stats.testing import uses_ranks
from brainsync_core.wording import count, listing, seconds_between

_REFERENCES = {
    "average": "referenced to their average",
    "as-recorded": "kept at their recorded reference",
    "csd": "transformed to current source density (spherical splines)",
}
CORRECTIONS = {
    "fdr": "corrected by the Benjamini–Hochberg false discovery rate",
    "holm": "corrected by Holm's method",
    "bonferroni": "corrected by Bonferroni's method",
    "max": "corrected by the largest statistic of each permutation",
    "cluster": "corrected by the mass of clusters of neighbours (Maris and Oostenveld 2007)",
    "nbs": "corrected by the network-based statistic's extent (Zalesky et al. 2010)",
    "none": "not corrected",
}


def cleaning(cohort: Cohort) -> str:
    if cohort.is_table:
        return cohort.held.cleaning if cohort.held else ""
    signals, reference = cohort.settings.signals, cohort.standard.reference
    plans = [member.plan.cleaning for member in cohort.included if member.plan]
    layout = cohort.standard.layout
    in_pieces = layout is not None and layout.shortened
    window = "the cleanest" if signals.start == "cleanest" else f"from {signals.start:g} s on,"
    steps = [
        f"detrended ({'linear' if in_pieces else 'cubic'})",
        "band-passed at {:g}–{:g} Hz with zero phase".format(*signals.passband),
    ]
    if notched := [plan for plan in plans if plan.notch]:
        mains = listing(sorted({hertz for plan in notched for hertz in plan.notch}), last="or")
        steps.append(f"notched at {mains} Hz in {count(len(notched), 'recording')}")
    steps.append(f"resampled to {analysis_rate(signals.passband):g} Hz")
    if cohort.settings.recordings.cleaned:
        text = f"The recordings had been cleaned and exported by BrainSync, and each gave {layout}."
    elif in_pieces:
        text = f"Recordings were {listing(steps)}, with bad data bridged."
    elif cohort.of_trials:
        text = _trials(cohort, steps[not any(plan.detrend for plan in plans) :])
    else:
        text = f"From each recording {window} {cohort.standard.duration:g} s were {listing(steps)}."
    if signals.cleaning == "thorough":
        text += f" {_thorough(cohort)}"
    if signals.half:
        part = "each recording's trials" if cohort.of_trials else "each window"
        text += f" Only the {signals.half} half of {part} was analysed."
    if repaired := [plan for plan in plans if plan.repaired]:
        total = count(sum(len(plan.repaired) for plan in repaired), "bad channel")
        text += f" Spherical splines replaced {total} in {count(len(repaired), 'recording')}."
    if signals.ica:
        text += (
            " Eye components found by FastICA were removed whole, and heart components as their "
            "average beat, where a recording had at least 8 good channels and 20 good seconds."
        )
    if cohort.settings.events.blocks and not cohort.of_trials:
        text += " Each window lay inside one marked block of its condition."
    if signals.reject and signals.cleaning == "light" and not cohort.of_trials:
        text += " Seconds that were outliers below 4 Hz or at 30–48 Hz were marked bad."
    if layout and in_pieces:
        text += f" {_pieces(cohort, layout)}"
    elif marked := sum(bool(plan.bad_spans) for plan in plans):
        text += f" In {count(marked, 'recording')}, bad seconds were left out with a margin."
    how = (
        _REFERENCES[reference]
        if isinstance(reference, str)
        else f"referenced to {listing(reference)}"
    )
    text += f" The {len(cohort.standard.channels)} channels were {how}."
    return f"{text} {_sources(cohort)}" if cohort.inverse else text


def _thorough(cohort: Cohort) -> str:
    factor = judging.STRICTNESS[cohort.settings.signals.strictness]
    plans = [member.plan.cleaning for member in cohort.included if member.plan]
    text = (
        "Channels that were flat, noisy, bridged, popping or unlike any other were marked bad. Eye "
        "components found by FastICA (Hyvärinen 1999) were subtracted below 12 Hz around each "
        f"blink, in {count(sum(bool(plan.components) for plan in plans), 'recording')}."
    )
    if cohort.of_trials:
        return text
    return (
        f"{text} Half-seconds were then left out if any channel had over "
        f"{factor * judging.MOVEMENT:.2g} times its usual amplitude below {judging.SLOW_HERTZ:g} "
        f"Hz or {factor * judging.MUSCLE:.2g} times that above {judging.FAST_HERTZ:g} Hz, or "
        "passed a ceiling."
    )


def _pieces(cohort: Cohort, layout: Layout) -> str:
    plans = [member.plan.cleaning for member in cohort.included if member.plan]
    n_other = sum(len(plan.pieces) != len(plan.layout.lengths) for plan in plans if plan.layout)
    text = f"Since less data raises connectivity, everyone gave {layout} of clean signal"
    text += f" ({count(n_other, 'recording')} in shorter pieces)" * bool(n_other)
    return (
        f"{text}, and power was taken from up to {cohort.settings.signals.duration:g} s. No filter "
        f"or lag reached across a gap. A wavelet's SD was at most {layout.piece / 6:.2g} s, and "
        f"margins at most {layout.piece / 3:.2g} s (for band-passed phases, "
        f"{layout.piece / 6:.2g} s)."
    )


def _sources(cohort: Cohort) -> str:
    name = cohort.settings.signals.inverse
    cited = {"eLORETA": "Pascual-Marqui 2007", "sLORETA": "Pascual-Marqui 2002"}[name]
    return (
        f"Sources were estimated by {name} ({cited}; white noise, assumed signal-to-noise ratio "
        f"{sources.SNR}) at 5,124 dipoles normal to the fsaverage cortex (Fischl et al. 1999), "
        "with "
        "a three-layer boundary-element model of that template's head ({:g}, {:g} and {:g} S/m) "
        "and no subject's own anatomy. They were averaged, with signs aligned, in the 68 regions "
        "of Desikan et al. 2006."
    ).format(*sources.CONDUCTIVITY)


def _trials(cohort: Cohort, steps: list[str]) -> str:
    events, plans = cohort.settings.events, [m.plan for m in cohort.included if m.plan]
    kept = [len(plan.cuts.onsets) for plan in plans if plan.cuts]
    outliers = ""
    if events.reject:
        outliers = (
            f", or if a channel's amplitude below 4 Hz or at 30–48 Hz was over {SLOW_OUTLIER:g} or "
            f"{FAST_OUTLIER:g} times that of the median trial"
        )
    return (
        f"Recordings were {listing(steps)}, and trials taken from "
        f"{seconds_between(*events.window)} around each event. Trials were rejected if they met a "
        f"file's edge, a gap or bad data{outliers}; "
        f"{sum(sum(plan.rejected.values()) for plan in plans):,} were, which left {min(kept)} to "
        f"{max(kept)} in each recording and condition."
    )


def networking(cohort: Cohort, quantity: Quantity, what: str) -> str:
    """Which links `what` was computed on."""
    links = "all links"
    if quantity.density:
        links = f"the strongest {100 * quantity.density:g}% of links"
    elif quantity.of_max:
        links = (
            f"the links that reached {100 * quantity.of_max:g}% of the strongest (the adaptive "
            "threshold of de Tommaso et al.)"
        )
    elif quantity.links == "surrogate":
        links = "the links above their surrogate thresholds"
    elif quantity.links == "sweep":
        links = f"the strongest {SWEEP[0]:.0%}, {SWEEP[1]:.0%}, … {SWEEP[-1]:.0%} of links"
    text = f"Each subject's {what} was computed on {links}, without self-links."
    if quantity.links == "sweep":
        text += " The value is the area under that curve, divided by the range of densities."
    elif quantity.links in ("surrogate", "adaptive"):
        text += " The number of links kept could differ between subjects."
    if quantity.sum_to:
        text += f" Each matrix was first scaled to a sum of {quantity.sum_to:g} (Ricci 2023)."
    return text


def thresholding(cohort: Cohort, measure: Measure) -> str:
    section = measure.null(cohort.settings)
    rule, n = section.threshold, section.surrogates
    if not measure.per_trial:
        return f"Each link's threshold was {surrogates.describe(nulls.null_of(section), rule)}."
    named = {"max": "largest", "2sd": "mean + 2 SD"}
    which = named[rule] if isinstance(rule, str) else f"{rule:g}th percentile"
    return f"Each link's threshold was the {which} of {n} shuffles of the trials."


def measuring(cohort: Cohort, quantity: Quantity) -> str:
    text = cohort.worded(quantity.measure.method(cohort.settings))
    if not cohort.study.values and cohort.is_anchored(quantity.measure.analysis):
        text += (
            " Each person's band edges, other than the passband's own, were multiplied by their "
            f"posterior alpha frequency over {spectral_shape.USUAL_ALPHA:g} Hz."
        )
    if values.needs_thresholds(quantity):
        text += f" {thresholding(cohort, quantity.measure)}"
    if quantity.measure.analysis.trials == "equal":
        text += (
            f" Since their number biases it, everyone gave {cohort.settings.events.trials} trials, "
            "spread evenly over the recording."
        )
    if quantity.during:
        text += f" Values were averaged from {seconds_between(*quantity.during)}."
    if quantity.measure.split == "band" and not cohort.study.values:
        bands = cohort.settings.bands
        used = [quantity.part] if quantity.part else quantity.measure.parts(cohort.settings)
        edges = (f"{name} {bands[name][0]:g}–{bands[name][1]:g} Hz" for name in used)
        text += f" Bands: {listing(edges, most=30)}."
    if quantity.metric:
        text += f" {networking(cohort, quantity, quantity.metric.label)}"
        text += f" {cohort.worded(quantity.metric.method)}".rstrip()
    if quantity.areas:
        nodes = quantity.nodes(cohort).items()
        sets = "; ".join(
            f"{name}: {', '.join(cohort.nodes[i] for i in own)}" for name, own in nodes
        )
        text += f" Values were averaged over sets of {cohort.worded('electrodes')} ({sets})."
    if quantity.change:
        form = "{} over {}, in dB" if quantity.unit == "dB" else "{} minus {}"
        text += f" The value compared was {form.format(*quantity.change)}."
    return text


def _design(comparison: Comparison) -> Iterator[str]:
    question = comparison.question
    if question.moderator:
        yield f"The term tested was the interaction with {question.moderator}."
    if question.test == "robust":
        yield f"Outliers were weighted down by Huber's M-estimator (Huber 1981; k = {BEND})."
    if question.related:
        yield (
            f"People who shared a {question.related} formed a cluster, with CR2 errors and their "
            "small-sample degrees of freedom (Pustejovsky and Tipton 2018)."
        )
    if question.matched:
        yield f"People who shared a {question.matched} were tested as a pair."
    if question.match_on:
        yield (
            f"A subset was matched one to one on {listing(question.match_on)}: exactly on labels, "
            f"and within {CALIPER} SD on amounts, by least total distance."
        )
    if comparison.is_by_place:
        yield f"Values were averaged over each of {listing(question.levels)}."


def testing(comparison: Comparison) -> str:
    question, design = comparison.question, comparison.design
    scale = " on logarithms" if comparison.quantity.skewed else ""
    test = comparison.test_name + ("" if uses_ranks(design, question.test) else scale)
    adjusted = f", adjusted for {listing(question.covariates)}" if question.covariates else ""
    text = f"The subject was the unit of a two-sided {test}{adjusted} ({design_name(comparison)}). "
    text += "".join(f"{each} " for each in _design(comparison))
    if (n_tests := len(comparison.table)) == 1:
        text += f"There was one test, with α = {ALPHA}."
    else:
        text += (
            f"The {n_tests:,} p-values of this question were "
            f"{CORRECTIONS[question.correction]}, with α = {ALPHA}."
        )
    if permuted := comparison.permuted:
        moved = {
            "permutations": " of the residuals (Freedman and Lane 1983)" * (not design.is_plain),
            "bootstrap draws": " of subjects' pooled residuals, scaled to each group's spread,",
        }.get(permuted.how, " (De Santis et al. 2025)")
        text += (
            f" {'All ' if permuted.exact else ''}{permuted.n:,} {permuted.how}{moved} were used."
        )
    if question.correction in ENTRY_P:
        text += (
            f" Rows joined a cluster at p < {question.cluster_p or ENTRY_P[question.correction]:g}."
        )
    if (
        len(comparison.samples) > 2
        and not question.moderator
        and comparison.table["significant"].any()
    ):
        name = comparison.pairs([0])[0]
        text += f" Where the test was significant, pairs of levels were compared by {name}."
    names = {
        "g": "Hedges' g",
        "r": "correlations" if design.is_plain else "partial correlations",
        "η²": "partial η²",
    }
    return f"{text} Effects are {names[design.effect]}{scale}, with uncorrected 95% intervals."


def paragraphs(comparison: Comparison) -> list[str]:
    cohort = comparison.cohort
    quantity = comparison.quantity
    quantity = replace(quantity, areas=(), targets=()) if comparison.is_by_place else quantity
    return [cleaning(cohort), measuring(cohort, quantity), testing(comparison)]
