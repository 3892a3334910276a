"""The commands that read a list: run the job, and print what it found."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from xlstock import files
from xlstock.progress import Progress

if TYPE_CHECKING:
    from xlstock.reports.report import Report
    from xlstock.runs.pipeline import Unread

# Reading a file of this size takes long enough to say so first.
LARGE_FILE = 5e6


def _print(report: "Report", reading: list[str], target: Path) -> None:
    columns = report.columns_read()
    width = min(max(len(title) for title, _ in columns), 40)
    print("Columns:")
    for title, meaning in columns:
        print(f"  {title:<{width}}  {meaning}")
    print(*reading, *report.findings, *report.remarks.first_faults(), report.sentence, f"Wrote {target}", sep="\n")


def _write_set_up(error: "Unread", target: Path) -> None:
    """Beside the order workbook that was not written, a sheet on which to put the reading right."""
    from xlstock.reports.files.writing import write_sheet

    if any(table.columns for table in error.answers.set_up.tables):
        path = files.free_name(target.with_stem(f"{target.stem}-set-up"))
        write_sheet(error.set_up_sheet("give this workbook with your files"), path)
        print(f"The tables could not be read. Put that right in {path}, and give it with your files.")


def run(args: argparse.Namespace) -> int:
    from xlstock.reports.files.writing import write
    from xlstock.reports.key_figures import short_reading
    from xlstock.runs.job import check_any_planned, is_csv, job_of, no_garbage_collection
    from xlstock.runs.pipeline import Unread, report_of

    job = job_of(args.command, args.files, args.flags)
    stem = "example" if job.options.example else job.paths[0].stem
    target = job.options.outputs.report or files.free_name(Path(f"{stem}-{args.command}.xlsx"))
    job.check_outputs(target)
    progress = Progress(shown=True)
    progress.stage("Reading", long=sum(path.stat().st_size for path in job.paths if path.is_file()) > LARGE_FILE)
    with no_garbage_collection():
        try:
            decided = job.decide(progress) if args.command in ("order", "plan") else None
        except Unread as error:
            if args.command == "order" and not is_csv(target):
                _write_set_up(error, target)
            raise
        run = decided.run if decided else job.read()
        with job.naming_a_lone_file():
            report = decided.report(progress, sheets=not is_csv(target)) if decided else report_of(run, progress)
        write(report, target, progress)
    _print(report, short_reading(run.articles) if decided else [], target)
    check_any_planned(report)
    for path in job.write_further_outputs(run, decided):
        print(f"Wrote {path}")
    return 0
