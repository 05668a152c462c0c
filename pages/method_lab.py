"""Estimators on systems with a known truth."""

from pages.widgets import navigation

navigation.ensure_started()
