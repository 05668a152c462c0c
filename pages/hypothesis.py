"""One sentence, one test."""

from pages.widgets import frame

view = frame.open_page("Hypothesis check")
