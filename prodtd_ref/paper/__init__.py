"""Algorithm 1 of He, Myrisiotis, Nie and Wan: a D̂ with D/4.73 ≤ D̂ ≤ 4.73·D, and a witness for each of its steps."""

from .algorithm import algorithm_one

__all__ = ["algorithm_one"]
