"""A second reading of FORMAT.md: slow, in Fractions, formula by formula, and with no code from the checker.

A rule takes the differing sites, a step and a `Checks`. It decides nothing: it writes down what each check compares.
"""
