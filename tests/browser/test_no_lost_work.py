"""Corrections and pins outlast a colleague, a restart and a renamed folder."""

from playwright.sync_api import expect

import brainsync_core as bs


def test_two_users_a_restart_and_a_renamed_folder_lose_nothing(new_tab, serve, tiny, empty_home):
    ann, ben = new_tab(), new_tab()
    work = ((ann, "patient/p1.mat", "Ann's"), (ben, "control/c2.mat", "Ben's"))
    with serve(tiny.folder) as url:
        # One opens the folder and one its study file, and each fills in before the other saves.
        for (tab, file, name), study in zip(
            work, (tiny.folder, tiny.folder / "study.toml"), strict=True
        ):
            tab.open("recordings", url, study=study, recording=file)
            tab.fill("Reason to exclude", name)
        for tab, _, _ in work:
            tab.press("Exclude")
        for tab, _, name in work:
            expect(tab.text(f"Excluded by hand: {name}")).to_be_attached()
        for tab, _, name in work:
            tab.visit("Band power")
            expect(tab.answer).to_contain_text("n = 4 and 4")
            tab.press("Pin")
            tab.fill("Title", name)
        for tab, _, _ in work:
            tab.press("Pin to findings")
        for tab, _, _ in work:
            expect(tab.text("Pinned. It is on")).to_be_visible()
    ben.page.close()

    moved = tiny.folder.rename(tiny.folder.with_name("renamed"))
    with serve(moved) as url:
        ann.open("recordings", url)
        expect(ann.text("2 corrections and 2 pins")).to_be_visible()
        ann.press("Reconnect")
        expect(ann.text("Corrections in force: 2")).to_be_visible()
        ann.visit("Findings")
        expect(ann.page.locator("h3")).to_have_count(2)
        assert {each[3:] for each in ann.page.locator("h3").all_inner_texts()} == {"Ann's", "Ben's"}
        ann.settle()
        expect(ann.text("have changed since")).to_have_count(0)
        assert set(bs.compare(moved, "absolute_power", by="group").table.n_a) == {4}

        ann.visit("Open a study")
        ann.press("Rename")
        ann.fill("New name", "Pilot")
        ann.press("Save the name")
        expect(ann.page.get_by_role("button", name="Pilot")).to_be_visible()
        ann.press("Delete")
        ann.press("Delete for good")
        expect(ann.page.get_by_role("button", name="Pilot")).to_have_count(0)
    assert set(bs.compare(moved, "absolute_power", by="group").table.n_a) == {5}
