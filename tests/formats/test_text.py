"""Every reader takes files as people save them."""

import bz2
import gzip
import io
import lzma
import zipfile

import pytest

from solverpart import InputError, read
from solverpart.formats import sizes
from solverpart.views.overview import overview, overview_in_words
from solverpart.views.text import printable
from tests.formats.examples import EXAMPLES, facts, heard, opened


def zipped(*members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members:
            archive.writestr(name, content)
    return stream.getvalue()


SAVED = [
    *(lambda text, e=e: text.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
    *(lambda text, m=m: m.compress(text.encode()) for m in (gzip, bz2, lzma)),
    lambda text: zipped(("folder/", ""), ("folder/inner", text)),
    lambda text: text.replace("\n", "\r\n"),
    lambda text: text.replace("\n", "\r"),
    lambda text: text.replace("\n", " \t\n"),
    lambda text: "\n\n" + text + "\n\n\x1a",
    lambda text: text.rstrip(),
    lambda text: text.replace(" ", "\t"),
    lambda text: text.replace(" ", "\xa0"),
]


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_way_of_saving_changes_nothing(tmp_path, name):
    clean, warnings = heard(opened, tmp_path, name)
    assert len(warnings) == (name == "a.mtx")  # which says what model it takes
    for save in SAVED:
        assert facts(opened(tmp_path, name, save(EXAMPLES[name]))) == facts(clean)


def test_windows_1252_is_read_with_a_warning(tmp_path):
    content = "net,element\nn,10µF\n".encode("cp1252")
    circuit, (warning,) = heard(opened, tmp_path, "a.csv", content)
    assert circuit.elements == ("10µF",)
    assert "line 2" in warning and "Windows-1252" in warning


@pytest.mark.filterwarnings("ignore:.*not UTF-8")
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("name", ["ÄÖÜ", "R€", "™", "Müller", "±5V", "½"])
def test_names_that_are_unlike_prose_keep_their_letters(tmp_path, name, encoding):
    for end in ("", "\n"):  # an even number of bytes may pass for UTF-16
        text = f'{{"nets":[["{name}","{name}b"]]}}{end}'
        assert opened(tmp_path, "a.json", text.encode(encoding)).elements == (name, f"{name}b")


def test_a_comment_in_another_encoding_does_no_harm(tmp_path):
    content = ("# 回路、加算器\n" + EXAMPLES["a.bench"]).encode("shift_jis")
    circuit, (warning,) = heard(opened, tmp_path, "a.bench", content)
    assert circuit.elements == ("t", "y") and "not UTF-8" in warning


def test_a_file_that_was_unpacked_may_keep_its_suffix(tmp_path):
    assert opened(tmp_path, "a.bench.gz", EXAMPLES["a.bench"]).elements == ("t", "y")


def test_a_name_forges_no_line(tmp_path):
    name = "a\nforged\r\u2028"
    element = {"name": name, "type": name, "weight": {name: 1}}
    net = {"name": name, "elements": [name, name], "external": True}
    circuit, (warning,) = heard(opened, tmp_path, "a.json", {"elements": [element], "nets": [net]})
    for text in (overview_in_words(overview(circuit)), printable(warning)):
        assert text.count("a\\u000aforged\\u000d\\u2028") == text.count("forged") > 0


def test_a_suffix_of_compression_hides_neither_format_nor_name(tmp_path):
    circuit = opened(tmp_path, "Path.HGR.gz", gzip.compress(b"3 4\n1 2\n2 3\n3 4\n"))
    assert (circuit.name, len(circuit.nets)) == ("Path", 3)


def test_standard_input(monkeypatch):
    data = gzip.compress(EXAMPLES["a.bench"].encode())
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert read("-").elements == ("t", "y")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b" \n\n", "is empty"),
        (b"% only this\n", "nothing but comments"),
        (b"\x7fELF\x02\x01\x01\x00", "binary"),
        (b"50 2\n" + b"1 2\n" * 30 + b"\0\0\0\0", "line 32: this is a binary or damaged file"),
        (gzip.compress(b"1 2\n1 2\n")[:-6], "compressed data is cut off"),
        ("1 2\n1 2\n".encode("utf-16")[:-1], "damaged"),
        (b"\x28\xb5\x2f\xfd....", "cut off or damaged"),
        (zipped(("a", "1"), ("b", "2")), "must hold one file"),
        (zipped(("xl/workbook.xml", "")), "workbook is damaged"),
        (zipped(("content.xml", "")), "save it as xlsx or CSV"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_text_is_refused(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"a.hgr.*{cause}"):
        opened(tmp_path, "a.hgr", content)


def test_missing_files_and_folders(tmp_path):
    (tmp_path / "adder.bench").touch()
    with pytest.raises(InputError, match="no such file .did you mean 'adder.bench'"):
        read(tmp_path / "ader.bench")
    with pytest.raises(InputError, match="folder"):
        read(tmp_path)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: zipped(("a", data))])
def test_the_size_limit_holds_after_decompression(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(sizes, "MAX_BYTES", 5_000)
    with pytest.raises(InputError, match="than the limit of 5,000"):
        opened(tmp_path, "a.hgr", pack(b"0 4" + b" " * 10_000))
