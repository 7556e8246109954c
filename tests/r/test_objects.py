"""Our objects in the real R, and R's objects here."""

import gzip
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from pvclust_si import PvClust, PvClustWarning, load
from pvclust_si.cli import main
from pvclust_si.export.methods import methods_parts
from pvclust_si.r import read

from ..plain import AWKWARD_NAMES, ROOT, needs_r, planted

pytestmark = [
    needs_r,
    pytest.mark.xdist_group("r"),
    pytest.mark.slow,
]
VALUES = ["si", "au", "bp", "se_si", "se_au", "se_bp"]


def run_r(code, folder):
    (folder / "script.R").write_text(f"library(pvclust)\n{code}", "utf-8")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "LC_ALL": "C.UTF-8"}
    done = subprocess.run(["Rscript", "script.R"], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("make", [PvClust, PvClust.r_compatible])
def test_rs_functions_work_on_our_object_and_pick_the_same(make, tmp_path):
    names = [*AWKWARD_NAMES, "NA"]
    model = make(cluster="rows", n_boot=300, random_state=0).fit(planted(len(names)).set_axis(names))
    model.to_rds(tmp_path / "ours.rds")
    run_r(
        """
        x <- readRDS("ours.rds")
        cairo_pdf("figures.pdf")
        print(x); plot(x); text(x); pvrect(x, pv = "si"); lines(x); seplot(x)
        msplot(x, edges = head(which(x$status == "ok"), 4))
        tree <- as.dendrogram(x$hclust)
        plot(dendextend::pvclust_show_signif(tree, x))
        for (pv in c("si", "au", "bp")) cat(pvpick(x, 0.9, pv)$edges, file = pv)
        cat(cutree(x$hclust, 3), file = "cut")
        cat(order.dendrogram(tree), file = "order")
        writeLines(sapply(x$hclust$labels, function(name) paste(utf8ToInt(name), collapse = " ")), "names")
        """,
        tmp_path,
    )

    def numbers(name):
        return [int(word) for word in (tmp_path / name).read_text().split()]

    assert numbers("si")
    for support in ("si", "au", "bp"):
        assert numbers(support) == model._current(by=support, threshold=0.9, include_flagged=True).pick()
    assert (pd.factorize(np.array(numbers("cut")))[0] == pd.factorize(model.cut(3)["label"].to_numpy())[0]).all()
    assert numbers("order") == list(model._result.tree.order + 1)
    lines = (tmp_path / "names").read_text().splitlines()
    assert ["".join(chr(int(code)) for code in line.split()) for line in lines] == names
    assert_allclose(load(tmp_path / "ours.rds").table_[VALUES], model.table_[VALUES], atol=1e-4)


@pytest.fixture(scope="module")
def from_r(tmp_path_factory):
    folder = tmp_path_factory.mktemp("r")
    planted().T.to_csv(folder / "data.csv")
    run_r(
        """
        data <- read.csv("data.csv", row.names = 1)
        colnames(data)[1:2] <- c("größe", iconv("café", "UTF-8", "latin1"))
        set.seed(1)
        x <- pvclust(data, method.hclust = "ward.D2", method.dist = "euclidean", nboot = 100, quiet = TRUE)
        write.csv(x$edges, "edges.csv")
        cat(x$hclust$order, file = "order")
        saveRDS(x, "result.rds"); saveRDS(x, "xz.rds", compress = "xz"); saveRDS(x, "text.rds", ascii = TRUE)
        trap <- function() stop("this was run"); model <- lm(s3 ~ s4, data)
        logistic <- glm(s3 > 0 ~ s4, binomial, data)
        save(x, data, trap, model, logistic, file = "workspace.RData", compress = "bzip2")
        old <- x; old$version <- NULL; old$edges <- old$edges[c("au", "bp", "se.au", "se.bp", "v", "c", "pchi")]
        saveRDS(old, "old.rds", version = 2)
        changed <- x; changed$edges$au[1] <- 0.123; saveRDS(changed, "changed.rds")
        broken <- x; broken$hclust$merge[2, ] <- broken$hclust$merge[1, ]; saveRDS(broken, "broken.rds")
        own <- function(x) structure(dist(t(x)), method = "mine")
        saveRDS(pvclust(unname(as.matrix(data)), method.dist = own, nboot = 20, quiet = TRUE), "custom.rds")
        saveRDS(pvclust(data, nboot = 20, r = 1, quiet = TRUE), "one_scale.rds")
        save(x, old, file = "two.RData"); saveRDS(data, "frame.rds"); saveRDS(x$hclust, "hclust.rds")
        saveRDS(trap, "function.rds"); saveRDS(1:2e9, "sequence.rds")
        """,
        folder,
    )
    return folder


@pytest.mark.parametrize("name", ["result.rds", "xz.rds", "text.rds", "workspace.RData", "old.rds"])
def test_rs_result_opens_with_rs_values(from_r, name, counted):
    model = load(from_r / name)
    edges = pd.read_csv(from_r / "edges.csv")[:-1].rename(columns=lambda name: name.replace(".", "_"))
    assert_allclose(model.table_[VALUES], edges[VALUES], atol=1e-6)
    assert model.names_[:3] == ["größe", "café", "s2"]
    assert " ".join(map(str, model._result.tree.order + 1)) == (from_r / "order").read_text()
    assert (model.method, model.metric, model.seed_, model.warnings_, counted) == ("ward.D2", "euclidean", None, [], [])


def test_rs_result_is_refitted_drawn_and_saved_again(from_r, tmp_path):
    assert main(["export", str(from_r / "result.rds"), "--fitting", "ml", "--rds", "--out", str(tmp_path)]) == 0
    refitted = load(from_r / "result.rds").refit(fitting="ml")
    assert (refitted.table_["model"] == "poly.1").any()
    pd.testing.assert_frame_equal(load(tmp_path).table_, refitted.table_)
    assert "from the counts in a saved pvclust object" in (tmp_path / "report.html").read_text("utf-8")
    assert (tmp_path / "dendrogram.png").exists()
    assert "Pending" not in repr(refitted)


@pytest.mark.parametrize(
    "ask",
    [
        lambda m: m.refit(slack=0.2),
        lambda m: m.extend(5),
        PvClust.plot_heatmap,
        PvClust.separation,
        PvClust.sensitivity,
    ],
)
def test_what_needs_the_data_says_so(from_r, ask):
    with pytest.raises(ValueError, match="fit the matrix here"):
        ask(load(from_r / "result.rds"))


def test_a_custom_distance_and_no_names(from_r):
    model = load(from_r / "custom.rds")
    assert model.names_[:2] == ["1", "2"]
    assert "mine distance" in methods_parts(model._result)[0]


def test_values_that_the_counts_do_not_give_are_reported(from_r):
    with pytest.warns(PvClustWarning, match="differ from those in the file"):
        load(from_r / "changed.rds")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("frame.rds", "'data.frame'"),
        ("hclust.rds", "'hclust'"),
        ("function.rds", "'function'"),
        ("two.RData", "several pvclust results: 'x', 'old'"),
        ("broken.rds", "not those of a tree"),
        ("one_scale.rds", "three values of r"),
        ("sequence.rds", "more than the limit"),
    ],
)
def test_anything_else_is_refused(from_r, name, cause):
    with pytest.raises(ValueError, match=cause):
        load(from_r / name)


def test_a_cut_or_oversized_file_is_refused(from_r, tmp_path, monkeypatch):
    content = gzip.decompress((from_r / "result.rds").read_bytes())
    for length in range(30, len(content), len(content) // 12):
        (tmp_path / "cut.rds").write_bytes(content[:length])
        with pytest.raises(ValueError, match="damaged"):
            load(tmp_path / "cut.rds")
    monkeypatch.setattr(read, "MAX_BYTES", len(content) - 1)
    with pytest.raises(ValueError, match="more than the limit"):
        load(from_r / "result.rds")


def test_the_manuals_function_stands_in_for_pvclust(tmp_path):
    function = re.findall(r"```r\n(.*?)```", (ROOT / "docs/r.md").read_text("utf-8"), re.DOTALL)[0]
    assert len(function.splitlines()) == 13
    run_r(
        function
        + """
        data(lung); data <- lung[1:200, 1:9]
        colnames(data)[1:3] <- c("Length", "a, \\"b\\"", "a, \\"b\\"")
        ours <- pvclust_si(data, method.hclust = "ward.D2", method.dist = "cor", nboot = 50, "--seed", 100000)
        theirs <- pvclust(data, method.hclust = "ward.D2", method.dist = "cor", nboot = 5, quiet = TRUE)
        same <- c("merge", "height", "order", "labels", "method", "dist.method")
        stopifnot(all.equal(ours$hclust[same], theirs$hclust[same], tolerance = 1e-10))
        stopifnot(identical(names(ours$edges), names(theirs$edges)), identical(dim(ours$count), dim(theirs$count)))
        plot(ours); pvrect(ours)
        with_a_factor <- cbind(data, kind = factor(rep(c("a", "b"), 100)))
        stopifnot(length(suppressWarnings(pvclust_si(with_a_factor, nboot = 10))$hclust$labels) == 9)
        """,
        tmp_path,
    )


def test_rs_result_is_written_back_with_rs_own_columns_and_names(from_r, tmp_path):
    """R is the oracle for what a round trip cannot show: the signs of v and c, and which Ward this is."""
    load(from_r / "result.rds").to_rds(tmp_path / "ours.rds")
    run_r(
        f"""
        ours <- readRDS("ours.rds")
        theirs <- readRDS("{from_r / "result.rds"}")
        stopifnot(any(abs(theirs$edges$c) > 0.01))
        stopifnot(all.equal(ours$edges$v, theirs$edges$v, tolerance = 1e-5, check.attributes = FALSE))
        stopifnot(all.equal(ours$edges$c, theirs$edges$c, tolerance = 1e-5, check.attributes = FALSE))
        stopifnot(ours$hclust$method == "ward.D2")
        """,
        tmp_path,
    )


@pytest.mark.filterwarnings("ignore::pvclust_si.PvClustWarning")
@pytest.mark.parametrize("of_groups", [False, True])
def test_our_own_file_keeps_its_flags_and_tails(of_groups, tmp_path):
    """Few features flag every cluster, and few members of a group give Student's tails. R's object has neither."""
    model = PvClust("euclidean", n_boot=200, random_state=0)
    if of_groups:
        model.fit(planted(18, 60), groupby=np.arange(18) // 3)
    else:
        model.fit(planted(12, 6, strength=3))
    model.to_rds(tmp_path / "ours.rds")
    again = load(tmp_path / "ours.rds")
    assert again.table_["status"].tolist() == model.table_["status"].tolist()
    assert_allclose(again.table_["si"], model.table_["si"], atol=1e-4)


def test_export_refuses_before_it_writes(from_r, tmp_path):
    assert main(["export", str(from_r / "result.rds"), "--separation", "--out", str(tmp_path)]) == 1
    assert not list(tmp_path.iterdir())
