"""Telling a file's format from its name and content. Where two fit, the user decides."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from solverpart.formats import delimited, sheets
from solverpart.formats.documents import json_in
from solverpart.formats.table import TABLE, by_suffix, parse
from solverpart.formats.text import COMMENT, Source
from solverpart.model.errors import InputError
from solverpart.model.matrices import MATRIX_MODELS

NUMERIC = ("hgr", "metis", "bpp", "bppc", "vbp", "patoh")
_HEAD = 2**18  # characters that are searched for a format's signs
_SIGNS = {
    "mtx": r"\A\s*%%?MatrixMarket\s",
    "kicad": r"\A\s*+(?:#.*\s*+)*+\(\s*(?:export|kicad_)|<export[\s>]",
    "edif": r"\A\s*\(\s*edif\s",
    "aiger": r"\A\s*aag(?:[ \t]+\d+){5}",
    "blif": r"^[ \t]*\.(?:model|inputs|names)\s",
    "bench": r"^[ \t]*(?:(?:INPUT|OUTPUT)[ \t]*\(|[^\s=#]++[ \t]*=[ \t]*\w+[ \t]*\([^;\n]*$)",
    "col": r"^[ \t]*p[ \t]+(?:edges?|col)[ \t]+\d",
}
_MODULE = r"(?m)^[ \t]*(?:\(\*.*\*\)[ \t]*)?module\s+[\w\\]\S*+\s*(?:[(;#]|$)"
_JSON = r"\s*+(?:(?://.*|/\*[\s\S]*?\*/)\s*+)*+(?:\{|\[\s*[\[{\"\d\]])"
_NOT_CIRCUITS = {
    r"\.fix$": "a .fix file lists fixed elements and is no circuit: give it to --fix-file",
    r"\.part(\.\d+)?$": "a .part file is a solution and no circuit: give it to check or --start",
}


def detect(source: Source, name: Path) -> str:
    format = "xlsx" if source.is_sheet else by_suffix(name.name)
    if format == "json":
        return _json_kind(source)
    if format := format or by_content(source):
        return format
    for pattern, cause in _NOT_CIRCUITS.items():
        if re.search(pattern, name.name.lower()):
            raise source.error(cause)
    if re.match(r"(?i)\s*<(!doctype html|html)", source.text):
        raise source.error("this is a web page, not a circuit: download the raw file")
    if not (first := _first_numbers(source)):
        raise source.error(
            f"the format is not recognised: give --format, one of {', '.join(TABLE)}"
        )
    if len(first) == 1:
        return "vbp" if fault_as("bpp", source) and not fault_as("vbp", source) else "bpp"
    faults = {format: fault_as(format, source) for format in NUMERIC}
    fitting = [format for format, fault in faults.items() if not fault]
    if "bppc" in fitting and re.match(r"(?i)bp[pw]c", name.name):  # as the published sets are named
        return "bppc"
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        raise source.error(f"the format is ambiguous: give {_flags(fitting)}")
    causes = "; ".join(f"as {format}: {fault}" for format, fault in faults.items())
    raise source.error(f"no format fits (a covering matrix needs cover --format scp): {causes}")


def by_content(source: Source) -> str | None:
    """The format, if it is one that shows in the text."""
    head = source.text[:_HEAD]
    if re.match(_JSON, head):
        return _json_kind(source)
    if re.search(_MODULE, head):
        return "verilog"
    for format, sign in _SIGNS.items():
        if re.search(sign, head, re.IGNORECASE | re.MULTILINE):
            return format
    is_table = not _first_numbers(source) and delimited.find_header(source, sheets.is_header)
    return "csv" if is_table else None


def other_formats(source: Source, failed: str) -> str:
    """The tail of a message about a file that is not valid in the format `failed`."""
    try:
        shown = by_content(source)
    except InputError:
        return ""
    if source.is_sheet or (shown == "mtx" and failed in MATRIX_MODELS):
        return ""
    if shown is not None:
        return f" (it looks like {shown}: try --format {shown})" if shown != failed else ""
    others = [f for f in NUMERIC if f != failed and not fault_as(f, source)]
    return f" (it is valid as {' and as '.join(others)}: try {_flags(others)})" if others else ""


def fault_as(format: str, source: Source) -> InputError | None:
    """Why the text is not valid in the format, if it is not."""
    try:
        parse(format, replace(source, quiet=True))
    except InputError as error:
        return InputError(error.cause, line=error.line)
    return None


def _first_numbers(source: Source) -> list[str]:
    """The first line that is no comment, if it holds numbers alone."""
    lines = (COMMENT.sub("", line).split() for line in source.text[:_HEAD].split("\n"))
    words = next(filter(None, lines), [])
    return words if all(re.fullmatch(r"\d[\d.]*", word) for word in words) else []


def _json_kind(source: Source) -> str:
    document = json_in(source)
    source.parsed.append(document)
    keys = document if isinstance(document, dict) else {}
    return "yosys" if "modules" in keys else "hif" if "incidences" in keys else "json"


def _flags(formats: Iterable[str]) -> str:
    return " or ".join(f"--format {format}" for format in formats)
