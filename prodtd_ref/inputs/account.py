"""Keep account of how an input is read, so that no choice among its readings is made in silence."""

from collections import Counter

from ..instance import Reading

_NOUNS = {
    "matrix": ("density matrix", "density matrices"),
    "ket": ("ket", "kets"),
    "kets": ("mixture of kets", "mixtures of kets"),
    "bloch": ("Bloch vector", "Bloch vectors"),
    "stokes": ("Stokes vector", "Stokes vectors"),
    "probs": ("distribution", "distributions"),
    "counts": ("set of counts", "sets of counts"),
}


class Account:
    """`kind` is what the user said that bare arrays hold, if anything. `place` is what is being read now."""

    def __init__(self, kind: str | None) -> None:
        self.kind, self.place = kind, ""
        self.forms: dict[str, Counter[str]] = {"rho": Counter(), "sigma": Counter()}
        self._notes: dict[str, list[str]] = {}
        self._warnings: dict[str, list[str]] = {}

    def note(self, text: str) -> None:
        """Record a choice that the input left little doubt about."""
        self._notes.setdefault(text, []).append(self.place)

    def warn(self, text: str) -> None:
        """Record a choice that the user may not have meant."""
        self._warnings.setdefault(text, []).append(self.place)

    def absorb(self, later: "Account") -> None:
        """Add the account of the sites that follow."""
        for side, forms in later.forms.items():
            self.forms[side].update(forms)
        for mine, theirs in ((self._notes, later._notes), (self._warnings, later._warnings)):
            for text, places in theirs.items():
                mine.setdefault(text, []).extend(places)

    def reading(self) -> Reading:
        rho, sigma = (
            listed([f"{count:,} {_NOUNS[form][count > 1]}" for form, count in sorted(forms.items())])
            for forms in self.forms.values()
        )
        notes = [f"{text} ({_places(places)})" if places[0] else text for text, places in self._notes.items()]
        warnings = [f"{_places(places)}: {text}" if places[0] else text for text, places in self._warnings.items()]
        if self.kind and not any(forms[self.kind] for forms in self.forms.values()):
            warnings.append(f"{option(self.kind)} was not used, as every state shows another form")
        return Reading(rho, sigma, tuple(notes), tuple(warnings))


def option(kind: str) -> str:
    return f'--as {kind} (in Python, kind="{kind}")'


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def _places(places: list[str]) -> str:
    return " and ".join(places) if len(places) < 3 else f"{places[0]} and {len(places) - 1:,} more"
