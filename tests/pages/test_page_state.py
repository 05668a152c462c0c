"""What a page carries from one run to the next, and into a pin."""

from dataclasses import replace

import numpy as np
import pytest

from brainsync_core.checks import robustness
from brainsync_core.errors import BrainSyncError
from brainsync_core.report import findings
from pages import frame
from pages.shell import work


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    monkeypatch.setattr(work, "_QUICK", np.inf)
    monkeypatch.setattr(work, "in_background", lambda tasks: None)


def test_a_pinned_verdict_keeps_its_dissent(tiny, app_test, monkeypatch):
    def variants(comparison, index):
        gone = replace(robustness.Outcome.of(comparison, index), p=0.6)
        return [robustness.Variant("Reference", "as recorded", gone)]

    monkeypatch.setattr(robustness, "variants", variants)
    app = app_test("hypothesis", {"study": str(tiny.folder), "measure": "absolute_power"})
    app.session_state["pin 0"] = True
    monkeypatch.setattr("streamlit.form_submit_button", lambda *_, **__: True)
    app.run()
    (pinned,) = findings.load(app.session_state["address"].one("study"))
    assert "The outcome depends on the reference" in pinned.headlines[0]


def test_a_control_s_change_is_not_blamed_on_a_link_after_a_wait(tiny, app_test, monkeypatch):
    def wait(*_):
        raise BrainSyncError("Not ready.")

    app = app_test("band_power", {"study": str(tiny.folder), "tab": "bands"}).run()
    with monkeypatch.context() as patch:
        patch.setattr(frame.page, "compare", wait)
        app.selectbox("control-other").select("aperiodic_exponent").run()
    assert not app.run().toast
    app.query_params["band"] = "none such"
    assert "tab" in app.run().toast[0].value
