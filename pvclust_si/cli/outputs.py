"""The output folder: checked before the run, filled after it."""

import hashlib
import re
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from .. import r
from ..analysis.design import design_if_any
from ..analysis.modules import about_the_modules, check_for_modules, fit_genes
from ..analysis.sensitivity import MEMBERS_ARE_RESAMPLED, sensitivity
from ..analysis.separation import NO_SAMPLE, check_level, find_populations, find_separation
from ..analysis.steps import Execution
from ..bootstrap.workers import n_workers
from ..data.matrix import Matrix
from ..errors import check_integer, import_extra, listing, warn
from ..export import answer, csv, newick, report, summary, workbook
from ..export.folder import TEXTS, WORKBOOK, described
from ..presentation.console import say
from ..presentation.wording import Nouns
from ..result import describe, division, modules, wandering
from ..result.design import Design
from ..result.division import Division
from ..result.populations import Found
from ..result.result import Result
from ..result.samples import sample_table
from ..settings import Settings
from ..store import saved
from ..store.atomic import failure_named, replacing, write_text
from ..store.saved import SAVED
from .figures import FIGURE_FILES, Figures
from .meanwhile import meanwhile

_UNFINISHED = ".unfinished"
_EARLIER = "earlier"
_MARKERS = 20
_RDS = "result.rds"
_REPORT = "report.html"
_ALL_FILES = (SAVED, WORKBOOK, *TEXTS, *FIGURE_FILES)


def default_folder(args: Namespace) -> str:
    """In the present folder, and named after the input."""
    file = getattr(args, "file", "lung")
    path = Path(file).expanduser().resolve()
    name = path.parent.name if path.name == SAVED else path.name
    name = "input" if file == "-" else re.sub(r"(\.[A-Za-z]\w{0,7})?(\.(gz|bz2|xz))?$", "", name)
    return f"{name}_{args.command if args.command in ('export', 'predict') else 'pvclust'}"


class Outputs:
    def __init__(self, args: Namespace, execution: Execution) -> None:
        self.args = args
        self.execution = execution
        self.folder = Path(args.out if "out" in args else default_folder(args)).expanduser()
        self.figures = Figures(args)
        if "cut" in args:
            check_integer("--cut", args.cut)
        if "xlsx" in args:
            import_extra("openpyxl", "excel")
        if "rds" in args:
            r.check_installed()
        self.populations: Found | None = None
        self.separation: Found | None = None
        self.design: Design | None = None
        self.sensitivity: pd.Series | None = None
        self._check_folder()

    @property
    def _own_files(self) -> tuple[str, ...]:
        """Unless we are to write it, a result.rds in the folder may well be R's."""
        return (*_ALL_FILES, _RDS) if "rds" in self.args else _ALL_FILES

    @property
    def _questions(self) -> list[str]:
        return [name for name in ("populations", "separation") if getattr(self.args, name, False)]

    def _check_folder(self) -> None:
        paths = [self.folder / name for name in self._own_files]
        if "checkpoint" in self.args and Path(self.args.checkpoint).resolve() in [path.resolve() for path in paths]:
            raise ValueError(f"The checkpoint {self.args.checkpoint} has the name of an output: choose another.")
        try:
            earlier = [path for path in paths if path.exists()]
            self.folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(dir=self.folder, buffering=0) as probe:
                probe.write(b"?")
        except OSError as error:
            cause = "it is a file" if self.folder.is_file() else error.strerror
            raise OSError(f"Cannot write to the folder {self.folder} ({cause}): choose another --out.") from error
        folders = [path for path in earlier if path.is_dir()]
        if folders:
            raise ValueError(f"{folders[0]} is a folder, where a file must be written: choose another --out.")
        if earlier and not self.args.force and not self._is_unfinished():
            raise ValueError(
                f"{self.folder} holds earlier results ({listing((path.name for path in earlier), 3)}): "
                "choose another --out, or overwrite them with --force."
            )

    @property
    def _command(self) -> str:
        options = sorted((name, value) for name, value in vars(self.args).items() if name not in ("quiet", "n_jobs"))
        return hashlib.sha256(ascii(options).encode()).hexdigest()

    def _is_unfinished(self) -> bool:
        """Whether this very command was stopped while it filled the folder."""
        mark = self.folder / _UNFINISHED
        return mark.is_file() and mark.read_bytes() == self._command.encode()

    def check_questions(self, settings: Settings, *, of_groups: bool) -> None:
        """Refuse now what would otherwise be refused after the run."""
        if self._questions:
            if of_groups:
                raise ValueError(NO_SAMPLE)
            check_level(settings.threshold)
        if "sensitivity" in self.args and of_groups and settings.resample != "features":
            raise ValueError(MEMBERS_ARE_RESAMPLED)

    def check_matrix(self, matrix: Matrix) -> None:
        """Likewise, once the objects and their annotations are known."""
        self.figures.check_matrix(matrix)
        if "modules" in self.args:
            check_for_modules(matrix)
        if self._questions:
            matrix.data(f"--{self._questions[0]}")
        if {"heatmap", "map"} & set(self.figures.plots):
            matrix.data("the heatmap" if "heatmap" in self.figures.plots else "the map")
        if getattr(self.args, "cut", 0) > len(matrix.names):
            raise ValueError(f"--cut is {self.args.cut}, but there are only {len(matrix.names)} objects.")

    def write(self, result: Result) -> None:
        write_text(self.folder / _UNFINISHED, self._command)
        # The result goes first: whatever fails afterwards, `export` can make the rest from it.
        saved.write_run(self.folder / SAVED, result.run, data=not self.args.no_data)
        written = [SAVED]
        earlier = self._set_earlier_files_aside()
        if "rds" in self.args:
            r.write_result(self.folder / _RDS, result)
            written.append(_RDS)
        if "populations" in self._questions:
            self.populations = find_populations(result, self.execution.n_jobs, show_progress=not self.args.quiet)
        if "separation" in self._questions:
            self.separation = find_separation(result, self.execution.n_jobs, show_progress=not self.args.quiet)
        self.design = design_if_any(result)
        if "modules" in self.args:
            self.figures.genes = fit_genes(result, self.execution)
        self.figures.mark(self.populations, self.separation, self.design)
        drawings = self.figures.drawings(result)
        # The heatmap and the map go with the tables, which makes about half of the work.
        here = [each for each in drawings if each.name in ("heatmap", "map")]
        elsewhere = partial(self.figures.write, [each for each in drawings if each not in here], self.folder)
        may_fork = "dask" not in self.args and n_workers(self.execution.n_jobs) > 1
        with meanwhile(elsewhere, may_fork=may_fork) as omitted_elsewhere:
            for name, text in self._texts(result):
                write_text(self.folder / name, text)
                written.append(name)
            if "xlsx" in self.args:
                content = workbook.workbook_bytes(result, self.populations, self.design)
                with replacing(self.folder / WORKBOOK) as file:
                    file.write(content)
                written.append(WORKBOOK)
            written += [*self.figures.files(drawings), _REPORT]
            page = self._report(result, written)
            self.figures.write(here, self.folder)
            self.figures.omitted |= omitted_elsewhere()
        self.figures.write_captions(result, drawings, self.folder)
        write_text(self.folder / _REPORT, page)
        (self.folder / _UNFINISHED).unlink()
        self._drop_those_rewritten(earlier, written)
        if not self.args.quiet:
            say("\n".join(self._summary(result, written)))

    def _set_earlier_files_aside(self) -> list[str]:
        """They tell of another result, and must not stand beside this one, even if the writing fails."""
        earlier = [name for name in self._own_files if name != SAVED and (self.folder / name).is_file()]
        for name in earlier:
            with failure_named(self.folder / name):
                (self.folder / _EARLIER).mkdir(exist_ok=True)
                (self.folder / name).replace(self.folder / _EARLIER / name)
        return earlier

    def _drop_those_rewritten(self, earlier: list[str], written: list[str]) -> None:
        aside = self.folder / _EARLIER
        for name in set(earlier) & set(written):
            (aside / name).unlink()
        stale = [name for name in earlier if name not in written]
        if stale:
            warn(f"{listing(stale)} are from an earlier run, and were moved to {aside}.")
        elif earlier and not any(aside.iterdir()):
            aside.rmdir()

    def _summary(self, result: Result, written: list[str]) -> Iterator[str]:
        told = answer.Answer(result=result, design=self.design, found=self.populations)
        if self.populations:
            yield from ["", *told.lines()]
        else:
            yield from told.about_the_sheet()
            yield summary.headline(result)
            yield from summary.table_lines(summary.picked_table(result))
            yield from summary.remarks(result, with_separation=self.separation is not None)
        if self.separation:
            yield from summary.separation_lines(self.separation)
        if result.run.hypotheses:
            yield "groups named in advance"
            yield from summary.table_lines(summary.hypothesis_table(result))
        if self.figures.genes is not None:
            yield about_the_modules(self.figures.genes)
        if self.sensitivity is not None:
            yield from summary.sensitivity_lines(result, self.sensitivity)
        if self.populations:
            yield f"Open {self.folder / _REPORT}. Beside it, samples.csv says where each {Nouns.of(result).object} is."
        else:
            yield from self.figures.notes()
            yield f"Open {self.folder / _REPORT}, which lists all {len(written)} files. clusters.csv has every value."

    def _report(self, result: Result, written: list[str]) -> str:
        style = self.figures.style
        return report.report_text(
            result,
            labels=style.labels or None,
            strips=style.strips,
            colors=style.group_colors,
            title=style.title,
            populations=style.populations,
            design=self.design,
            command=self.args.command_line,
            files=described(written),
        )

    def _texts(self, result: Result) -> Iterator[tuple[str, str]]:
        yield "labels.csv", csv.labels_text(result)
        yield "tree.nwk", newick.newick_text(result, getattr(self.args, "newick", newick.STYLES[0])) + "\n"
        yield from ((f"{name}.csv", csv.table_text(table)) for name, table in self._tables(result))

    def _tables(self, result: Result) -> Iterator[tuple[str, pd.DataFrame]]:
        run = result.run
        yield "clusters", result.exported
        if run.hypotheses:
            yield "hypotheses", result.hypotheses
        if run.knows_who_moved:
            yield "membership", wandering.wanderers(result)
            yield "instability", wandering.instability(result).to_frame()
        if run.matrix.values is not None:
            markers = pd.concat(dict(describe.top_markers(result.with_all_features, _MARKERS)), names=["id"])
            yield "markers", markers.reset_index("feature").sort_index(kind="stable")
        if run.matrix.object_annotations:
            yield "composition", describe.composition(result)
        if self.design:
            yield "design", self.design.table()
        if self.figures.genes is not None:
            yield "modules", modules.gene_table(self.figures.genes)
            yield "module_profiles", modules.profiles(self.figures.genes)
        if "cut" in self.args:
            yield "cut", division.cut(result, self.args.cut, height=None)
        if "sensitivity" in self.args:
            table = sensitivity(result, self.execution)
            self.sensitivity = table["min_features"]
            yield "sensitivity", table
        yield "samples", sample_table(result, self.populations, self.design)
        tested = self.separation or self.populations
        if tested:
            yield "separation", tested.tests()
        if self.populations:
            yield from _lettered_tables(self.populations)
        elif self.separation:
            yield from _numbered_tables(self.separation)


def _numbered_tables(found: Found) -> Iterator[tuple[str, pd.DataFrame]]:
    """These call the finest populations 0, 1 …"""
    by_number = Division(found.result, tuple(replace(part, name=i) for i, part in enumerate(found.division.parts)))
    yield "populations", found.by_number().to_frame().assign(twin=found.twin_of_each)
    markers = {number: describe.raised_first(table) for number, table in by_number.markers(_MARKERS).items()}
    if markers:
        yield "population_markers", pd.concat(markers, names=["population"]).reset_index("feature")
    if found.result.run.matrix.object_annotations:
        yield "population_composition", by_number.composition().rename_axis("population")


def _lettered_tables(found: Found) -> Iterator[tuple[str, pd.DataFrame]]:
    """The same, with the populations' letters in a last column."""
    letters = dict(enumerate(found.division.names))
    for name, table in _numbered_tables(found):
        numbers = table.get("population", table.index)
        title = "population_label" if "label" in table else "label"
        yield name, table.assign(**{title: [letters.get(number) for number in numbers]})
    yield "population_table", answer.population_table(found)
