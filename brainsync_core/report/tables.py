"""Tables for R, JASP, SPSS and spreadsheets: plain names, and no cell that is a formula."""

import io
import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from itertools import compress
from string import ascii_lowercase

import numpy as np
import pandas as pd
from xlsxwriter import Workbook

from brainsync_core.cohort.cohort import Cohort
from brainsync_core.cohort.quantity import Quantity
from brainsync_core.comparing.comparison import Comparison
from brainsync_core.comparing.sampling import level_names
from brainsync_core.comparing.subject_values import Export, export
from brainsync_core.errors import BrainSyncError

_RESERVED = re.compile(
    "all|and|by|eq|ge|gt|le|lt|ne|not|or|to|with"  # SPSS
    "|break|else|false|for|function|if|in|inf|na|nan|next|null|repeat|true|while",  # R
    re.IGNORECASE,
)
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")
_LONGEST_NAME, _SHEET = 64, (1_048_575, 16_384)


def _spelt(letter: str) -> str:
    words = unicodedata.name(letter, "").lower().split()
    return f"_{words[-1]}_" if words[:1] == ["greek"] else letter


def plain_names(names: Iterable[object]) -> list[str]:
    """Letters, digits and underscores, from a letter on, and distinct whatever the case."""
    found: dict[str, str] = {}
    for given in names:
        text = str(given).replace("→", "_to_").replace("−", "_minus_")
        letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
        stem = re.sub("[^A-Za-z0-9]+", "_", "".join(map(_spelt, letters))).strip("_")
        if not stem[:1].isalpha() or _RESERVED.fullmatch(stem):
            stem = f"x_{stem}"
        name, number = stem[:_LONGEST_NAME].rstrip("_"), 1
        while name.lower() in found:
            number += 1
            name = f"{stem[: _LONGEST_NAME - 7].rstrip('_')}_{number}"
        found[name.lower()] = name
    return list(found.values())


def _with_people(cohort: Cohort, table: pd.DataFrame) -> pd.DataFrame:
    """Each column that has one value a subject, placed after `subject`."""
    people = cohort.table.drop(columns=["condition", *cohort.quality]).groupby("subject")
    own = people.first().loc[:, people.nunique().max() <= 1]
    own = own.rename(columns=lambda name: f"participant_{name}" if name in table else name)
    beside = own.loc[table["subject"]].reset_index()
    return pd.concat([beside, table.drop(columns="subject")], axis=1)


def _saying(table: pd.DataFrame, quantity: Quantity, **more: object) -> pd.DataFrame:
    """With columns at the end that say what it holds, by which it also reads back as a study."""
    about = {
        "measure": quantity.measure.name,
        "quantity": replace(quantity, part=None).label,
        "unit": quantity.unit,
        "metric": quantity.metric and quantity.metric.label,
        "density": quantity.density and f"{quantity.density:.0%}",
    }
    return table.assign(**{k: v for k, v in (about | more).items() if v and k not in table})


def tests(comparison: Comparison) -> pd.DataFrame:
    question = comparison.question
    levels = zip(ascii_lowercase, comparison.samples, strict=False)
    return _saying(
        comparison.table,
        comparison.quantity,
        **{f"level_{letter}": sample.level for letter, sample in levels},
        covariates=", ".join(question.covariates),
        moderator=question.moderator,
        subset=", ".join(question.where),
        test=comparison.test_name,
        correction=question.correction,
    )


def compared(comparison: Comparison) -> Export:
    """The values of those who were compared, and of nobody else."""
    question, people = comparison.question, set(comparison.people)
    found = export(comparison.cohort, question, thresholds=False)
    only = question.levels if question.by == "condition" else found.conditions
    kept = [subject in people and condition in only for subject, condition in found.repeats]
    return replace(
        found,
        repeats=dict(compress(found.repeats.items(), kept)),
        baselines=list(compress(found.baselines, kept)),
        conditions=[each for each in found.conditions if each in only],
    )


def stem(comparison: Comparison, which: str) -> str:
    """A file's name. The measure comes first, where a table that is read back looks for it."""
    question, density = comparison.question, comparison.quantity.density
    words = [question.part, question.metric, density and f"density {density:g}", *question.change]
    words.append(" vs ".join(level_names(question)) if question.levels else question.by)
    words += [f"adjusted for {' '.join(question.covariates)}"] * bool(question.covariates)
    unit = comparison.quantity.unit.replace("µ", "u").replace("²", "2")
    named = [re.sub(r"[^\w.]+", "_", str(each))[:40] for each in (*words, unit) if each]
    return "-".join([question.measure, *named, which])


def long(cohort: Cohort, values: Export) -> pd.DataFrame:
    return _saying(_with_people(cohort, values.table()), values.quantity)


def wide(cohort: Cohort, values: Export) -> pd.DataFrame:
    """One row a subject, and a column for each condition, band and place."""
    table, dims = values.table(), list(values.layers["value"].rows)
    where = table[["condition", *dims]].astype(str)
    rows, subjects = pd.factorize(table["subject"])
    columns, places = pd.factorize(pd.MultiIndex.from_frame(where))
    parts = [pd.DataFrame({"subject": subjects})]
    for layer in values.layers:
        cells = np.full((len(subjects), len(places)), np.nan)
        cells[rows, columns] = table[layer]
        prefix = "" if layer == "value" else layer
        names = ["_".join(filter(None, [prefix, *each])) or layer for each in places]
        parts.append(pd.DataFrame(cells, columns=names))
    conditions = " | ".join(values.conditions)
    return _saying(
        _with_people(cohort, pd.concat(parts, axis=1)), values.quantity, conditions=conditions
    )


def _inert(cell: object) -> object:
    risky = isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if risky else cell


def as_csv(table: pd.DataFrame) -> bytes:
    """CSV cannot mark a cell as text, so what looks like a formula follows an apostrophe."""
    table = table.set_axis(plain_names(table.columns), axis=1)
    words = table.select_dtypes(exclude=["number", "bool"])
    return (
        table.assign(**{name: words[name].map(_inert) for name in words})
        .to_csv(index=False)
        .encode()
    )


def require_fit(table: pd.DataFrame) -> None:
    if any(size > most for size, most in zip(table.shape, _SHEET, strict=True)):
        raise BrainSyncError(
            "{:,} rows of {:,} columns are more than an Excel sheet holds. Choose CSV, or one "
            "band.".format(*table.shape)
        )


def as_xlsx(table: pd.DataFrame) -> bytes:
    require_fit(table)
    with Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.freeze_panes(1, 0)
        for column, name in enumerate(plain_names(table.columns)):
            sheet.write_string(0, column, name)
            for row, cell in enumerate(table.iloc[:, column].tolist(), 1):
                if isinstance(cell, bool):
                    sheet.write_boolean(row, column, cell)
                elif isinstance(cell, int | float) and math.isfinite(cell):
                    sheet.write_number(row, column, cell)
                elif not pd.isna(cell):
                    sheet.write_string(row, column, str(cell))
    return file.getvalue()
