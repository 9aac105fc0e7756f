"""Files as people save them, through `eewbox decode`."""

import gzip
import io
import re
import sys

import pytest

from cases.writing import forecast, heartbeat, row, split
from eewbox_host.telegrams import encoding, scanning

ONE = forecast(0, row("5-04", 20, "10"), row("6+//", 25, "09", "220")).decode()
TWO = forecast(1, row("6-", 20), number=2).decode()
LINES = re.sub(" (?=3001011159|ND|288|EBI|220|9999)", "\n", ONE)
TITLED = "緊急地震速報（予報）の記録\n" + LINES
FULL_WIDTH = "".join("　" if c == " " else chr(ord(c) + 0xFEE0) if c > " " else c for c in LINES)

SAVED = {
    "utf-8 with a mark": TITLED.encode("utf-8-sig"),
    "utf-16": TITLED.encode("utf-16"),
    "utf-16 big-endian with a mark": ("\ufeff" + TITLED).encode("utf-16-be"),
    "utf-16 with no mark": TITLED.encode("utf-16-le"),
    "shift_jis": ("ﾅｳｷﾔｽﾄ3 ｷｼﾖｳ\n" + TITLED).encode("cp932"),
    "euc-jp": TITLED.encode("euc_jp"),
    "gzip": gzip.compress(TITLED.encode("utf-16")),
    "crlf": LINES.replace("\n", "\r\n").encode(),
    "cr": LINES.replace("\n", "\r").encode(),
    "lower case": LINES.lower().encode(),
    "full width": FULL_WIDTH.encode(),
    "full width in shift_jis": FULL_WIDTH.encode("cp932"),
    "full width in euc-jp": FULL_WIDTH.replace("－", "−").encode("euc_jp"),
    "no-break spaces": LINES.replace(" ", "\u00a0").encode(),
    "no equals sign or newline": LINES.rstrip("=\n").encode(),
    "control bytes": b"\x01\nTKCC 1\n\x02\n\x02" + LINES.encode() + b"\x03",
    "a log prefix": ("2030-01-01 12:00:00,123 INFO received: " + ONE).encode(),
    "a log prefix on each line": "".join(
        f"[12:00:{number + 7}] rx {line}\n" for number, line in enumerate(LINES.splitlines())
    ).encode(),
    "quoted in a mail": "".join(f"> {line}\n" for line in LINES.splitlines()).encode(),
    "numbered in a list": ("1. " + LINES).encode(),
    "numbered without a stop": ("1 " + ONE.replace(" 222", "\n222")).encode(),
    "with line numbers": "".join(f"{n:6}\t{line}\n" for n, line in enumerate(LINES.splitlines(), 8)).encode(),
    "in JSON": f'{{"OriginalText": "{ONE.strip()}"}}'.encode(),
    "among heartbeats": heartbeat(0) + ONE.encode() + heartbeat(10),
    "split": b"".join(split(ONE.encode(), 50)),
}


@pytest.fixture
def decode(eewbox, tmp_path):
    def run(*contents):
        paths = [tmp_path / f"{number}.txt" for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return eewbox("decode", "--json", *paths)

    return run


@pytest.mark.parametrize("block", [encoding.BLOCK_BYTES, 64])
@pytest.mark.parametrize("form", SAVED)
def test_a_saved_file_reads_as_a_clean_one(form, block, decode, monkeypatch):
    clean = decode(ONE)
    monkeypatch.setattr(encoding, "BLOCK_BYTES", block)
    saved = decode(SAVED[form])
    assert (saved.status, saved.err, saved.rows) == (0, "", clean.rows)
    assert clean.rows[0]["areas"][0]["to"] == "5-"


def test_many_telegrams_cross_many_blocks(decode):
    done = decode(gzip.compress((TITLED + TWO).encode("cp932") * 600 + b"37 03 00 300101120000 C11 X 9999="))
    assert [each["serial"] for each in done.rows] == [1, 2] * 600
    assert f"line {(TITLED + TWO).count(chr(10)) * 600 + 1}: origin time" in done.err


def test_a_split_telegram_may_span_files(decode):
    done = decode(*split(ONE.encode(), 110))
    assert (done.status, done.rows) == (0, decode(ONE).rows)


def test_split_text_is_one_telegram(decode):
    done = decode("38 03 20 300101120000 C21 9999\n前半=\n38 03 20 300101120000 C11 9999\n後半=\n" + TWO)
    assert (done.status, [each["kind"] for each in done.rows]) == (0, ["test", "eew"])


@pytest.mark.parametrize(
    ("damaged", "complaint"),
    [
        (ONE.replace("N381", "N38X"), "line 2: latitude: 'N38X' is not in the right form"),
        (
            ONE.replace("S6+//", "S8+//"),
            "line 2: intensity in the row of 220: there is no such intensity as S8+//",
        ),
        (ONE.replace("300101120000", "301301120000"), "line 2: issue time"),
        (ONE.replace("220 ", "2200 "), "line 2: rows: '2200'"),
        (ONE.replace("C11", "C1"), "line 2: basic group"),
        (ONE[:90] + "\n", "line 2: end: cut off before 9999"),
        (ONE[:26] + "9999=\n", "line 2: origin time: it is missing"),
        (split(ONE.encode(), 110)[0].decode(), "line 2: parts"),
        (ONE.replace("N381", "\x1b[2J"), "line 2: latitude: '\\x1b[2J'"),
        ('<?xml version="1.0"?>\n<Report><Control>\n', "line 2: "),
    ],
)
def test_damage_is_named_and_the_rest_is_read(damaged, complaint, decode):
    done = decode(TWO + damaged + TWO)
    assert (done.status, [each["serial"] for each in done.rows]) == (1, [2, 2])
    assert f"0.txt: {complaint}" in done.err
    assert done.err.count("\n") == 1


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"", "no code telegram"),
        (bytes(range(256)) * 9, "no code telegram"),
        ("37 03 00 300101120000 C11\n緊急地震速報です\n9999=", "no code telegram"),
        (gzip.compress(ONE.encode())[:-30], "the gzip data is damaged"),
        (gzip.compress(b"\0" * (scanning.MAX_GAP + 1_000_000)), "no telegram in 16,000,000 characters"),
        (ONE[:26] + "1 " * scanning.MAX_CODE, "line 1: end: too long"),
    ],
    ids=range(6),
)
def test_a_file_with_no_telegram_is_refused(content, complaint, decode):
    done = decode(content, TWO)
    assert (done.status, len(done.rows)) == (1, 1)
    assert f"0.txt: {complaint}" in done.err


def test_a_missing_file_and_an_empty_folder(eewbox, tmp_path):
    done = eewbox("decode", tmp_path / "absent.txt", tmp_path)
    assert done.status == 1
    assert "absent.txt: No such file" in done.err
    assert "no files in this folder" in done.err


def test_a_folder_is_read_without_what_lies_beside_telegrams(eewbox, tmp_path):
    (tmp_path / "inner").mkdir()
    for name, text in {"inner/b.txt": TWO, "a": ONE, "INDEX.tsv": "file", ".DS_Store": "x"}.items():
        (tmp_path / name).write_text(text)
    done = eewbox("decode", "--json", tmp_path)
    assert (done.status, [each["serial"] for each in done.rows]) == (0, [1, 2])


def test_standard_input(eewbox, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(SAVED["gzip"]))))
    assert eewbox("decode", "--json", "-").rows[0]["event_id"] == "20300101120001"
