"""Cambria Math by glyph number. Older versions of Word, and printer drivers, map these glyphs to nothing sensible."""

import string

from verify.documents.pdf.encodings import layout_of

_LATIN = string.ascii_uppercase + string.ascii_lowercase
_GREEK = "αβγδεζηθικλμνξοπρσςτυφχψω∂ϵϑϰϕϱϖ"
_CAPITAL_GREEK = "ABΓΔEZHΘIKΛMNΞOΠPΘΣTΥΦXΨΩ∇"
_ITALIC = "".join(chr(0x1D434 + k) if letter != "h" else "ℎ" for k, letter in enumerate(_LATIN))

CAMBRIA_MATH = (
    layout_of(_ITALIC, 0x723)
    | layout_of("".join(chr(0x1D468 + k) for k in range(52)), 0x86D)
    | layout_of(_CAPITAL_GREEK + _GREEK, 0x7BF)
    | layout_of(string.digits, 0x372)
    | layout_of("+−±×÷∓ =≠≈<>≤≥", 0xD45)
    | layout_of("{{{{}}}}[[[[]]]](((())))", 0xD5B)
    | layout_of("(){}[]()[]{}()[]{}()[]{}", 0x123A)
    | layout_of("⎛⎜⎝⎞⎟⎠⎡⎢⎣⎤⎥⎦⎧⎨⎩⎪", 0x6C7)
    # The smaller forms for scripts.
    | layout_of("0123456789+−=", 0xB34)
    | layout_of(_LATIN, 0xB45)
    | layout_of(_ITALIC, 0xBBA)
    | layout_of(_CAPITAL_GREEK + _GREEK, 0xBEE)
    | {0x11F1: "′", 0x1236: "˙", 0x1237: "¨", 0xD24: "¯", 0xB96: "∞", 0xBB6: "∞", 0x5DB: "∗", 0xDCD: "∑", 0xDB1: "∫"}
    | dict.fromkeys((0xDA5, 0xDA8, 0xDA9, 0xD9F), "√")
    | dict.fromkeys((0xDDC, 0x1218, 0xDE0, 0xDE1), "ˆ")
    | dict.fromkeys((0xDE4, 0x121A, 0xDE8, 0xDE9), "˜")
    | dict.fromkeys((0xE2B, 0x125A, 0xE2C, 0x1264, 0xE2D, 0x126E, 0xE2E), "|")
)
