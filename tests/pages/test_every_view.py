"""Every choice that a page offers is taken once, each under the next of several designs."""

from itertools import cycle

import numpy as np
import pytest
from plotly.graph_objects import Figure
from scipy.io import savemat

from benchmarks.workload import background
from brainsync_core.study import studyfile
from pages.shell import controls, navigation, work

CHANNELS = ["F3", "F4", "C3", "C4", "O1", "O2"]
DESIGNS = [
    {"by": "group", "levels": ["A", "control"]},
    {"by": "condition"},
    {"by": "group", "change": ["task", "rest"]},
    {"by": "age"},
    {"by": "group", "covariate": "age", "regions": "lobes"},
]
SIDEBAR = {"by", "correction", "test", "regions", "recording"}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder, rows = tmp_path_factory.mktemp("study"), ["subject,group,age"]
    for number in range(6):
        rows.append(f"s{number},{['A', 'B', 'control'][number % 3]},{20 + number**2}")
        for index, condition in enumerate(("rest", "task")):
            data = background(6, 24, 128, seed=2 * number + index)
            savemat(
                folder / f"s{number}_{condition}.mat",
                {"x": data + 0.5 * np.roll(data, (1, 2), (0, 1))},
            )
    (folder / "people.csv").write_text("\n".join(rows))
    marks = [
        f"s{number},{at},{('go', 'stop')[at % 2]}" for number in range(6) for at in range(3, 21)
    ]
    marks = [mark.replace(",", ",task,", 1) for mark in marks]
    (folder / "events.csv").write_text("\n".join(["subject,condition,onset,label", *marks]))
    stated = {"sfreq": 128, "unit": "uV", "channel_names": CHANNELS}
    few = {section: {"surrogates": 2} for section in ("coherence", "coupling", "granger")}
    few["events"] = {
        "sheet": "events.csv",
        "conditions": {"go": "task", "stop": "rest"},
        "window": [-1, 1],
        "step": 0.25,
        "frequency": 12,
        "surrogates": 2,
    }
    recordings = {"pattern": "{subject}_{condition}.mat", **stated}
    studyfile.write(
        folder / "study.toml", {"participants": "people.csv", "recordings": recordings, **few}
    )
    return str(folder)


@pytest.fixture
def visit(study, app_test, monkeypatch, caplog):
    """Open a view, and return the choices that it offers, or else what went wrong."""
    offered, choose = {}, controls.choice

    def noting(label, name, options, *more, **style):
        offered[name] = list(options)
        return choose(label, name, options, *more, **style)

    monkeypatch.setattr(controls, "choice", noting)
    monkeypatch.setattr(work, "_QUICK", np.inf)
    monkeypatch.setattr(work, "in_background", lambda tasks: None)

    def run(page, view):
        offered.clear()
        caplog.clear()
        app = app_test(page, {"study": study, "permutations": "100", **view}).run()
        faults = [each.value for each in (*app.error, *app.exception)]
        assert not faults, f"{page} {view}\n{caplog.text}"
        for drawn in app.session_state["drawn"].values():
            Figure(drawn.figure.to_dict())  # Plotly's own check of every property
        return {name: options for name, options in offered.items() if name not in SIDEBAR}

    return run


@pytest.mark.parametrize(
    "page", [name for name in navigation.PAGES if name not in ("open_study", "findings", "values")]
)
def test_no_choice_on_a_page_leads_to_a_fault(page, visit):
    designs, waiting, taken = cycle(DESIGNS), [{}], set()
    while waiting:
        view = waiting.pop()
        for name, options in visit(page, next(designs) | view).items():
            if name not in ("band", "component", "frequency") and len(options) <= 45:
                new = [each for each in options[1:] if (name, each) not in taken]
                taken.update((name, each) for each in options)
                waiting += [view | {name: each} for each in new]
    assert taken or page == "overview"


@pytest.mark.parametrize(
    ("page", "view"),
    [
        ("overview", {}),
        ("values", {"moderator": "age_months"}),
        ("values", {"against": "1"}),
        ("hypothesis", {"covariate": "sex"}),
    ],
)
def test_a_table_of_values_has_its_own_pages(page, view, app_test, real_data):
    app = app_test(page, {"study": str(real_data / "autism-values/children.csv"), **view}).run()
    assert not app.error and not app.exception
    assert app.session_state["drawn"]
