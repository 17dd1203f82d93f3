"""Witnesses for the rule `branches`, which limits what any test can do."""
