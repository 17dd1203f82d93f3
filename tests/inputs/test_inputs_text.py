"""JSON and CSV files, as programs write them and as people save them."""

import io
import json
import random
import sys
from fractions import Fraction as F

import numpy as np
import pytest
from families import bloch, gram, probs, random_site

from prodtd_check import limits as checker_limits
from prodtd_check.instance import read_sites
from prodtd_check.record import Record
from prodtd_ref.errors import InputError
from prodtd_ref.inputs import limits, read_file
from prodtd_ref.instance import Instance, Site

HEADER = "label,rho_x,rho_y,rho_z,sigma_x,sigma_y,sigma_z,copies\n"
CSV = HEADER + "sondé,0.1,0,0.25,-0.5,0.125,0.5,2000\nspare,0,0,1,0.6,0,0.8,1\n"
JSON = """{"sites": [
 {"rho": {"bloch": [0.1, 0, 0.25]}, "sigma": {"bloch": [-0.5, 0.125, 0.5]}, "copies": 2000, "label": "sondé"},
 {"rho": {"probs": [1, 0]}, "sigma": {"ket": [3, 1]}, "label": "spare"}
]}
"""
EXPECTED = Instance(
    (
        Site(bloch("0.1", 0, "0.25"), bloch("-0.5", "0.125", "0.5"), 2000, "sondé"),
        Site(probs(1, 0), bloch("0.6", 0, "0.8"), 1, "spare"),
    )
)


@pytest.fixture
def read(tmp_path):
    def read(content, name="states", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_file(tmp_path / name, **options)

    return read


def one_site(rho, more=""):
    return f'{{"sites": [{{"rho": {rho}, "sigma": {rho}{more}}}]}}'


@pytest.mark.parametrize("text", [JSON, CSV], ids=["json", "csv"])
def test_encodings_and_line_ends(read, text):
    for encoding in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"):
        for mark in ("", "\ufeff"):
            for end in ("\n", "\r\n", "\r", "\r\r\n"):
                assert read((mark + text.replace("\n", end)).encode(encoding)) == EXPECTED
    for changed in (text.rstrip(), "\n\n" + text + "\n \n", text + "\x1a", f"```text\n{text}```\n"):
        assert read(changed) == EXPECTED
    assert read(text.encode("cp1252")) == read("Run 7 [cold]\n\n" + text) == EXPECTED
    assert "Windows-1252" in read(text.encode("cp1252")).reading.warnings[0]
    with pytest.raises(InputError, match=r"line 2: the byte 0x81 is not UTF-8"):
        read(text.encode("cp1252").replace(b"\xe9", b"\x81"))


def test_a_column_that_is_not_used_is_named(read):
    assert read(CSV).reading.warnings == ()
    [warning] = read(CSV.replace("copies", "shots").replace("label", "T1")).reading.warnings
    assert warning == "the columns 'T1' and 'shots' are not used; only 'copies' repeats a site"


@pytest.mark.parametrize(
    "text",
    [
        CSV.replace(",", ";").replace(".", ","),
        "sep=;\n" + CSV.replace(",", ";"),
        CSV.replace(",", "\t"),
        CSV.replace(",", " , "),
        CSV.replace(",", "   "),
        CSV.replace("0.25", '"0,25"'),
        CSV.replace("-0.5", "−5.0E-01").replace("2000", "2e3"),
        CSV.replace("2000", "2 000").replace("0.125", "1/8"),
        CSV.replace(HEADER, HEADER.upper()),
        CSV.replace(HEADER, HEADER.replace("_", " ").replace("rho", "ρ").replace("sigma", "Sigma")),
        '[Run 7] "Drift, rho_x only\nmeasured on Monday,,,\n,,,\n' + CSV,
        CSV.replace("\n", "\n,,,,,,,\n\n"),
        CSV.replace("\n", ",\n"),
        CSV.replace("\nspare", "\n# cooled again\n" + HEADER + "spare"),
        CSV.replace(",1\n", ",\n"),
        "".join(f"{index},{line},note\n" for index, line in zip(("", 0, 1), CSV.splitlines(), strict=True)),
        "\n".join(",".join(f'"{cell}"' for cell in line.split(",")[::-1]) for line in CSV.splitlines()),
        JSON.replace("rho", "Rho").replace("sites", "SITES").replace("bloch", " Bloch"),
        JSON.replace("2000", '"2000"').replace("0.1,", '"1/10",').replace("0.25", "25e-2"),
        JSON.replace("2000", "2.0e3"),
    ],
)
def test_other_spellings_give_the_same_instance(read, text):
    assert read(text) == EXPECTED


def test_a_table_from_savetxt(read):
    file = io.StringIO()
    np.savetxt(file, [[0, 0.5, 0, 0.25, 0, 0, 3]], header="rho_x rho_y rho_z sigma_x sigma_y sigma_z copies")
    assert read(file.getvalue()).sites == (Site(bloch(0, "0.5", 0), bloch("0.25", 0, 0), 3),)


def test_a_label_may_start_like_a_comment(read):
    assert [site.label for site in read(CSV.replace("spare", "#2")).sites] == ["sondé", "#2"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        (HEADER, "no sites"),
        ("a,b\n1,2\n", "neither a JSON instance nor a table"),
        (CSV.replace("sigma_y", "sy"), "line 1: .*no column named sigma_y; it has 'sy'"),
        (CSV.replace("copies", "Rho X"), "duplicate column 'Rho X'"),
        (CSV.replace("copies", "n_copies"), "'n_copies' would be ignored"),
        (CSV.replace("copies", "copeis"), "'copeis' would be ignored"),
        (CSV.replace("0.25", "0,25"), "line 2: the row has 9 cells"),
        (CSV.replace("0.8,1", "0,8,"), "line 3: the row has 9 cells"),
        (CSV.replace(",2000", ""), "line 2: .*ends after 7 of 8 cells"),
        (CSV.replace("0.25", ""), "line 2: the cell of rho_z is empty"),
        (CSV.replace("0.6", "#DIV/0!"), "line 3: column sigma_x: '#DIV/0!'"),
        (CSV.replace("-0.5", "(0.5)"), r"line 2: column sigma_x: '\(0.5\)'"),
        (CSV.replace("2000", "2.000"), "line 2: the copies '2.000' are ambiguous"),
        (CSV.replace("2000", '"2,000"'), "line 2: the copies '2,000' are ambiguous"),
        (CSV.replace("spare", "Total"), "line 3: .*summary"),
        (CSV.replace("spare", "sp\0are"), "line 3 holds a zero byte"),
        (CSV.replace("0.8", "0.9"), r"line 3: site 1 \('spare'\), sigma: .*eigenvalue -0.0409.*--repair"),
        (JSON[:90], "line 2, .*cut short"),
        (JSON + JSON, "line 5, .*follows the instance"),
        (JSON.replace('"spare"}', '"spare"},'), "no comma before a closing bracket"),
        (JSON.replace("[\n", "[ // two\n"), "no comments"),
        (JSON.replace('"', "'"), "quotes text with"),
        (JSON.replace("copies", "copy"), "site 0: unknown key 'copy'; did you mean 'copies'"),
        (JSON.replace("copies", "label"), "site 0: duplicate key 'label'"),
        (JSON.replace("copies", "RHO"), "site 0: duplicate key 'RHO'"),
        (JSON.replace('"ket"', '"ket": [1, 0], "ket"'), "site 1 .*sigma: duplicate key 'ket'"),
        (JSON.replace("0.125", "NaN"), "site 0 .*sigma: entry 1: 'NaN' is not a finite"),
        (JSON.replace("0.125", "true"), "True is not a number"),
        (JSON.replace("spare", "\\u001b[2J").replace("[3, 1]", "[0, 0]"), r"\('\\x1b\[2J'\)"),
        ('{"sites": [{"rho": [[1]]}]}', "site 0: the key 'sigma' is missing"),
        ('{"sites": []}', "no sites"),
        ('{"sites": {}}', "must be a list"),
        ('{"sites": [7]}', "site 0: a site is an object"),
        ('{"rho": [[1]], "sigma": [[1]]}', "'sites' is missing"),
        ('{"format": "prodtd-certificate"}', "this is a certificate"),
        ("[]", "one object"),
        (one_site("[1, 0]"), 'ambiguous.*"ket".*--as'),
        (one_site("[[1e999999999]]"), "exponent beyond the limit"),
        (one_site("[[1]]", ', "copies": 1e13'), "copies must be"),
        (one_site('{"probs": [1, 1e-7000, 0, 0, 0, 0, 0, 0, 0, 0]}'), "limit of 6,400 for dimension 10"),
        (one_site('{"ket": [1, 1e-4000]}'), "limit of 8,000 for dimension 2"),
        pytest.param(one_site(f'{{"ket": {[1] * 257}}}'), "limit of 256", id="dimension"),
        pytest.param(one_site([[f"1/{10**600 + k}" for k in range(64)]] * 64).replace("'", '"'), "limit", id="lcm"),
        pytest.param("[" * 10**6, "nests deeper", id="nesting"),
        pytest.param(one_site("[" * 200 + "]" * 200), "not a number", id="nested-entry"),
        pytest.param(HEADER + '"' + "x" * 10**6, "line 2: not valid CSV", id="open-quote"),
        (b"\x80\x04\x95", "pickle"),
        (b"\x1f\x8b\x08", "gzip"),
    ],
)
def test_refusals_name_the_file_and_the_cause(read, text, cause):
    with pytest.raises(InputError, match=f"states: .*{cause}") as caught:
        read(text)
    assert str(caught.value).isprintable()


def test_repair_applies_to_files(read):
    instance = read(CSV.replace("0,0,1,", "0,0,1.5,"), repair=True)
    assert (instance.sites, instance.mending.largest) == (EXPECTED.sites, F(1, 4))


def test_standard_input(monkeypatch):
    for text in (JSON, CSV):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode("utf-16"))))
        assert read_file("-") == EXPECTED
    with pytest.raises(InputError, match="standard input: the file is empty"):
        read_file("-")


def test_files_that_cannot_be_read(tmp_path):
    with pytest.raises(InputError, match=r"absent\.json: No such file"):
        read_file(tmp_path / "absent.json")
    with pytest.raises(InputError, match=tmp_path.name):
        read_file(tmp_path)
    with open(tmp_path / "large.json", "wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 256 MiB"):
        read_file(tmp_path / "large.json")


def test_a_written_instance_reads_back_the_same(read):
    rng = random.Random(4)
    sites = [random_site(rng, size, rank, 10**300, 10**12) for size, rank in [(2, 1), (3, 3), (4, 2)]]
    longest = gram([[(3**8_350, 1), (2**13_000 + 1, 7**4_000)]])
    assert longest.den > 10**7_900
    instance = Instance((*sites, Site(longest, probs(1, 0), 1, ' "é\n'), *EXPECTED.sites))
    assert read(json.dumps(instance.as_json())) == instance


def test_the_checker_reads_the_longest_states_that_are_accepted(read):
    assert limits.DIMENSION <= checker_limits.DIMENSION
    assert limits.COPIES <= checker_limits.COPIES
    assert limits.INSTANCE_BYTES < checker_limits.FILE_BYTES
    for state in ('{"ket": [1, "1e-3999j"]}', f'{{"bloch": [0.6, 0.8, "1/{"7" * 7_990}"]}}'):
        instance = read(one_site(state))
        assert instance.sites[0].rho.den > 10**7_900
        assert read_sites(instance.as_json(), Record()) == []


def test_a_small_file_cannot_stand_for_a_huge_instance(read):
    ket = {"ket": ["1e-400", *range(1, 64)]}
    with pytest.raises(InputError, match="limit of 512 MiB"):
        read(json.dumps({"sites": [{"rho": ket, "sigma": {"counts": [1] * 64}}] * 200}))
