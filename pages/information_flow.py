"""Who drives whom."""

from pages.widgets import frame

view = frame.open_page("Information flow")
