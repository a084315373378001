"""`check --diff`."""

import shutil
import subprocess

import pytest
from typer.testing import CliRunner

from verify.cli import app

MAIN = r"""\newcommand{\g}{\gamma}
\begin{document}
\begin{align}
S' &= \Lambda - \beta S I - \mu S \\
I' &= \beta S I - (\mu+\g) I
\end{align}
\input{parts/result}
\end{document}
"""
PART = "The basic reproduction number, caf\xe9, is\r\n\\[ R_0 = \\dfrac{\\beta\\Lambda}{\\mu\\left(\\mu%s\\right)} \\]"


@pytest.mark.skipif(not shutil.which("git"), reason="git applies the patch")
def test_the_patch_applies_and_leaves_the_claim_confirmed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "main.tex").write_text(MAIN)
    (tmp_path / "parts").mkdir()
    (part := tmp_path / "parts" / "result.tex").write_bytes((PART % r"-\g").encode("latin-1"))
    result = CliRunner().invoke(app, ["check", "main.tex", "--diff"])
    assert (result.exit_code, part.read_bytes()) == (1, (PART % r"-\g").encode("latin-1"))
    assert "mends 1 of 1 finding" in result.stderr
    subprocess.run(["git", "apply"], input=result.stdout_bytes, check=True, capture_output=True)
    assert part.read_bytes() == (PART % r"+\g").encode("latin-1")
    again = CliRunner().invoke(app, ["check", "main.tex", "--diff"])
    assert (again.exit_code, again.stdout) == (0, "")


def test_a_stray_bracket_in_the_model_is_patched(tmp_path):
    text = MAIN.replace(r"(\mu+\g) I", r"[(\mu+\g] I(t)").replace(r"\input{parts/result}", "")
    (tmp_path / "main.tex").write_text(text)
    result = CliRunner().invoke(app, ["check", str(tmp_path / "main.tex"), "--diff"])
    assert r"+I' &= \beta S I - [\mu+\g] I(t)" in result.stdout


def test_a_paper_file_has_no_source_to_patch(tmp_path):
    model = "[models.m]\nparameters = ['b', 'm']\ninfected = ['I']\n"
    model += "equations = { S = 'm - b*S*I - m*S', I = 'b*S*I - m*I' }"
    (tmp_path / "a.toml").write_text(f"format = 1\n[paper]\ntitle = 'A'\n{model}")
    result = CliRunner().invoke(app, ["check", str(tmp_path / "a.toml"), "--diff"])
    assert (result.exit_code, "needs a manuscript's source" in result.stderr) == (2, True)
