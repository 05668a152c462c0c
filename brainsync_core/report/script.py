"""A Python script that asks each finding's question again. Users' text enters only as literals."""

import textwrap

import numpy as np

from brainsync_core.report import methods
from brainsync_core.report.contents import Report
from brainsync_core.report.finding import NUMBERS, Finding

_OPENING = '''"""Computes each finding again, and compares it with the pinned numbers.

{versions}
"""

import math
import sys

import brainsync_core as bs

STUDY = {source!r}  # change this if the study has moved


def show(title, answer, at, pinned, within=1e-6):
    """Print the answer and its row `at`. Return whether that row is as pinned."""
    print(title, answer.summary, *answer.notes, sep="\\n")
    rows = answer.table
    for column, label in at.items():
        rows = rows[rows[column] == label]
    if rows.empty:
        print("DIFFERS: the pinned row is no longer tested.\\n")
        return False
    print("At", ", ".join(map(str, at.values())) or "the only row")
    same = True
    for name, then in pinned.items():
        now = float(rows[name].iloc[0])
        agrees = not math.isfinite(now) if then is None else math.isclose(now, then, rel_tol=within)
        print(f"  {{name}} = {{now:.6g}}" + ("" if agrees else f" (pinned: {{then}})"))
        same &= agrees
    print("Same as pinned.\\n" if same else "DIFFERS from what was pinned.\\n")
    return same


def show_whole(title, answer, pinned):
    """Print the answer. Return whether its table's length and sums are as pinned."""
    print(title, answer.summary, *answer.notes, sep="\\n")
    table = answer.table
    now = {{name: len(table) if name == "rows" else table[name].abs().sum() for name in pinned}}
    same = all(math.isclose(now[name], then, rel_tol=1e-6) for name, then in pinned.items())
    print("Same as pinned.\\n" if same else "DIFFERS from what was pinned.\\n")
    return same


def main():
    study = bs.open_study(STUDY)
    same = []
'''
_CLOSING = """    return 0 if all(same) else 1


if __name__ == "__main__":
    sys.stdout.reconfigure(encoding="utf-8")
    try:
        sys.exit(main())
    except bs.BrainSyncError as error:
        sys.exit(str(error))
"""


def _step(title: str, finding: Finding) -> str:
    asked, columns = finding.asked, finding.columns
    if asked is None or not columns or not finding.is_test:
        return f"print({title!r})\nprint('A picture, with no test to repeat.\\n')\n"
    asking = f"title = {title!r}\nanswer = {asked.python_call('study')}\n"
    if asked.call not in ("compare", "hypothesis"):
        sums = finding.table.select_dtypes("number").abs().sum()
        totals = {"rows": len(finding.table), **sums[np.isfinite(sums)].to_dict()}
        return f"{asking}same.append(show_whole(title, answer, {totals!r}))\n"
    dims = list(columns)[: len(finding.at)]
    labels = [[str(columns[name][row]) for name in dims] for row in range(len(finding.table))]
    row = labels.index(finding.at) if finding.at in labels else 0
    at = {name: columns[name][row] for name in dims}
    pinned = {name: columns[name][row] for name in NUMBERS if name in columns}
    # A number that is not finite has no literal.
    pinned = {
        name: x if x is not None and abs(x) < float("inf") else None for name, x in pinned.items()
    }
    listed = "".join(f"    {name!r}: {value!r},\n" for name, value in pinned.items())
    # On a dense cap a few links may be computed apart from the rest, and then round differently.
    within = ", within=1e-4" * bool(asked.place)
    return (
        f"{asking}pinned = {{\n{listed}}}\nsame.append(show(title, answer, {at!r}, "
        f"pinned{within}))\n"
    )


def as_script(report: Report) -> bytes:
    versions = textwrap.fill(f"Written by {methods.installed()}.", 96)
    steps = [_step(f"{n}. {each.title}", each) for n, each in enumerate(report.findings, 1)]
    lines = "\n".join(methods.table_as_text(report)).splitlines()
    first = "".join(f"    print({line!r})\n" for line in lines)
    body = "".join(f"\n{textwrap.indent(step, '    ')}" for step in steps)
    opening = _OPENING.format(versions=versions, source=report.source)
    return f"{opening}{first}{body}\n{_CLOSING}".encode()
