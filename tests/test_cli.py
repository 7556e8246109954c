import errno
import gzip
import io
import re
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from pvclust_si import PvClust, _progress, load, load_lung, read_matrix
from pvclust_si.cli import main
from pvclust_si.presentation import console

from .plain import DATA

CLEAN = DATA / "inputs/clean.csv"
FILES = {"clusters.csv", "labels.csv", "tree.nwk", "report.html", "result.pvclust", "samples.csv", "captions.txt"}
FILES |= {"membership.csv", "instability.csv", "markers.csv"} | {f"dendrogram.{kind}" for kind in ("png", "pdf", "svg")}


def run(*words):
    return main([str(word) for word in words])


def fit(out, *more, file=CLEAN):
    return run("fit", file, "--cluster", "columns", "--n-boot", 30, "--seed", 1, "--out", out, *more)


def test_a_gzipped_geo_file_on_standard_input(tmp_path):
    command = [sys.executable, "-m", "pvclust_si", "fit", "-", "--cluster", "columns", "--out", tmp_path]
    content = gzip.compress((DATA / "inputs/geo_series_matrix.txt").read_bytes())
    said = subprocess.run(command, input=content, capture_output=True, check=True).stdout.decode()
    assert said.index("clustering 6 columns, resampling 40 rows") < said.index("ctrl_1', 'ctrl_2', 'ctrl_3'\n")
    assert {path.name for path in tmp_path.iterdir()} == FILES
    assert f"lists all {len(FILES)} files" in said


@pytest.mark.slow
def test_lung(tmp_path, capsys):
    assert run("lung", "--n-boot", 50, "--out", tmp_path) == 0
    assert "clustering 73 rows, resampling 916 columns" in capsys.readouterr().out
    saved = load(tmp_path / "result.pvclust")
    assert_array_equal(saved.counts_, PvClust(n_boot=50, random_state=0).fit(load_lung()).counts_)
    assert saved.threshold == 0.9
    assert "au-box-31" in (tmp_path / "dendrogram.svg").read_text()
    assert (tmp_path / "curves.png").exists()


def test_a_counts_file_with_groups_and_hypotheses(tmp_path, capsys):
    (groups := tmp_path / "groups.csv").write_text(
        "sample,arm\n" + "".join(f"ctrl_{i},c\ntreated_{i},t\n" for i in (1, 2, 3))
    )
    options = [
        "--log2",
        "--top",
        30,
        "--center",
        "--groups",
        groups,
        "--hypotheses",
        groups,
        "--plots",
        "heatmap,errors",
    ]
    assert fit(tmp_path, *options, file=DATA / "inputs/featurecounts.txt") == 0
    assert "warning: Set aside" in capsys.readouterr().err
    saved = load(tmp_path / "result.pvclust")
    assert len(saved.preparation_) == 3
    assert '"title":"featurecounts.txt"' in (tmp_path / "report.html").read_text()
    assert any("'Length'" in note for note in saved.warnings_)
    assert list(pd.read_csv(tmp_path / "hypotheses.csv")["hypothesis"]) == ["c", "t"]
    assert ">arm<" in (tmp_path / "heatmap.svg").read_text()


def test_export_takes_new_groups(tmp_path, capsys):
    (groups := tmp_path / "groups.csv").write_text("sample,arm\nctrl_1,c\ntreated_1,t\n")
    assert fit(tmp_path / "first") == 0
    assert run("export", tmp_path / "first", "--groups", groups, "--out", tmp_path / "second") == 0
    assert "groups has no entry for 'ctrl_2'" in capsys.readouterr().err
    assert ">arm<" in (tmp_path / "second/dendrogram.svg").read_text()


def test_r_compatible(tmp_path):
    assert (
        run("fit", CLEAN, "--r-compatible", "--method", "ward.D", "--n-boot", 30, "--seed", 1, "--out", tmp_path) == 0
    )
    expected = PvClust.r_compatible(method="ward.D", n_boot=30, random_state=1).fit(pd.read_csv(CLEAN, index_col=0))
    pd.testing.assert_frame_equal(load(tmp_path / "result.pvclust").table_, expected.table_)


def test_export_refits_without_resampling_and_overwrites_only_by_force(tmp_path, monkeypatch, capsys):
    assert fit(tmp_path) == 0
    monkeypatch.setattr("pvclust_si.bootstrap.workers.run", None)
    before, expected = (tmp_path / "clusters.csv").read_bytes(), load(tmp_path / "result.pvclust").refit(k=1)
    assert fit(tmp_path) == run("export", tmp_path, "--k", 1, "--out", tmp_path) == 1
    assert "--force" in capsys.readouterr().err
    assert (tmp_path / "clusters.csv").read_bytes() == before
    assert run("export", tmp_path, "--k", 1, "--orientation", "horizontal", "--out", tmp_path, "--force") == 0
    assert list(pd.read_csv(tmp_path / "clusters.csv")["si"]) == pytest.approx(list(expected.table_["si"]))


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (["--metric", "eucledian"], "Did you mean"),
        (["--out", CLEAN], "it is a file"),
        (["--out", CLEAN / "below"], "Cannot write"),
        (["--groups", "absent.csv"], "absent.csv: No such file"),
        (["--groups", CLEAN, "--top", 3, "--cluster", "rows", "--names", "none"], "make the names match"),
        (["--checkpoint", CLEAN], "no pvclust-si checkpoint"),
        (["--plots", "pie"], "Unknown plot"),
        (["--sheet", 2], "not an xlsx"),
    ],
)
def test_errors_are_one_line_and_come_before_the_run(more, message, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("pvclust_si.bootstrap.workers.run", None)
    assert fit(tmp_path, *more) == 1
    (line,) = (line for line in capsys.readouterr().err.splitlines() if not line.startswith("warning"))
    assert line.startswith("error: ")
    assert message in line


def test_a_usage_error_is_one_line(capsys):
    with pytest.raises(SystemExit, match="2"):
        run("fit", CLEAN, "--n-boot", "many", "--out", "unused")
    assert len(capsys.readouterr().err.splitlines()) == 1


@pytest.mark.parametrize(("fault", "status"), [(KeyboardInterrupt, 130), (OSError(28, "No space left"), 1)])
def test_the_same_command_resumes_after_a_fault_in_the_figures(fault, status, tmp_path, monkeypatch, counted):
    def failing(*given, **named):
        raise fault

    command = (tmp_path / "out", "--checkpoint", tmp_path / "c")
    with monkeypatch.context() as patch:
        patch.setattr("pvclust_si.cli.figures.save_figure", failing)
        assert fit(*command) == status
    drawn = sum(counted)
    assert [fit(*command, "--k", 2), fit(*command), fit(*command)] == [1, 0, 1]
    assert sum(counted) == drawn
    assert {path.name for path in command[0].iterdir()} == FILES


def test_an_unforeseen_error_is_one_line_too(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("pvclust_si.bootstrap.workers.run", None)
    assert fit(tmp_path) == 1
    assert capsys.readouterr().err.splitlines()[-1].startswith("error: unexpected TypeError")


def test_the_explanations_are_written_as_tables(tmp_path, capsys):
    data = pd.read_csv(CLEAN, index_col=0)
    (blocks := tmp_path / "blocks.csv").write_text("".join(f"{name},b{i // 2}\n" for i, name in enumerate(data.index)))
    (groups := tmp_path / "groups.csv").write_text("".join(f"{name},={name[0]}\n" for name in data))
    more = ["--blocks", blocks, "--groups", groups, "--cut", 2, "--sensitivity", "--adjust", "bh", "--slack", 0.1]
    assert fit(tmp_path, *more, "--no-data") == 0
    assert re.search("40 rows in 20 blocks.*holds even if the 20 blocks are", capsys.readouterr().out, re.DOTALL)
    model, read = load(tmp_path), lambda name: pd.read_csv(tmp_path / f"{name}.csv", index_col=0)
    assert list(read("cut")["label"]) == list(model.cut(2)["label"])
    assert list(read("instability")["instability"]) == pytest.approx(list(model.instability_))
    assert set(read("composition")["label"]) == {"'=c", "'=t"}
    assert read("sensitivity")["min_features"].notna().sum() == len(model.pick(outermost=False)) > 0
    assert set(read("markers").index) == set(read("clusters").index)
    assert "p_adjusted" in read("clusters")
    with pytest.raises(ValueError, match="without its data"):
        model.markers(1)


def test_progress_that_goes_to_a_log_is_whole_lines(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(_progress, "_LINE_SECONDS", 1e-9)
    assert fit(tmp_path) == 0
    log = capsys.readouterr().err
    assert "\r" not in log
    assert re.search(r"^([\d,]+) of \1 replicates, 00:00 left$", log, re.MULTILINE)


def test_no_populations_turns_them_off(tmp_path):
    assert fit(tmp_path, "--no-populations") == 0
    assert not (tmp_path / "populations.csv").exists()


def test_files_of_an_earlier_run_never_stand_beside_the_new_ones(tmp_path, monkeypatch, capsys):
    out = tmp_path / "out"
    assert fit(out, "--populations") == 0
    assert fit(out, "--force") == 0
    assert "were moved to" in capsys.readouterr().err
    assert not (out / "population_table.csv").exists()
    assert (out / "earlier/population_table.csv").exists()
    assert not (out / "earlier/clusters.csv").exists()

    shutil.copy(out / "earlier/population_table.csv", out)  # as version 0.4.0 left it
    assert run("export", out, "--out", tmp_path / "again", "--formats", "svg") == 0
    assert not (tmp_path / "again/population_table.csv").exists()

    monkeypatch.setattr("pvclust_si.cli.figures.save_figure", None)
    assert fit(out, "--force") == 1
    assert (out / "clusters.csv").exists()
    assert not (out / "report.html").exists()


def test_a_sheets_title_stays_text_in_a_header(tmp_path):
    names = read_matrix(CLEAN).index
    pd.DataFrame({"=3+3": "a", "b": "c"}, names).to_csv(tmp_path / "sheet.csv")
    assert fit(tmp_path / "out", "--groups", tmp_path / "sheet.csv", "--cluster", "rows") == 0
    assert "'=3+3" in pd.read_csv(tmp_path / "out/samples.csv")


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("C:\\data\\x.csv", "C:\\data\\x.csv"),
        ("my file.csv", '"my file.csv"'),
        ('a"b', '"a""b"'),
        ("a b\\", '"a b\\\\"'),
    ],
)
def test_windows_gets_its_own_quotes(word, expected, monkeypatch):
    monkeypatch.setattr(console, "sys", SimpleNamespace(platform="win32"))
    assert console.quoted(word) == expected


def test_help_suits_a_windows_console(monkeypatch):
    screen = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.setattr("sys.stdout", screen)
    with pytest.raises(SystemExit):
        run("fit", "--help")
    screen.flush()
    assert b"sigma" in screen.buffer.getvalue()
    assert b"\\u" not in screen.buffer.getvalue()


def test_a_file_that_another_program_holds_is_not_blamed_on_space(model, tmp_path, monkeypatch):
    def held(*paths):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr("os.replace", held)
    with pytest.raises(OSError, match="close it if it is open in a program such as Excel"):
        model.to_csv(tmp_path / "table.csv")


def test_a_second_core_changes_no_file(tmp_path):
    for jobs in (1, 2):
        assert fit(tmp_path / str(jobs), "--populations", "--width-mm", 60, "--formats", "png", "--jobs", jobs) == 0
    for path in (tmp_path / "1").iterdir():
        if path.suffix != ".pvclust":
            both = [(tmp_path / folder / path.name).read_bytes() for folder in "12"]
            first, second = (re.sub(rb'"command":"[^"]*"', b"", each) for each in both)  # which the report quotes
            assert first == second
