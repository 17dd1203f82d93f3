"""Match the keys, columns and variables of an input to their names, whatever their case and spacing."""

import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any

from ..errors import InputError
from .messages import quoted

_SEPARATORS = re.compile(r"[\s_.\-\ufeff\u200b]+")


def folded(name: str) -> str:
    """The same text for "rho_x", " Rho X" and "ρx"."""
    return _SEPARATORS.sub("", name.casefold()).replace("ρ", "rho").replace("σ", "sigma")


def fields(value: Mapping[Any, Any], known: tuple[str, ...], required: int = 0) -> dict[str, Any]:
    """An object's values by their known keys, of which the first `required` must be there."""
    found: dict[str, Any] = {}
    for key, item in value.items():
        name = key if key in known or not isinstance(key, str) else folded(key)
        if name not in known:
            close = get_close_matches(name[:40], known, 1) if isinstance(name, str) else []
            advice = f"did you mean {close[0]!r}?" if close else f"the keys here are {', '.join(known)}"
            raise InputError(f"unknown key {quoted(key)}; {advice}")
        if name in found:
            raise InputError(f"duplicate key {quoted(key)}")
        found[name] = item
    for name in known[:required]:
        if name not in found:
            raise InputError(f"the key {name!r} is missing")
    return found


def positions(names: Iterable[str], required: tuple[str, ...], kind: str) -> dict[str, int]:
    """Where each required name, `copies` and `label` stand among a file's columns or variables.

    Tables and workspaces hold other things too, so other names are passed over. But to pass over a misspelt
    `copies` would change the answer in silence.
    """
    known = {folded(name): name for name in (*required, "copies", "label")}
    known |= {"labels": "label", "rhos": "rho", "sigmas": "sigma"}
    found: dict[str, int] = {}
    others = []
    for index, given in enumerate(names):
        name = known.get(folded(given))
        if name in found:
            raise InputError(f"duplicate {kind} {quoted(given)}")
        if name:
            found[name] = index
        elif given:
            others.append(given)
    if missing := [name for name in required if name not in found]:
        seen = f"; it has {', '.join(map(quoted, others[:8]))}" if others else ""
        raise InputError(f"the file has no {kind} named {' or '.join(missing)}{seen}")
    for given in others if "copies" not in found else ():
        name = folded(given)[:40]
        if "copies" in name or get_close_matches(name, ["copies", "copy"], 1, 0.8):
            raise InputError(f"the {kind} {quoted(given)} would be ignored; name it 'copies', or remove it")
    return found
