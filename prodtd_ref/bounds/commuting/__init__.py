"""Commuting sites, in any basis: one classical tree serves as both `branches` and `measurement`, and the two meet."""
