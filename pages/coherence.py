"""Phase coherence between electrodes."""

from brainsync_core.figures import maps, matrices
from pages.widgets import controls, frame

view = frame.open_page("Coherence")
with view.row():
    band = controls.part(view.cohort, "phase_coherence")
    layout = controls.choice("Show as", "view", ["head", "matrix"])
    measure = controls.switch(
        "Above surrogates only",
        "measure",
        off="phase_coherence",
        on="effective_phase_coherence",
        help="Count only what exceeds the coherence of unrelated signals with the same spectra.",
    )
shown = view.answer(view.question(measure, **band))
view.main_figure(shown, maps.side_by_side if layout == "head" else matrices.side_by_side)
view.details(shown, "coupling")
