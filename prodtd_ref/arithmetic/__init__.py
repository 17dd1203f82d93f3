"""Exact matrices, long floats, short decimals, and the spelling of witnesses."""
