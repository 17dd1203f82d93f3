"""Where the extracted checker is built, it is given every forged or malformed certificate that these tests make."""

from unittest import mock

import differential
import forging
import pytest

from prodtd_check import reading


@pytest.fixture(autouse=True)
def both_checkers_agree(request):
    if not differential.BUILT or not request.path.name.startswith(("test_forged_", "test_check_reading")):
        yield
        return
    seen, instances = {}, []
    document, read_sites = reading.document, forging.read_sites

    def noting_bytes(data):
        seen[data] = None
        return document(data)

    def noting_instance(instance, record):
        instances.append(instance)
        return read_sites(instance, record)

    def noting_step(rule):
        def check(sites, step, record):
            seen[differential.certificate(instances[-1], [step])] = None
            return rule(sites, step, record)

        return check

    rules = {name: noting_step(rule) for name, rule in forging.RULES.items()}
    with (
        mock.patch.object(reading, "document", noting_bytes),
        mock.patch.multiple(forging, read_sites=noting_instance, RULES=rules),
    ):
        yield
    for data in seen:
        differential.agreed(data)
