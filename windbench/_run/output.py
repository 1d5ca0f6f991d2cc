"""The files of a results folder."""

from pathlib import Path

from windbench._cube import store
from windbench._cube.results import Results
from windbench._cube.rows import frame
from windbench._cube.text import csv_pieces
from windbench._files import writable_folder, write_text
from windbench._report.page import REPORT_FILE, write_report


def write_folder(results: Results, folder: Path) -> list[Path]:
    """Write the results, and return the paths."""
    cube, ranking = writable_folder(folder) / store.RESULTS_FILE, folder / "ranking.csv"
    store.save(results, cube)
    write_text(ranking, csv_pieces(frame(results, for_file=True)))
    write_report(results, folder / REPORT_FILE)
    return [cube, ranking, folder / REPORT_FILE]
