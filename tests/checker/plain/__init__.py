"""A second reading of FORMAT.md: slow, in Fractions, formula by formula, and with no code from the checker.

A rule takes the differing sites, a step and a `Checks`, and yields its facts: ("line", γ, e), ("cap", γ, u),
("point", a, b) or ("output", D̂). It decides nothing, but writes down what each check compares.
"""
