"""A PDF whose streams are unpacked within a limit. The library by itself unpacks without one."""

import io
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import TypeGuard

import playa
from playa.exceptions import PDFException
from playa.lzw import LZWDecoder
from playa.parser import IndirectObjectParser
from playa.pdftypes import LIT, ContentStream, PDFObject

from verify.papers.files import InputError

MAX_UNPACKED = 200_000_000  # bytes in all streams but pictures, which are never unpacked
_GROWTH = {"ASCII85Decode": 4, "A85": 4, "ASCIIHexDecode": 1, "AHx": 1, "RunLengthDecode": 64, "RL": 64}
_OBJECT = re.compile(rb"(?<!\d)\d{1,10}\s{1,20}\d{1,5}\s{0,20}obj")


class Exceeded(BaseException):
    """A limit is passed. No Exception, since the library catches those and goes on."""


def is_stream(value: object) -> TypeGuard[ContentStream]:
    """The compiled class shares its cache with Mapping, so `isinstance` would make every dict both or neither."""
    return ContentStream in type(value).__mro__


class Bounded(playa.Document):
    def __init__(self, data: bytes) -> None:
        self.room = MAX_UNPACKED
        self.unpacked: set[int] = set()
        for stream in _structural_streams(data):  # the library reads these without `__getitem__`
            self._unpack(stream)
        super().__init__(data)

    def __getitem__(self, objid: int) -> PDFObject:
        found = super().__getitem__(objid)
        if is_stream(found) and objid not in self.unpacked:
            self.unpacked.add(objid)
            self._unpack(found)
        return found

    def _unpack(self, stream: ContentStream) -> None:
        data = b""
        if stream.get("Subtype") is not LIT("Image") or stream.get("Type") in (LIT("XRef"), LIT("ObjStm")):
            data = stream.rawdata
            if stream.decipher and stream.objid is not None:
                data = stream.decipher(stream.objid, stream.genno or 0, data, stream.attrs)
            for name, parameters in stream.get_filters():
                if _unpacked_size(name.name, data, self.room) > self.room:
                    raise Exceeded(f"it unpacks to more than the limit of {MAX_UNPACKED // 10**6} MB")
                if name.name in ("CCITTFaxDecode", "CCF"):
                    raise InputError("a stream that is no picture is packed as one")
                data = ContentStream({"Filter": name, "DecodeParms": parameters}, data).decode()
        self.room -= len(data)
        stream.rawdata, stream.decipher = data, None
        stream.attrs = {key: value for key, value in stream.attrs.items() if key not in ("F", "Filter")}


def _structural_streams(data: bytes) -> Iterator[ContentStream]:
    parser = IndirectObjectParser(data, doc=None)
    starts = [found.start() for found in _OBJECT.finditer(data)]
    for start, stop in zip(starts, [*starts[1:], len(data)], strict=False):
        if data.find(b"stream", start, stop) > 0:
            with suppress(PDFException, ValueError, TypeError, IndexError, StopIteration):
                parser.seek(start)
                stream = next(parser)[1].obj
                if is_stream(stream) and stream.get("Type") in (LIT("XRef"), LIT("ObjStm")):
                    yield stream


def _unpacked_size(method: str, data: bytes, most: int) -> int:
    """Counted piece by piece, and no further than `most`."""
    size = 0
    if method in ("FlateDecode", "Fl"):
        inflater = zlib.decompressobj()
        pieces: Iterator[bytes] = (inflater.decompress(data[k : k + 4096]) for k in range(0, len(data), 4096))
    elif method in ("LZWDecode", "LZW"):
        pieces = LZWDecoder(io.BytesIO(data)).run()
    else:
        return len(data) * _GROWTH.get(method, 1)
    with suppress(zlib.error):
        for piece in pieces:
            if (size := size + len(piece)) > most:
                break
    return size
