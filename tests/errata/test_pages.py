"""Clippings in the HTML erratum, and the marked copy of a PDF."""

import base64
import ctypes
import io
import re

import pypdfium2
import pytest
from PIL import Image
from pypdfium2 import raw

import verify
from verify.papers.files import InputError

PAPER = """format = 1
[paper]
title = "SIR"
[models.sir]
parameters = ["Lambda", "beta", "mu"]
infected = ["I"]
equations = { S = "Lambda - beta*S*I - mu*S", I = "beta*S*I - mu*I" }
[[claims]]
id = "point"
kind = "equilibrium"
at = "disease-free"
printed = "(Lambda/mu, 0)"
page = 1
box = [10, 150, 60, 170]
[[claims]]
id = "threshold"
kind = "r0"
where = "Equation (2)"
printed = "beta*Lambda/mu"
page = 2
box = [40, 20, 100, 50]
"""


def checked(folder, turned=0):
    """Page 2 is cropped, and black just where the box of the wrong formula is."""
    pdf = pypdfium2.PdfDocument.new()
    pdf.new_page(300, 300)
    page = pdf.new_page(400, 400)
    page.set_cropbox(50, 50, 350, 350)
    page.set_rotation(turned)
    ink = raw.FPDFPageObj_CreateNewRect(*((70, 90, 30, 60) if turned else (90, 300, 60, 30)))
    raw.FPDFPath_SetDrawMode(ink, raw.FPDF_FILLMODE_WINDING, False)
    raw.FPDFPageObj_SetFillColor(ink, 0, 0, 0, 255)
    raw.FPDFPage_InsertObject(page, ink)
    page.gen_content()
    pdf.save(folder / "paper.pdf")
    (folder / "paper.toml").write_text(PAPER)
    return verify.check(folder / "paper.toml", limits=None)


def highlights(page):
    for k in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation, box, text = raw.FPDFPage_GetAnnot(page, k), raw.FS_RECTF(), ctypes.create_string_buffer(9000)
        raw.FPDFAnnot_GetRect(annotation, box)
        raw.FPDFAnnot_GetStringValue(annotation, b"Contents", ctypes.cast(text, raw.FPDF_WIDESTRING), 9000)
        if raw.FPDFAnnot_GetSubtype(annotation) == raw.FPDF_ANNOT_HIGHLIGHT:
            yield [round(x) for x in (box.left, box.bottom, box.right, box.top)], text.raw.decode("utf-16-le")


@pytest.mark.parametrize(("turned", "box"), [(0, [89, 299, 151, 331]), (90, [69, 89, 101, 151])])
def test_a_finding_is_clipped_and_marked_in_its_place(tmp_path, turned, box):
    report = checked(tmp_path, turned)
    html = verify.render(report, "html", limits=None)["paper.html"].decode()
    (data,) = re.findall(r'On page 2</i><img src="data:image/png;base64,([^"]+)', html)
    ink = Image.open(io.BytesIO(base64.b64decode(data))).point(lambda grey: 255 * (grey < 128)).getbbox()
    assert ink == pytest.approx((15, 15, 195, 105), abs=2)

    files = verify.render(report, "pdf", limits=None)
    first, second = pypdfium2.PdfDocument(files["paper-marked.pdf"])
    ((_, confirmed),), ((place, note),) = highlights(first), highlights(second)
    assert confirmed.startswith("Confirmed")
    assert place == box
    assert "Equation (2)" in note
    assert "mu^2" in note
    assert verify.render(report, "pdf", limits=None) == files


def test_without_the_pdf_there_is_an_erratum_but_no_copy(tmp_path):
    report = checked(tmp_path)
    (tmp_path / "paper.pdf").unlink()
    assert b"image/png" not in verify.render(report, "html", limits=None)["paper.html"]
    with pytest.raises(InputError, match="needs a PDF"):
        verify.render(report, "pdf", limits=None)
