"""Chains: a small quantum memory that meets the sites in turn, with instruments tuned on the bound itself."""
