"""The quality of each recording."""

from pages.widgets import frame

view = frame.open_page("Recordings")
