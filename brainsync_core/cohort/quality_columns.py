"""Each recording's quality, as columns to compare by, to adjust for, or to keep a subset by."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from brainsync_core.cohort.member import Member
from brainsync_core.cohort.shared_settings import Standard
from brainsync_core.signals import quality

LABELS = {
    "recording_seconds": "recording length",
    "used_seconds": "seconds kept",
    "artefact_seconds": "artefact load",
    "rejected_percent": "the share of seconds left out",
    "bad_channel_count": "bad channels",
    "mains_db": "mains noise",
    "muscle_db": "steady muscle",
    "amplitude_db": "amplitude scale",
    "sampling_rate": "sampling rate",
    "original_reference": "original reference",
    "trial_count": "trials kept",
}
"""As each reads in a sentence."""


def of(members: Sequence[Member], standard: Standard) -> pd.DataFrame:
    table = pd.DataFrame([_row(member, standard) for member in members], columns=list(LABELS))
    kinds = dict.fromkeys(LABELS, float) | {"sampling_rate": object, "original_reference": object}
    return table.astype(kinds).round(3)


def _row(member: Member, standard: Standard) -> dict[str, Any]:
    survey, own, plan = member.survey, member.assessed, member.plan
    if not (survey and own and plan):
        return member.held.quality if member.held else {}
    mains = [quality.mains_db(survey, hertz) for hertz in quality.MAINS]
    return {
        "recording_seconds": survey.duration,
        "used_seconds": plan.seconds_kept,
        "artefact_seconds": plan.artefact_seconds,
        "rejected_percent": 100 * own.share_left_out,
        "bad_channel_count": len(plan.bad_channels),
        "mains_db": np.fmax.reduce(mains),
        "muscle_db": quality.muscle_db(survey, standard.positions),
        "amplitude_db": 20 * np.log10(quality.scale(survey) or np.nan),
        "sampling_rate": f"{survey.sfreq:.4g} Hz",
        "original_reference": survey.reference or "not stated",
        "trial_count": len(plan.cuts.onsets) if plan.cuts else np.nan,
    }
