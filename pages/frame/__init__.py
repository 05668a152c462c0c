"""What every comparing page is made of."""

from pages.frame.page import Tab, View, open_page

__all__ = ["Tab", "View", "open_page"]
