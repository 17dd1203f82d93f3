"""What follows from the facts of all steps."""

from fractions import Fraction
from itertools import product

from .values import down, up


class Facts:
    def __init__(self, facts):
        self.lines, self.caps, points = ([f[1:] for f in facts if f[0] == kind] for kind in ("line", "cap", "point"))
        self.points = [*points, *((u, Fraction(u) / gamma) for gamma, u in self.caps), (0, 1), (1, 0)]

    def error(self, gamma):
        """L(γ) and U(γ)."""
        gamma = Fraction(gamma)
        above = [a + gamma * b for a, b in self.points] + [u * max(1, gamma / other) for other, u in self.caps]
        return max([0] + [e * min(1, gamma / other) for other, e in self.lines]), min(above)

    def beta(self, alpha):
        """B₋(α) and B₊(α). In the plane, the best combination needs two points at most."""
        reached = [b for a, b in self.points if a <= alpha]
        for (a, b), (c, d) in product(self.points, repeat=2):
            if a <= alpha < c:
                reached.append(b + (d - b) * Fraction(alpha - a) / (c - a))
        return max([0] + [Fraction(e - alpha) / gamma for gamma, e in self.lines]), min(reached)

    def error_probability(self, prior):
        return tuple(prior * end for end in self.error((1 - prior) / prior))

    def delta(self, epsilon):
        least, most = down(1 + epsilon / 2**256, 512), up(1 / (1 - epsilon / 2**256), 512)
        for _ in range(256):
            least, most = down(least**2, 512), up(most**2, 512)
        return 1 - self.error(most)[1], 1 - self.error(least)[0]
