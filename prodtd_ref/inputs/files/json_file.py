"""Read JSON: an instance {"sites": [{"rho": STATE, "sigma": STATE, "copies": 1, "label": "q0"}, …]}, or one side."""

import json
import re
from collections.abc import Callable
from typing import Any

from ...errors import InputError
from ...instance import KINDS
from ..account import Account
from ..arrays import bare
from ..assembly import Assembly, check_count
from ..messages import quoted
from ..names import fields, folded, warn_unused
from ..sharing import add_all

_SHAPE = '{"sites": [{"rho": ..., "sigma": ...}, ...]}'
# Lines of words, a name such as Q1 or a date, above the first bracket.
_WORDS = r"[^\n]*[^\W\d_]{2}|[^\W\d_]\w* *\n|[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{2}"
_TITLE = re.compile(rf"""(?:(?:[ \t]*+(?![\[{{"'])(?={_WORDS})[^\n{{]*+|[ \t]*+)\n){{1,20}}(?=\s*[\[{{])""")
# What Python prints around a dict of outcomes, and around the NumPy scalars in it.
_AROUND_DICT = re.compile(r"(?m)^(?:\w+ *= *)?(?:Counter\((\{[^{}]*\})\)|(?=\{))")
_AROUND_SCALAR = re.compile(r"\bnp\.(?:str_|u?int[0-9]+|float[0-9]+)\(([^()]*)\)")


class _Repeating(dict[str, Any]):
    """An object with a duplicate key. It keeps every pair, so that the refusal can name the site."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.pairs = pairs

    def __reduce__(self) -> tuple[Any, ...]:
        return _Repeating, (self.pairs,)

    def items(self) -> Any:
        return self.pairs


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    return found if len(found) == len(pairs) else _Repeating(pairs)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"duplicate key {quoted(key)}")
        found[key] = value
    return found


def _parsed(text: str, hook: Callable[[list[tuple[str, Any]]], Any], account: Account) -> Any:
    title = _TITLE.match(text)
    if title:
        text = "\n" * title[0].count("\n") + text[title.end() :]
    try:
        # Numbers stay text, to be read as the exact decimals that they spell.
        value = json.loads(text, object_pairs_hook=hook, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {_cause(error)}") from None
    except RecursionError:
        raise InputError("the JSON nests deeper than the limit of 7 levels that an instance has") from None
    if title and title[0].strip():
        account.note(f"the JSON from line {title[0].count(chr(10)) + 1} on")
    return value


def side(text: str, account: Account) -> Any:
    """One side, or None if the text is not meant as JSON."""
    text = _AROUND_SCALAR.sub(r"\1", _AROUND_DICT.sub(r"\1", text)) if ":" in text else text
    if not re.search(r"""\{\s*(["'][^\n:]{0,999}|-?[0-9]+\s*):""", text):
        try:
            value = _parsed(text, _without_repeats, account)
            return value if isinstance(value, list) else None
        except InputError:
            return None
    if '"' not in text:
        # As Python prints a dict of outcomes. Hexadecimal keeps the key 10 apart from the bits "10".
        text = re.sub(r"(?<=[{,])\s*(-?[0-9]{1,99})\s*:", lambda key: f'"{int(key[1]):#x}":', text).replace("'", '"')
    value = _parsed(text, _without_repeats, account)
    if not isinstance(value, dict):
        return value
    if {"sites", "instance"} & set(map(folded, value)):
        raise InputError("this file holds both rho and sigma, so give it alone")
    return _without_asides(value, account)


def _without_asides(record: dict[str, Any], account: Account) -> Any:
    """The state in a record such as {"counts": {…}, "shots": 1000} or {"rho": […]}. Any other record stays whole."""
    known = [key for key in record if folded(key) in (*KINDS, "rho", "sigma")]
    if len(known) != 1 or not isinstance(record[known[0]], list | dict):
        return record
    [key] = known
    others = [other for other in record if other != key]
    # Other numbers in bulk, such as an imaginary part, may belong to the state.
    if any(isinstance(record[other], list) or "copies" in folded(other) for other in others):
        return record
    warn_unused(others, "key", account)
    return {key: record[key]} if folded(key) in KINDS else record[key]


def read(text: str, assembly: Assembly) -> None:
    document = _parsed(text, _object, assembly.account)
    if not isinstance(document, dict):
        raise InputError(f"an instance is one object, {_SHAPE}. A file for one side needs a second one for sigma")
    if document.get("format") == "prodtd-certificate":
        raise InputError("this is a certificate, which `prodtd audit` reads; its `instance` object is a valid input")
    if "rho" in document and "sites" not in document:
        raise InputError(f"the key 'sites' is missing; an instance is {_SHAPE}")
    sites = fields(document, ("sites",), 1)["sites"]
    if not isinstance(sites, list):
        raise InputError(f"'sites' must be a list, as in {_SHAPE}")
    check_count(len(sites))
    add_all(assembly, _add, sites)


def _add(assembly: Assembly, site: Any) -> None:
    try:
        if not isinstance(site, dict):
            raise InputError(f"a site is an object with the keys rho and sigma, not {quoted(site)}")
        # A certificate's instance is a valid input. Its reduced kets follow from its states, and are found anew.
        of_kets = all(isinstance(site.get(side), dict) and "kets" in site[side] for side in ("rho", "sigma"))
        given = fields(site, ("rho", "sigma", "copies", "label", *["reduced"] * of_kets), 2)
        given.pop("reduced", None)
    except InputError as error:
        raise InputError(f"site {assembly.count}: {error}") from None
    assembly.add(**given, convert=lambda state: bare.tagged(state, assembly.account, vectors_are_kets=False))


def _cause(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos : error.pos + 40]
    if not after.strip() or error.msg.startswith("Unterminated"):
        return "the file is cut short"
    if after.startswith(("//", "/*", "#")):
        return "JSON has no comments"
    if after[0] in "'‘’“”":
        return f'JSON quotes text with ", not with {after[0]}'
    if (before.endswith(",") and after[0] in "]}") or "trailing comma" in error.msg:
        return "JSON allows no comma before a closing bracket"
    if error.msg == "Extra data":
        return f"{quoted(after)} follows the instance; all sites belong in one object, {_SHAPE}"
    return f"{error.msg.removesuffix(' at').lower()} at {quoted(after)}"
