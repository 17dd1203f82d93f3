"""Witnesses for the rule `measurement`, which shows a test."""
