"""Feeds mzML to an XML parser without the bulk that the parser need not see.

Most of a file is base64 text and MS2 spectra. Where a spectrum is written in the usual way, it is
dropped if it is MS2, and otherwise its base64 text is set aside. Anything unusual (comments, CDATA,
prefixes, other encodings) reaches the parser untouched, so the result is the same, only slower.
"""

import re
from collections import deque
from collections.abc import Iterator
from typing import BinaryIO

from lxml import etree

from warpdiff.errors import InputError

_BLOCK = 1 << 20
_LONGEST_SPECTRUM = 1 << 26
_END = b"</spectrum>"
_FRAGMENT_LEVEL = re.compile(rb'accession="MS:1000511"[^<>]* value="(?:[2-9]|[1-9]\d)"')
_ASIDE = "warpdiff-aside"


class Elements:
    """Iterates over the finished ``spectrum``, ``chromatogram`` and parameter-group elements."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._aside: deque[tuple[int, memoryview]] = deque()
        self._count = 0
        self._plain = True

    def __iter__(self) -> Iterator[etree._Element]:
        parser = etree.XMLPullParser(
            events=("end",),
            tag=("{*}spectrum", "{*}chromatogram", "{*}referenceableParamGroup", "{*}offset"),
            resolve_entities=False,
            no_network=True,
            huge_tree=True,
            remove_blank_text=True,
            collect_ids=False,
        )
        try:
            for piece in self._pieces():
                parser.feed(piece)
                for _, element in parser.read_events():
                    if not element.tag.endswith("offset"):
                        yield element
                    element.clear()
                    while element.getprevious() is not None:
                        del element.getparent()[0]
            parser.close()
        except etree.XMLSyntaxError as error:
            raise InputError(f"the XML is damaged or cut short ({error.msg})") from None

    def text(self, binary: etree._Element) -> bytes | memoryview:
        """The base64 text of a ``binary`` element. Ask in the order of the file."""
        number = binary.get(_ASIDE)
        if number is None:
            return "".join(binary.itertext()).encode()
        while self._aside:
            found, text = self._aside.popleft()
            if str(found) == number:
                return text
        raise InputError(f'the attribute "{_ASIDE}" is not part of mzML')

    def _pieces(self) -> Iterator[bytes]:
        rest = b""
        while block := self._file.read(max(_BLOCK, len(rest))):
            data, start, kept = rest + block, 0, []
            while self._plain and (end := data.find(_END, start)) >= 0:
                kept += self._lighten(data, start, end + len(_END))
                start = end + len(_END)
            rest = data[start:]
            if not self._plain or len(rest) > _LONGEST_SPECTRUM:
                self._plain = False
                kept.append(rest)
                rest = b""
            yield b"".join(kept)
            self._aside.clear()
        yield rest

    def _lighten(self, data: bytes, start: int, end: int) -> list[bytes]:
        """``data[start:end]``, which ends with one whole spectrum, less what can be left out."""
        mark = data.find(b"!", start, end)
        if mark >= 0 and data.find(b"<!", start, end) >= 0:
            self._plain = False
            return [data[start:end]]
        opening = data.find(b"<spectrum ", start, end)
        binary = data.find(b"<binary>", start, end)
        level = data.find(b'accession="MS:1000511"', opening, end if binary < 0 else binary)
        if opening >= 0 and level >= 0 and _FRAGMENT_LEVEL.match(data, level):
            precursors = data.find(b"<precursorList", opening, level)
            if precursors < 0:
                return [data[start:opening]]
        kept = []
        while binary >= 0:
            close = data.find(b"<", binary + 8, end)
            if data.find(b"&", binary, close) < 0 and data.startswith(b"</", close):
                self._count += 1
                self._aside.append((self._count, memoryview(data)[binary + 8 : close]))
                kept += [data[start:binary], f'<binary {_ASIDE}="{self._count}">'.encode()]
                start = close
            binary = data.find(b"<binary>", close, end)
        return [*kept, data[start:end]]
