"""Match the keys, columns and variables of an input to their names, whatever their case and spacing."""

import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any

from ..errors import InputError
from .account import Account, listed
from .messages import quoted

_SEPARATORS = re.compile(r"[\s_.\-\ufeff\u200b]+")
_MOST_NAMED = 30
# Headings of a column of outcomes, of any column that names the rows, and of one that says how often each came up.
OUTCOMES = {"outcome", "outcomes", "bitstring", "bin"}
ROW_NAMES = {"", "index", "label", "name", "site", "qubit", "state", "key", *OUTCOMES}
_COUNTS = {"count", "counts"}
AMOUNTS = {*_COUNTS, "frequency", "freq", "probability", "prob", "proportion"}


def folded(name: str) -> str:
    """The same text for "rho_x", " Rho X" and "ρx"."""
    return _SEPARATORS.sub("", name.casefold()).replace("ρ", "rho").replace("σ", "sigma")


def axes(names: Iterable[Any]) -> list[int] | None:
    """Where x, y and z stand among three names such as "r_z", "r_x" and "r_y". None for any other names."""
    letters = [re.sub(r"\W", "", folded(str(name)))[-1:] for name in names]
    return [letters.index(axis) for axis in "xyz"] if sorted(letters) == list("xyz") else None


def column_of_amounts(headings: list[str], kind: str | None) -> int | None:
    """Which of the folded headings says how often each outcome came up, as "count" does beside "error"."""
    found = [k for k, heading in enumerate(headings) if heading in AMOUNTS]
    if len(found) > 1:
        found = [k for k in found if (headings[k] in _COUNTS) != (kind == "probs")]
    return found[0] if len(found) == 1 else None


def are_bits(names: list[str]) -> bool:
    """Whether these are two or more different strings of bits, of one length over 1."""
    alike = all(len(name) == len(names[0]) > 1 and not name.strip("01") for name in names)
    return alike and len(set(names)) == len(names) > 1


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


def positions(names: Iterable[str], required: tuple[str, ...], noun: str, account: Account) -> dict[str, int]:
    """Where each required name, `copies` and `label` stand among a file's columns or variables.

    Tables and workspaces hold other things too, so other names only get a warning. But a misspelt `copies` would
    surely change the answer, and is refused.
    """
    known = {folded(name): name for name in (*required, "copies", "label")}
    known |= {"labels": "label", "rhos": "rho", "sigmas": "sigma"}
    names = list(names)
    # To a program, Sigma is another variable than sigma.
    exact = set() if noun == "column" else set(names) & set(known.values())
    found: dict[str, int] = {}
    others = []
    for index, given in enumerate(names):
        name = known.get(folded(given))
        if name is None or (name in exact and name != given):
            others += [given] if given else []
        elif name in found:
            raise InputError(f"duplicate {noun} {quoted(given)}")
        else:
            found[name] = index
    if missing := [name for name in required if name not in found]:
        seen = f"; it has {', '.join(map(quoted, others[:8]))}" if others else ""
        raise InputError(f"the file has no {noun} named {' or '.join(missing)}{seen}")
    for given in others if "copies" not in found else ():
        name = folded(given)[:40]
        if "copies" in name or get_close_matches(name, ["copies", "copy"], 1, 0.8):
            raise InputError(f"the {noun} {quoted(given)} would be ignored; name it 'copies', or remove it")
    warn_unused(others, noun, account)
    return found


def position_of_side(names: list[str], noun: str, account: Account) -> int:
    """Where the states stand in a file for one side: alone, or under the name of the side that `account` is at."""
    if len(names) == 1:
        return 0
    named = [name for name in names if name == account.place] or [n for n in names if folded(n) == account.place]
    if len(named) != 1:
        raise InputError(f"a file for one side needs just one {noun}, or one named {account.place}")
    warn_unused([name for name in names if name not in named], noun, account)
    return names.index(named[0])


def warn_unused(names: list[str], noun: str, account: Account) -> None:
    if names:
        shown = [
            *map(quoted, names[:_MOST_NAMED]),
            *([f"{len(names) - _MOST_NAMED:,} more"] * (len(names) > _MOST_NAMED)),
        ]
        subject = f"{noun}s {listed(shown)} are" if len(names) > 1 else f"{noun} {shown[0]} is"
        repeats = any(word in folded(name) for name in names for word in ("shot", "repe", "count", "sample", "trial"))
        account.warn(f"the {subject} not used" + ("; only 'copies' repeats a site" if repeats else ""))
