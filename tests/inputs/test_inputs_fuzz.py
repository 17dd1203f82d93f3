"""A mutated file is refused in one printable line, or gives states that the checker accepts."""

import random

import fuzzing
import pytest

from prodtd_check.instance import read_sites
from prodtd_check.record import Record
from prodtd_ref.errors import InputError
from prodtd_ref.inputs import read_file

FILES = fuzzing.input_files()
STRUCTURED = {"json": fuzzing.mutated_json, "npz": fuzzing.mutated_member}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", FILES)
def test_mutated_files(kind, tmp_path):
    rng, path, refused, rounds = random.Random(kind), tmp_path / "states", 0, 500
    for index in range(rounds):
        mutate = STRUCTURED[kind] if kind in STRUCTURED and index % 3 else fuzzing.mutated_bytes
        path.write_bytes(mutate(rng, FILES[kind]))
        try:
            read_sites(read_file(path, repair=index % 2 == 0).as_json(), Record())
        except InputError as error:
            assert str(error).startswith(str(path)) and str(error).isprintable()
            refused += 1
    assert 0 < refused < rounds
