"""Any table in any dialect reads back whole, and damage never loses a row in silence."""

import contextlib
import csv
import io

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shapebridge.cli import main
from shapebridge.files.columns import Layout
from shapebridge.files.reader import read_lifetimes
from tests.support import quiet

pytestmark = quiet


WORDS = [("1", "0"), ("TRUE", "FALSE"), ("yes", "no"), ("Dead", "Alive"), ("failed", "suspended")]


row = st.tuples(
    st.integers(1, 10**7).map(lambda hundredths: hundredths / 100),
    st.booleans(),
    st.sampled_from(["a", "é", "x, y", "p;q", 'say "no"', "two\nlines", "1.5", "a|b", "NA"]),
)


tables = st.lists(row, min_size=1, max_size=12)


dialects = st.fixed_dictionaries(
    {
        "delimiter": st.sampled_from(",;\t|"),
        "lineterminator": st.sampled_from(["\n", "\r\n"]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"]),
        "decimal": st.sampled_from(".,"),
        "words": st.sampled_from(WORDS),
        "order": st.permutations(range(3)),
        "titles": st.sampled_from([[], [["Trial 7"], []]]),
    }
)


def as_text(rows, encoding, decimal, words, order, titles, **dialect):
    lines = [("Time", "event", "arm")]
    lines += [(f"{t:.2f}".replace(".", decimal), words[not e], arm) for t, e, arm in rows]
    text = io.StringIO()
    csv.writer(text, **dialect).writerows([*titles, *([line[i] for i in order] for line in lines)])
    return text.getvalue().encode(encoding)


def as_workbook(rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for line in [("time", "event", "arm"), *rows]:
        book.active.append(line)
    book.save(content)
    return content.getvalue()


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("files") / "data"


def read(path):
    return list(read_lifetimes(str(path), Layout(by="arm")).rows.itertuples(False, None))


@settings(max_examples=150)
@given(tables, dialects)
def test_text_reads_back_whole(path, rows, dialect):
    path.write_bytes(as_text(rows, **dialect))
    assert read(path) == rows


@given(tables)
def test_a_workbook_reads_back_whole(path, rows):
    path.write_bytes(as_workbook(rows))
    assert read(path) == rows


def assert_every_row_or_one_line(path, rows):
    printed, errors = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(errors):
        status = main(["fit", str(path), "--shape", "none"])
    if status:
        assert status == 2 and len(errors.getvalue().splitlines()) == 1
    else:
        assert f"observations    {rows} (" in printed.getvalue()


PLAIN = [(10.0 + number, number != 2, "ab") for number in range(6)]


SPOILERS = st.sampled_from([b'"', b"\0", b",", b";", b"\t", b"\xff", b" ", b"\x1a", b"#", b"\\"])


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(0, 10**4), SPOILERS), min_size=1, max_size=3))
def test_damaged_text_gives_every_row_or_one_line(path, damage):
    content = b"time,event,note\n" + b"".join(b"%d,%d,ab\n" % line[:2] for line in PLAIN)
    for place, byte in damage:
        place %= len(content)
        content = content[:place] + byte + content[place:]
    path.write_bytes(content)
    assert_every_row_or_one_line(path, len(PLAIN))


@settings(max_examples=100)
@given(
    st.lists(st.sampled_from(["ab", '"', '"a', 'b"', '3" bolt']), min_size=6, max_size=6),
    st.integers(0, 2),
)
def test_stray_quotation_marks_give_every_row_or_one_line(path, notes, place):
    lines = [["time", "event"], *([f"{time}", f"{failed:d}"] for time, failed, _ in PLAIN)]
    for line, note in zip(lines, ["note", *notes], strict=True):
        line.insert(place, note)
    path.write_text("".join(",".join(line) + "\n" for line in lines))
    assert_every_row_or_one_line(path, len(PLAIN))


@settings(max_examples=60)
@given(st.integers(0, 10**5), st.binary(min_size=1, max_size=4))
def test_a_damaged_workbook_gives_every_row_or_one_line(path, place, noise):
    content = bytearray(as_workbook(PLAIN))
    place %= len(content)
    content[place : place + len(noise)] = noise
    path.write_bytes(content)
    assert_every_row_or_one_line(path, len(PLAIN))
