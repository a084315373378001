from verify.documents.pdf.atoms import Atom, Style
from verify.documents.pdf.displays import is_one_brace


def brace(top, bottom, left=286):
    return Atom("}", left, left + 5, top, bottom, bottom, 10, Style(), 1)


def test_pieces_that_touch_are_one_brace():
    assert is_one_brace(brace(400, 474.3), brace(474.1, 520))
    assert not is_one_brace(brace(400, 470), brace(474, 520))
    assert not is_one_brace(brace(400, 474.3), brace(474.1, 520, left=250))
    assert not is_one_brace(brace(400, 470), None)
