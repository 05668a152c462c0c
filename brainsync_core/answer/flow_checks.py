"""Whether a difference in flow may be only mixing, unequal noise or a model that does not fit."""

from dataclasses import dataclass

from scipy import special

from brainsync_core.errors import BrainSyncError
from brainsync_core.measures.catalogue import family_of
from brainsync_core.pipeline import flow, naming
from brainsync_core.pipeline.comparison import Comparison
from brainsync_core.stats.effects import ALPHA
from brainsync_core.wording import count, listing

_MOST_NOT_WHITE = 0.1


@dataclass(frozen=True)
class Check:
    passed: bool
    head: str
    text: str


def _is_flow(comparison: Comparison) -> bool:
    return family_of(comparison.quantity.measure.name) == "information_flow"


def time_reversal(comparison: Comparison) -> Check | None:
    """None where no link is significant, or the measure is the check itself."""
    applies = _is_flow(comparison) and "source" in comparison.dims
    if not applies or comparison.quantity.measure.name == flow.REVERSED:
        return None
    if not (n := int(comparison.table["significant"].sum())):
        return None
    try:
        found = flow.backed_by_reversal(comparison)
    except BrainSyncError as error:
        return Check(False, "Time reversal could not be checked.", str(error))
    rows = {int(row) for row in found.index[found]}
    # Links are not independent, so this tail is a rule of thumb and is never shown as a p.
    beyond_chance = bool(rows) and special.bdtrc(len(rows) - 1, n, ALPHA) < ALPHA * 1.001
    places = naming.places(comparison)
    backed = dict.fromkeys(places[row] for row in comparison.ranking if row in rows)
    tally = f"Time reversal backs {len(rows) or 'none'} of {count(n, 'significant test')}."
    way = "" if comparison.design.effect == "η²" else "same direction, "
    return Check(
        bool(beyond_chance),
        tally if beyond_chance else f"This flow may be only mixing or unequal noise. {tally}",
        f"Time-reversed Granger causality differs too ({way}uncorrected p < {ALPHA}) at "
        f"{listing(backed, most=12) or 'no such link'}. A true lag reverses with time; volume "
        "conduction, the reference and unequal noise do not, so they may explain any other link. "
        "The check is linear, spans all frequencies and misses an equal change in both directions, "
        "so its silence does not refute a link. Nor does it rule out a shared driver.",
    )


def models(comparison: Comparison) -> Check | None:
    """None for a measure that does not rest on an autoregressive model."""
    if not _is_flow(comparison) or comparison.quantity.measure.section != "granger":
        return None
    try:
        found = flow.model_checks(comparison)
    except BrainSyncError as error:
        return Check(False, "The models could not be checked.", str(error))
    levels = found.groupby("level", sort=False)["not_white"].mean()
    unstable = found["file"][found["unstable"] > 0]
    shares = listing((f"{share:.0%} in {level}" for level, share in levels.items()), most=8)
    faults, text = [], f"Of the pairwise models, the share with residuals not white is {shares}."
    if levels.max() > _MOST_NOT_WHITE:
        faults.append("leave structure in their residuals")
        text += " What a model misses can pass for flow: see whether a higher order changes this."
    if len(unstable):
        faults.append("are unstable or singular")
        text += f" Models are unstable or singular in {listing(unstable)}."
    head = f"Some models {listing(faults)}." if faults else "The pairwise models pass their checks."
    return Check(not faults, head, text + " All are stable." * unstable.empty)


def hint(comparison: Comparison) -> str | None:
    """The checks that failed, as a note that travels with the answer."""
    checks = (time_reversal(comparison), models(comparison))
    return " ".join(f"{c.head} {c.text}" for c in checks if c and not c.passed) or None
