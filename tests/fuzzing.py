"""Seeded mutations of bytes and of JSON structure, and the valid files that they start from."""

import io
import json
import zipfile

import numpy as np
import scipy.io

TOKENS = [
    b'"',
    b"\\",
    b"[",
    b"]",
    b"{",
    b"}",
    b",",
    b";",
    b"\n",
    b" ",
    b"-",
    b"0",
    b"/0",
    b"e999999999",
    b"\0",
    b"\xff",
]
VALUES = [None, True, 0, 1, -1, 2, 64, 65, 10**12, 10**19, 0.5, "", " ", "0", "-", "0 0", "1/0", "1e-30", "\ud800"]
VALUES += ["f" * 300, "9" * 5000, "1e999999999", [], {}, [[]], [""], ["0"], [["1"]], {"rule": []}, {"site": 0}]


def mutated_bytes(rng, data):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 4])):
        at, other = (rng.randrange(len(data) + 1) for _ in range(2))
        width = rng.choice([1, 1, 4, 30])
        kind = rng.randrange(5)
        if kind < 2:
            data[at : at + 1] = bytes([rng.choice([0, 1, 2, 127, 255, rng.randrange(256)])])
        elif kind == 2:
            data[at : at + rng.randrange(2)] = rng.choice(TOKENS)
        else:
            data[at : at + width] = data[other : other + width] if kind == 3 else b""
    return bytes(data)


def _slots(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from _slots(value[key])


def _nearby(rng, value):
    """A value of the same kind, which gets past the readers and into the rules."""
    if isinstance(value, int):
        return rng.choice([value + 1, value - 1, 2 * value, value // 2, 0, 1])
    if isinstance(value, list) and value:
        return rng.choice([value[1:], value[:-1], value + value[-1:], value[::-1], value[:1]])
    if isinstance(value, str):
        words = value.split(" ")
        at = rng.randrange(len(words))
        changed = rng.choice(["0", "1", "-" + words[at], words[at] + "0", words[at][:-1], words[at] * 9])
        one = [*words[:at], changed, *words[at + 1 :]]
        return " ".join(rng.choice([one, one, one, [changed] * len(words), words[::-1], words[1:], words + words[:1]]))
    return rng.choice(VALUES)


def mutated_json(rng, data):
    document = json.loads(data)
    for _ in range(rng.choice([1, 1, 2, 3])):
        slots = list(_slots(document))
        if not slots:
            break
        # Choose a key's name first, so that a lone field is hit as often as the entries of a long table.
        name = rng.choice(sorted({key if isinstance(key, str) else "" for _, key in slots}))
        alike = [slot for slot in slots if (slot[1] if isinstance(slot[1], str) else "") == name]
        holder, key = rng.choice(alike)
        kind = rng.randrange(8)
        if kind == 0:
            del holder[key]
            continue
        donor, donor_key = rng.choice(alike if kind == 1 else slots)
        value = donor[donor_key] if kind < 3 else rng.choice(VALUES) if kind < 5 else _nearby(rng, holder[key])
        holder[key] = json.loads(json.dumps(value))
    return json.dumps(document).encode()


def input_files():
    """One valid file of each format."""
    state = np.array([[7, 4 - 2j], [4 + 2j, 9]]) / 16
    sites = [
        {"rho": {"bloch": [0.6, 0, 0.8]}, "sigma": [["1/2", "1/4-1/3j"], ["1/4+1/3j", 0.5]], "copies": 3, "label": "a"},
        {"rho": {"ket": [1, "i", 2e-3]}, "sigma": {"probs": [0.25, 0.5, 0.25]}},
        {"rho": [[0.5, 0.5, 0], [0.5, 0.5, 1e-9], [0, 0, 0]], "sigma": {"ket": [1, 0, 0]}},
    ]
    table = (
        'Title\nlabel;rho_x;rho_y;rho_z;sigma_x;sigma_y;sigma_z;copies\n"a";0,6;0;0,8;1/2;-1e-3;0;2\nb;0;0;1;0;1;0;\n'
    )
    files = {"json": json.dumps({"sites": sites}).encode(), "csv": table.encode()}
    cells = np.empty(2, object)
    cells[:] = [state, np.array([1.0, 0])]
    for name, save in {"npz": np.savez, "packed npz": np.savez_compressed}.items():
        save(file := io.BytesIO(), rho=[state, state], sigma=[[[1], [0]], [[1], [1]]], copies=[1, 2], labels=["a", "b"])
        files[name] = file.getvalue()
    for name in ("mat", "packed mat"):
        variables = {"rho": np.dstack([state, state]), "sigma": cells, "copies": [1.0, 2.0], "labels": ["a", "bc"]}
        scipy.io.savemat(file := io.BytesIO(), variables, do_compression=name != "mat")
        # The header's text holds the time of day.
        files[name] = b"MATLAB 5.0 MAT-file".ljust(116) + file.getvalue()[116:]
    return files


def mutated_member(rng, data):
    """An archive with one member changed and its checksum right, so that the change reaches the array reader."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        chosen = rng.choice(old.namelist())
        for name in old.namelist():
            new.writestr(name, mutated_bytes(rng, old.read(name)) if name == chosen else old.read(name))
    return file.getvalue()
