"""Certified trace distance between product quantum states."""
