"""Edge lists and tables, as people really save them."""

import bz2
import gzip
import io
import json
import lzma
import re
import tarfile
import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet
import pytest

from pmgp_core import InputError, max_clique
from pmgp_core.io.read.files import unpacking
from pmgp_core.io.read.files.document import HEAD_BYTES
from tests.core.read.reading import expect, pairs, read

CLEAN = "Source,Target\nZoë,Bo\nBo,Cy Twombly\nCy Twombly,Zoë\n"
TRIANGLE = expect(("Zoë", "Bo"), ("Bo", "Cy Twombly"), ("Cy Twombly", "Zoë"))
BODY = CLEAN.partition("\n")[2]


# Packed files hold no time of day, so that the tests that damage them meet the same bytes each run.
def gzipped(data):
    return gzip.compress(data, mtime=0)


def zipped(**files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def tarred(**files):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, text in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(text.encode())
            archive.addfile(member, io.BytesIO(text.encode()))
    return buffer.getvalue()


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    with zipfile.ZipFile(buffer) as saved:
        files = {name: saved.read(name) for name in saved.namelist()}
    properties = "docProps/core.xml"
    files[properties] = re.sub(rb"[\d-]+T[\d:]+Z", b"2020-01-01T00:00:00Z", files[properties])
    return zipped(**files)


def parquet(**columns):
    buffer = io.BytesIO()
    pyarrow.parquet.write_table(pa.table(columns), buffer)
    return buffer.getvalue()


ROWS = [line.split(",") for line in CLEAN.splitlines()]
SAVED = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "cr": CLEAN.replace("\n", "\r"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "no last newline": CLEAN.strip(),
    "semicolons": CLEAN.replace(",", ";"),
    "excel hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "quoted": "".join(f'"{a}","{b}"\n' for a, b in ROWS),
    "quoted after a space": "".join(f'"{a}", "{b}"\n' for a, b in ROWS),
    "quoted, with blanks between": "".join(f'"{a}"  "{b}"\n' for a, b in ROWS),
    "stray spaces": "".join(f" {a} ,\u00a0{b} \n" for a, b in ROWS),
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n,\n  \n"),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "title": "Friends, as of May\n\n" + CLEAN,
    "padded title": "Friends,\n" + CLEAN,
    "title, no header": "All my friends\n" + BODY,
    "comments": "# made by hand\n" + CLEAN + "% the end, really\n",
    "no header": BODY,
    "a total": "source,target,n\n" + BODY.replace("\n", ",1\n") + "Total,3,3\n",
    "a matrix": "Friends;;;\n;Zoë;Bo;Cy Twombly\nZoë;;x;x\nBo;;;x\nCy Twombly;;;\n",
    "a matrix beside notes": "Bo,who,Zoë,Cy Twombly,town\n1,Zoë,0,1,Ulm\n0,Bo,1,1,Rom\n"
    "1,Cy Twombly,1,0,Ulm\n",
    "upper case": "SOURCE,TARGET\n" + BODY,
    "neo4j": "a:START_ID(Person),:END_ID(Person)\n" + BODY,
    "other header": "person,friend\n" + BODY,
    "suffixed header": "Character A,Character B\n" + BODY,
    "header by its weights": "wer,wen,wie oft\n" + BODY.replace("\n", ",3\n"),
    "joined files": CLEAN + CLEAN,
    "row numbers": "".join(f"{n or ''},{a},{b}\n" for n, (a, b) in enumerate(ROWS)),
    "a note over two lines": "source,target,note\n" + BODY.replace("\n", ',"x\ny"\n'),
    "an empty column": CLEAN.replace(",", ",,"),
    "a margin, no header": "".join(f",{a},{b}\n" for a, b in ROWS[1:]),
    "short rows": "source,target,note\n" + BODY,
    "gzip": gzipped(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zstd": pa.compress(CLEAN.encode(), "zstd", asbytes=True),
    "tar": gzipped(tarred(**{"g/README": "hello", "g/nodes.csv": "id", "g/edges": CLEAN})),
    "zipped parts": zipped(**{"part-0.csv": CLEAN[:21], "part-1.csv": CLEAN[:14] + CLEAN[21:]}),
    "pandas' numbers for titles": "0,1\n" + BODY,
    "json records": json.dumps([{"from": a, "to": b} for a, b in ROWS[1:]]),
    "zip": zipped(**{"readme.html": "hello", "__MACOSX/._a.csv": "x", "a.csv": CLEAN}),
    "xlsx": workbook(Nodes=[["id", "x"]], Edges=[["Friends"], [], *([None, *row] for row in ROWS)]),
    "parquet": parquet(n=[1, 2, 3], dst=[a for a, _ in ROWS[1:]], src=[b for _, b in ROWS[1:]]),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_names_however_saved(tmp_path, content):
    assert pairs(read(tmp_path, content)) == TRIANGLE


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n2 30\n",
        "  1   2 \n\t2\t30\n",
        "1\t2\n2 30\n",
        "# Nodes: 3\n#From\tTo\n1\t2\n#gone\n2\t30\n",
        "1 2 # a note\n2 30\n",
        "1 2 0.5\n2 30\n",
        "1 2 0,5\n2 30 1,5\n",
        "1;2;0,5\n2;30;1,5\n",
        "1, 2\n2, 30\n",
        'from to when\n1 2 "[4, 5]"\n2 30 "[5, 6]"\n',
        "1 2 {}\n2 30 {'weight': 2, 'kind': 'a b'}\n",
        "u v\n1 2\n2 30\n",
        "My little graph\n1 2\n2 30\n",
        "id_1,id_2\n1,2\n2,30\n",
        workbook(Sheet1=[[1, 2.0], [2, 30]]),
        parquet(a=[1, 2], b=[2, 30]),
    ],
)
def test_numbers_however_saved(tmp_path, content):
    links = read(tmp_path, content)
    assert (links.names.tolist(), pairs(links)) == ([1, 2, 30], expect((1, 2), (2, 30)))


@pytest.mark.parametrize(
    ("content", "links"),
    [
        ("007 7\nNA null\n7 NA\n", [("007", "7"), ("NA", "null"), ("7", "NA")]),
        ("7,007\n0x7,+7\n-0,0\n", [("7", "007"), ("0x7", "+7"), ("-0", "0")]),
        ("1 99999999999999999999\n1 1.0\n", [(1, 99999999999999999999), (1, "1.0")]),
        ('from,to\n"Doe, Jo","A ""B"""\n', [("Doe, Jo", 'A "B"')]),
        ("from;to\nDoe, Jo;Roe, Al\n", [("Doe, Jo", "Roe, Al")]),
        ("from,to\n#python,ann\nann,bo\n", [("#python", "ann"), ("ann", "bo")]),
        ("#a #b\n# note\n#b #c\n", [("#a", "#b"), ("#b", "#c")]),
        ("#N/A\t2\n2\t3\n", [("#N/A", 2), (2, 3)]),
        ('a b "x, y"\nb c "x, z"\n', ["ab", "bc"]),
        ("a b\nb c\nc e\ne p\n", ["ab", "bc", "ce", "ep"]),
        ("ann bo\ncy di\ndi ed\n", [("ann", "bo"), ("cy", "di"), ("di", "ed")]),
        ("user1,user2\nuser3,user4\n", [("user1", "user2"), ("user3", "user4")]),
        ("a|b c\nc d\n", [("a|b", "c"), "cd"]),
        ("O'Neil,5\" disk\nO'Neil,b\n", [("O'Neil", '5" disk'), ("O'Neil", "b")]),
        ("source,target\n", []),
        ("# nothing\n", []),
        ("", []),
    ],
)
def test_names_stay_as_written(tmp_path, content, links):
    assert pairs(read(tmp_path, content)) == expect(*links)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("1 2\n2 3\n3", "line 3: a link needs two nodes"),
        ("# note\n\nsource,target\na,b\nb;c\n", "line 5: a link needs two nodes"),
        ('source,target\na,"b\nc,d\n', "line 2: a quote opens"),
        ('source,target,note\na,b,"x\nc,d,y\n', "line 2: a quote opens"),
        ('source,target\na,"b\nc",d\n', "line 2: a name runs over"),
        ("source,target\na,b\nDoe, Jo,b\n", "line 3: there are 3 fields where 2"),
        ("ann bo\nann cy\nMary Ann bo\n", "names seem to hold blanks"),
        ("ann bo\nann cy\nMary Ann Lee\n", "line 3: there are 3 fields"),
        (",a,b,c\na,0,1,0\nb,1,0,0\nd,0,0,0\n", "differ, in c, d"),
        ("Id,Label\nann,ann\nbo,bo\n", "seems to list nodes"),
        ("1 2 3 4 5 6\n2 1\n3 1 4\n", "shape='lists'"),
        ("1,2\n2,1.23E+17\n", "were rounded"),
        ("4 5\n1 2\n2 3\n3 1\n3 4\n1 4\n", "line 1: `4 5` may count"),
        ("Absender,Empfänger\n" + BODY, "line 1: .* may be a header or a link"),
        (b"1 2\n\x00\x01\x02", "line 2: this is binary"),
        (b"a b\n\x81\x8d b\n", "line 2: this is not UTF-8"),
        (b"\xef\xbb\xbfa b\n\xe9 b\n", "line 2: this is not utf-8"),
        ("é é\n".encode() + b"\xe9 b\n", "line 2: this UTF-8 text has a stray byte"),
        ('{"nodes": []}', "neither `links` nor `edges`"),
        ("a" * (2 << 20), "line 1: it is over 1 MiB"),
        (gzipped(b"1 2\n" * 1000)[:-10], "cut short"),
        (lzma.compress(b"1 2\n" * 1000)[:-10], "cut short"),
        (SAVED["zstd"][:-3], "cut short"),
        (tarred(a="1 2\n" * 1000)[:2000], "cut short"),
        (zipped(a="1 2", b="3 4"), "holds a, b"),
        (parquet(a=["a", "b"], b=["b", "c\nd"]), "row 2: a name runs over"),
        (parquet(a=[1], b=[2])[:-20], "Parquet file cannot be read"),
        (workbook(A=ROWS, B=ROWS), "sheets A, B"),
        (workbook(A=[*ROWS, ["Bo", "A\nB"]]), "row 5: a name runs over"),
    ],
    ids=lambda value: "bytes" if isinstance(value, bytes) else ascii(value)[:40],
)
def test_what_is_refused_names_the_file_the_line_and_the_cause(tmp_path, content, words):
    with pytest.raises(InputError, match=f"(?s)graph.*{words}"):
        read(tmp_path, content)


def test_options_resolve_an_ambiguity(tmp_path):
    ambiguous = "Absender,Empfänger\n" + BODY
    assert pairs(read(tmp_path, ambiguous, header=True)) == TRIANGLE
    assert len(pairs(read(tmp_path, ambiguous, header=False))) == 4
    assert pairs(read(tmp_path, "t,x,y\n9,a,b\n", source="X", target="3")) == expect("ab")
    assert pairs(read(tmp_path, "Аня Боря".encode("cp1251"), encoding="cp1251")) == expect(
        ("Аня", "Боря")
    )
    with pytest.raises(InputError, match=r"no column 'z' for `target`\. Its columns are t, x, y"):
        read(tmp_path, "t,x,y\n9,a,b\n", source="x", target="z")


def test_a_guessed_code_page_is_announced(tmp_path, caplog):
    read(tmp_path, CLEAN.encode("cp1252"))
    assert "line 2: not UTF-8, so read as Windows-1252" in caplog.text


@pytest.mark.parametrize("lookalike", ["zoë b", "@Zoë B", "Zoë\u00a0B", "Zoë B."])
def test_names_that_look_alike_stay_apart_with_a_warning(tmp_path, caplog, lookalike):
    assert len(read(tmp_path, f"from,to\nZoë B,x\n{lookalike},x\n").names) == 3
    assert "look alike" in caplog.text


@pytest.mark.parametrize(
    "spelt",
    ["1,200.5;2", "1.200,5;2", "1 200,5;2,0", "1'200.5;2", "1200,500;2,000e0", "1200.5;\uff12"],
)
def test_weights_however_spelt(tmp_path, spelt):
    table = "from;to;w\n" + "".join(f"a;b;{weight}\n" for weight in spelt.split(";"))
    assert read(tmp_path, table, weight="w").weights.tolist() == [1200.5, 2]


def test_weights(tmp_path):
    table = "Source;Target;Weight\na;b;1,5\nb;c;\nc;d;n/a\nd;e;2e1\n"
    np.testing.assert_equal(
        read(tmp_path, table, weight="weight").weights, [1.5, np.nan, np.nan, 20]
    )
    assert read(tmp_path, "1 2 7 8\n", weight="4").weights.tolist() == [8]
    assert read(tmp_path, "1 2 {'weight': 7}\n", weight="weight").weights.tolist() == [7]
    with pytest.raises(InputError, match="decimals or thousands"):
        read(tmp_path, "from;to;w\na;b;1,500\n", weight="w")


def test_gephis_undirected_links_are_mutual(tmp_path):
    (tmp_path / "g.csv").write_text("Source,Target,Type\na,b,Undirected\nb,c,Directed\n")
    assert max_clique(tmp_path / "g.csv", mutual=True).edges == 1


@pytest.mark.parametrize(
    "pack", [gzipped, lzma.compress, lambda data: pa.compress(data, "zstd", asbytes=True)]
)
@pytest.mark.parametrize("scale", [64, pytest.param(1, marks=pytest.mark.slow)])
def test_an_archive_that_expands_without_end_is_refused(tmp_path, monkeypatch, pack, scale):
    allowed = unpacking.EXPANSION_ALWAYS_ALLOWED // scale
    monkeypatch.setattr(unpacking, "EXPANSION_ALWAYS_ALLOWED", allowed)
    with pytest.raises(InputError, match="expands to over 200 times"):
        read(tmp_path, pack(b"1 2\n" * ((1 << 20) // scale)) * 80)


@pytest.mark.parametrize("other", ["_delta_log", "_temporary", "year=2020"])
def test_a_folder_with_more_than_parts_is_refused(tmp_path, other):
    (tmp_path / "part-00000.csv").write_text(CLEAN)
    assert max_clique(tmp_path).size == 3
    (tmp_path / other).mkdir()
    with pytest.raises(InputError, match=other):
        max_clique(tmp_path)


def test_a_fault_far_below_the_sample_is_found(tmp_path):
    lines = [f"{n} {n + 1}" for n in range(100_000)]
    assert len("\n".join(lines)) > HEAD_BYTES
    assert len(read(tmp_path, "\n".join([*lines, "# note", "007  7"])).names) == 100_002
    with pytest.raises(InputError, match="line 100001"):
        read(tmp_path, "\n".join([*lines, "5", *lines]))
