"""Many papers: which files a folder gives, the same output for any number of jobs, and resuming."""

import csv
import json
import pickle
from pathlib import Path

import pytest
import sympy
from support.commandline import WRONG, claim, files_in, run, write

from verify.claims.checking import check_paper
from verify.drafting.loading import load
from verify.errata.documents import render
from verify.running.inputs import bundled, find, names
from verify.running.pickling import packed, unpacked


@pytest.fixture
def archive(tmp_path: Path) -> Path:
    write(tmp_path / "papers/b.toml", claim("r0"), claim("also", WRONG), claim("third", "x"))
    write(tmp_path / "papers/a.toml", claim("r0"))
    write(tmp_path / "papers/c/a.toml", claim("r0", WRONG))
    return tmp_path / "papers"


def test_a_folder_gives_its_papers_in_sorted_order(tmp_path: Path) -> None:
    for name, text in {
        "z.toml": "", "z.tex": "$x$", "README.md": "$ make", "notes.txt": "buy milk", "m.MD": "$x$", ".hidden.toml": "",
        "data.xml": "<data/>", "model.xml": "<sbml>", "figure.png": "", "pyproject.toml": "",
        "b/main.tex": r"\begin{document}", "b/intro.tex": "$x$", "b/parts/proof.tex": "$x$", "c/alone.tex": "$x$",
    }.items():  # fmt: skip
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "b/loop").symlink_to(tmp_path)
    files, errors = find([tmp_path, tmp_path / "z.toml", tmp_path / "notes.txt"])
    found = [file.relative_to(tmp_path).as_posix() for file in files]
    assert (found, errors) == (["b/main.tex", "c/alone.tex", "m.MD", "model.xml", "z.toml", "notes.txt"], [])


def test_no_path_means_the_bundled_papers() -> None:
    assert find([]) == (sorted(bundled().glob("*.toml")), [])
    assert len(find([])[0]) == 5


def test_names_are_safe_and_distinct() -> None:
    files = ["x/main.tex", "y/main.tex", "z/y/Main.md", "Müller 2020 (v2).toml", "index.toml", "$.toml", "a-b.toml"]
    assert names(list(map(Path, files))) == [
        "x_main",
        "y_main",
        "y_Main_2",
        "Muller_2020_v2",
        "index_2",
        "paper",
        "a-b",
    ]


@pytest.mark.parametrize("format", ["text", "json"])
def test_the_output_is_the_same_for_any_number_of_jobs(archive: Path, format: str) -> None:
    one, three = (run("check", archive, "--format", format, "--jobs", jobs).stdout for jobs in (1, 3))
    assert one == three
    assert one.rindex("papers/a.toml") < one.rindex("papers/b.toml") < one.rindex("papers/c/a.toml")


def test_the_summary_has_a_row_for_each_paper(archive: Path, tmp_path: Path) -> None:
    (archive / "bad.toml").write_text("format = ")
    assert run("check", archive, "--out", tmp_path / "out").exit_code == 2
    rows = list(csv.DictReader((tmp_path / "out/summary.csv").read_text().splitlines(keepends=True)))
    assert [(row["results"], row["refuted"]) for row in rows] == [
        ("papers_a.json", "0"), ("b.json", "1"), ("", ""), ("c_a.json", "1"),
    ]  # fmt: skip
    assert "invalid TOML" in rows[2]["error"]
    assert json.loads((tmp_path / "out/b.json").read_text())["papers"][0]["claims"][1]["verdict"] == "refuted"


def unchanged(*arguments: object) -> list[bool]:
    return ["(unchanged)" in line for line in run(*arguments, "--resume").stdout.splitlines()[:-1]]


def test_resuming_does_again_only_what_has_changed(archive: Path, tmp_path: Path) -> None:
    command = ("check", archive, "--out", tmp_path / "out")
    first = run(*command, "--format", "json")
    again = run(*command, "--format", "json", "--resume")
    assert (again.stdout, again.exit_code) == (first.stdout, 1)
    write(archive / "a.toml", claim("r0", WRONG))
    (tmp_path / "out/c_a.json").write_text("{}")
    assert unchanged(*command) == [False, True, False]
    assert unchanged(*command) == [True, True, True]
    assert unchanged(*command, "--timeout", 30) == [False, False, False]


def test_resuming_notices_an_included_file(tmp_path: Path) -> None:
    (tmp_path / "main.tex").write_text(
        "\\begin{document}\nThe model is\n\\begin{align}\n\\frac{dS}{dt} &= \\Lambda - \\beta S I - \\mu S, \\\\\n"
        "\\frac{dI}{dt} &= \\beta S I - (\\mu + \\gamma) I.\n\\end{align}\n\\input{part}\n\\end{document}\n"
    )
    part = "The basic reproduction number is\n\\[ R_0 = \\frac{\\beta\\Lambda}{\\mu(\\mu %s \\gamma)}. \\]\n"
    command = ("check", tmp_path / "main.tex", "--out", tmp_path / "out", "--resume")
    (tmp_path / "part.tex").write_text(part % "+")
    assert run(*command).exit_code == 0
    (tmp_path / "part.tex").write_text(part % "-")
    assert run(*command).exit_code == 1


@pytest.mark.parametrize("damage", [b"", b'{"fingerprint": 1}', b"[" * 100_000, pickle.dumps({"a": 1})], ids=len)
def test_a_damaged_record_is_passed_over(archive: Path, tmp_path: Path, damage: bytes) -> None:
    (tmp_path / "out/.epiverify").mkdir(parents=True)
    (tmp_path / "out/.epiverify/a.json").write_bytes(damage)
    assert unchanged("check", archive / "a.toml", "--out", tmp_path / "out") == [False]


def test_resumed_errata_are_those_of_one_whole_run(tmp_path: Path) -> None:
    false_theorem = claim("theorem", "mu > gamma", "relation", "theorem = true")
    papers = [write(tmp_path / "a.toml", claim("r0"), false_theorem), write(tmp_path / "b.toml", false_theorem)]
    run("report", papers[0], "--out", tmp_path / "out")
    assert unchanged("report", *papers, "--out", tmp_path / "out") == [True, False]
    reports = [check_paper(load(paper)) for paper in papers]
    written = {name: data for name, data in files_in(tmp_path / "out").items() if not name.startswith(".")}
    assert written == render(reports, "markdown") | render(reports, "latex")


def test_results_are_not_taken_for_papers(archive: Path) -> None:
    before = find([archive])
    assert run("report", archive / "a.toml", "--out", archive / "errata").exit_code == 0
    assert find([archive]) == before


@pytest.mark.parametrize("name", ["a.tex", "README.md"])
def test_a_result_never_replaces_a_file_beside_the_paper(archive: Path, name: str) -> None:
    (archive / name).write_text("years of work")
    done = run("report", archive / "a.toml", "--out", archive)
    assert (done.exit_code, (archive / name).read_text()) == (2, "years of work")
    assert f"{name}: a result would replace this file" in done.stderr
    (archive / name).unlink()
    assert [run("report", archive / "a.toml", "--out", archive).exit_code for _ in range(2)] == [0, 0]


def test_expressions_keep_their_shape_between_processes() -> None:
    x, y = sympy.symbols("x y")
    kept = [
        sympy.Mul(2, x + y, evaluate=False), sympy.Abs(-x, evaluate=False), sympy.Max(x, x + 1, evaluate=False),
        sympy.Piecewise((x, x > y), (sympy.exp(y) / 3, True)), sympy.log(x) - sympy.sqrt(x * y),
    ]  # fmt: skip
    assert unpacked(packed(kept)) == kept
