"""Estimators and tests, judged on known truths."""
