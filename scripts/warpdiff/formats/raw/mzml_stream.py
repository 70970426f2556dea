"""Cuts an mzML file into spectra, and parses those that cannot be dealt with more quickly.

Most of a file is base64 text and MS2 spectra, and its MS1 spectra differ only in their numbers. An
MS2 spectrum is set apart, and the text around the arrays of a parsed spectrum becomes a
pattern for later ones. After anything unusual (comments, CDATA, prefixes, other encodings) all the
rest goes to the parser, so the result is the same, only slower.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO, NamedTuple

from lxml import etree

from warpdiff.errors import InputError

_BLOCK = 1 << 18
_LONGEST_SPECTRUM = 1 << 26
_END = b"</spectrum>"
_NEXT = re.compile(rb"<(?:binary|/spectrum)>")
_FRAGMENT_LEVEL = re.compile(rb'accession="MS:1000511"[^<>]* value="(?:[2-9]|[1-9]\d)"')


class Piece(NamedTuple):
    """A stretch of the file. If it is one plain spectrum, it is also split at its arrays."""

    text: memoryview
    frame: bytes | None = None
    arrays: list[memoryview] | None = None
    is_fragment: bool = False


def pieces(file: BinaryIO) -> Iterator[Piece]:
    rest, plain = b"", True
    while block := file.read(max(_BLOCK, len(rest))):
        data, start = rest + block, 0
        view = memoryview(data)
        while plain and (opening := data.find(b"<spectrum ", start)) >= 0:
            end, spans = _spectrum_end(data, opening)
            if end < 0:
                break
            if data.find(b"!", start, end) >= 0 and data.find(b"<!", start, end) >= 0:
                plain = False
                break
            if data[start:opening].strip():
                yield Piece(view[start:opening])
            frame = b"".join([data[a:b] for a, b in zip(spans[::2], spans[1::2], strict=True)])
            if _FRAGMENT_LEVEL.search(frame.partition(b"<precursorList")[0]):
                yield Piece(view[opening:end], is_fragment=True)
            else:
                arrays = [view[a:b] for a, b in zip(spans[1:-1:2], spans[2::2], strict=True)]
                escaped = data.find(b"&", opening, end) >= 0 and b"&" not in frame
                yield Piece(view[opening:end], None if escaped else frame, arrays)
            start = end
        rest = data[start:]
        if not plain or len(rest) > _LONGEST_SPECTRUM:
            yield Piece(memoryview(rest))
            rest, plain = b"", False
    yield Piece(memoryview(rest))


def _spectrum_end(data: bytes, at: int) -> tuple[int, list[int]]:
    """Where the spectrum ends, or -1, and the bounds of its text around the arrays."""
    spans = [at]
    while match := _NEXT.search(data, at):
        if match[0] == _END:
            return match.end(), [*spans, match.end()]
        if (at := data.find(b"<", match.end())) < 0:
            break
        spans += [match.end(), at]
    return -1, []


@contextmanager
def well_formed() -> Iterator[None]:
    try:
        yield
    except etree.XMLSyntaxError as error:
        # The line number is left out, since the parser does not see every line.
        cause = re.sub(r",? line \d+.*", "", error.msg, flags=re.DOTALL)
        raise InputError(f"the XML is damaged or cut short ({cause})") from None


class Parser:
    """Takes text piece by piece, and gives the elements named ``tags`` as they end."""

    def __init__(self, *tags: str) -> None:
        self._parser = etree.XMLPullParser(
            events=("end",),
            tag=[f"{{*}}{tag}" for tag in tags],
            resolve_entities=False,
            no_network=True,
            huge_tree=True,
            collect_ids=False,
        )

    def close(self) -> None:
        with well_formed():
            self._parser.close()

    def feed(self, text: memoryview) -> Iterator[etree._Element]:
        with well_formed():
            self._parser.feed(bytes(text))
        for _, element in self._parser.read_events():
            yield element
            element.clear()
            while element.getprevious() is not None:
                del element.getparent()[0]
