"""Read the JSON instance format: {"sites": [{"rho": STATE, "sigma": STATE, "copies": 1, "label": "q0"}, …]}."""

import json
from typing import Any

from ..errors import InputError
from .assembly import Assembly, check_count
from .messages import quoted
from .names import fields

_SHAPE = '{"sites": [{"rho": ..., "sigma": ...}, ...]}'


class _Repeating(dict[str, Any]):
    """An object with a duplicate key. It keeps every pair, so that the refusal can name the site."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        self.pairs = pairs

    def items(self) -> Any:
        return self.pairs


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    return found if len(found) == len(pairs) else _Repeating(pairs)


def read(text: str, assembly: Assembly) -> None:
    try:
        # Numbers stay text, to be read as the exact decimals that they spell.
        document = json.loads(text, object_pairs_hook=_object, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {_cause(error)}") from None
    except RecursionError:
        raise InputError("the JSON nests deeper than the limit of 6 levels that an instance has") from None
    if not isinstance(document, dict):
        raise InputError(f"an instance is one object, {_SHAPE}")
    if document.get("format") == "prodtd-certificate":
        raise InputError("this is a certificate, which `prodtd audit` reads; its `instance` object is a valid input")
    if "rho" in document and "sites" not in document:
        raise InputError(f"the key 'sites' is missing; an instance is {_SHAPE}")
    sites = fields(document, ("sites",), 1)["sites"]
    if not isinstance(sites, list):
        raise InputError(f"'sites' must be a list, as in {_SHAPE}")
    check_count(len(sites))
    for index, site in enumerate(sites):
        try:
            if not isinstance(site, dict):
                raise InputError(f"a site is an object with the keys rho and sigma, not {quoted(site)}")
            given = fields(site, ("rho", "sigma", "copies", "label"), 2)
        except InputError as error:
            raise InputError(f"site {index}: {error}") from None
        assembly.add(**given)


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
