"""Telling a PDF's streams from its dictionaries leaves Python's own type tests as they were."""

from collections.abc import Mapping

from playa.pdftypes import ContentStream

from verify.documents.pdf.unpacking import is_stream


def test_a_dictionary_is_a_mapping_and_no_stream():
    class Table(dict):
        pass

    assert not is_stream(Table())
    assert isinstance(Table(), Mapping)
    assert not is_stream(Table())
    assert is_stream(ContentStream({}, b""))
