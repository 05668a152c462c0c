"""The dashboard under a crowd, and killed in mid-run."""

import psutil
from playwright.sync_api import expect

import brainsync_core as bs
from benchmarks import driving, scale
from brainsync_core.work import store


def test_ten_browsers_get_the_undisturbed_answer_after_the_server_was_killed(
    new_tab, tmp_path, monkeypatch
):
    study, home = scale.cohort(tmp_path / "study", 30), tmp_path / "home"
    asked = {"study": study, "measure": "effective_phase_coherence", "band": "alpha"}
    asked["set"] = "coherence.surrogates=9"

    def stored():
        return {path: path.stat().st_ino for path in home.rglob(f"*{store.SUFFIX}")}

    def serving(port):
        command = [*driving.BRAINSYNC, str(study), "--no-browser", "--port", str(port)]
        return driving.serving(command, port, tmp_path, {"BRAINSYNC_HOME": str(home)})

    with serving(port := driving.free_port()) as server:
        first = new_tab().open("coherence", f"http://localhost:{port}", **asked)
        while len(finished := stored()) < 64:
            first.page.wait_for_timeout(20)
        workers = psutil.Process(server.pid).children()
        server.kill()
        first.page.close()
    psutil.wait_procs(workers, timeout=5)
    assert len(finished) < 90

    with serving(port := driving.free_port()):
        tabs = [new_tab().open("coherence", f"http://localhost:{port}", **asked) for _ in range(10)]
        for tab in tabs:
            expect(tab.answer).to_contain_text("n = 15 and 15")
        said = [tab.answer.text_content() for tab in tabs]
    assert finished.items() <= stored().items()
    assert "Traceback" not in (tmp_path / "server.log").read_text()

    monkeypatch.setenv("BRAINSYNC_HOME", str(tmp_path / "undisturbed"))
    study = bs.open_study(study, settings={"coherence.surrogates": 9})
    summary = bs.compare(study, asked["measure"], by="group", band="alpha").summary
    assert all(summary in each for each in said)
    for path in (tmp_path / "undisturbed").rglob(f"*{store.SUFFIX}"):
        assert (home / path.relative_to(tmp_path / "undisturbed")).read_bytes() == path.read_bytes()
