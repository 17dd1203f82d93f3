"""Run one step through the checker, and show that a forged step is stopped by one inequality alone."""

import json
from unittest import mock

import pytest

from prodtd_check import Rejected, limits
from prodtd_check.instance import read_sites
from prodtd_check.record import Record
from prodtd_check.rules import RULES
from prodtd_ref.arithmetic import witness
from prodtd_ref.instance import Instance


def as_read(step):
    """An estimator's step as a checker reads it, with no fragments of text."""
    return json.loads(witness.text(step))


def check_step(sites, step):
    """The bounds that the checker derives from this step."""
    text = json.dumps([Instance(tuple(sites)).as_json(), as_read(step)])
    instance, step = json.loads(text)
    with limits.allowing(len(text)):
        return RULES[step["rule"]](read_sites(instance, Record()), step, Record())


def confirmed(sites, bound):
    """The checker's bounds, after asserting that they imply the estimator's."""
    derived = check_step(sites, bound.step)
    assert bound.lower <= max(derived.lower, 0)
    assert min(derived.upper, 1) <= bound.upper
    return derived


def stopped_only_by(name, attempt):
    """`attempt()` is rejected by the named check, and passes once that check is off. Returns what it then gives."""
    with pytest.raises(Rejected) as caught:
        attempt()
    assert f"[{name}]" in str(caught.value)
    original = Record.require

    def lenient(self, check, statement, holds, where=""):
        original(self, check, statement, holds or check == name, where)

    with mock.patch.object(Record, "require", lenient):
        return attempt()
