"""``evtlib replicate``: print the ledger of the papers' figures."""

import argparse

import pandas as pd

from ..._errors import InputError
from ..._paths import IN_CHECKOUT
from ..replication import forecasts, joint, ledger
from ..replication.layout import summary, written_like
from ..replication.papers import KEY, PAPERS
from ..replication.records import RECORD_DIR, RECORDED, write_record

RECORDS = {
    "ledger": ledger.world_estimates,
    "forecasts": forecasts.world_scores,
    "cluster_rules": joint.cluster_rules,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--paper", choices=PAPERS, help="one paper, in place of all four")
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--summary", action="store_true", help="print only the counts")
    output.add_argument("--csv", action="store_true", help="print every column, as CSV")
    output.add_argument(
        "--record",
        action="store_true",
        help="in a checkout, rewrite the committed estimates from the world panel",
    )


def run(arguments: argparse.Namespace) -> None:
    if arguments.record:
        _record(arguments.paper)
        return
    rows = ledger.replicate(arguments.paper)
    if arguments.csv:
        print(rows.to_csv(index=False, lineterminator="\n"), end="")
        return
    if not arguments.summary:
        for (paper, table), part in rows.groupby(["paper", "table"], sort=False):
            place = "in the text" if table == "text" else f"Table {table}"
            print(f"{PAPERS[paper].citation}, {place}\n{_lines(part)}\n")
    print(summary(rows).to_string())
    checks = rows["self_check"].value_counts()
    print(
        f"\nOf the numbers that a paper's other numbers determine, {checks.get('follows', 0)} "
        f"follow from them and {checks.get('does not follow', 0)} do not."
    )
    if recorded := (rows["source"] == RECORDED).sum():
        print(
            f"{recorded} values were read from the record. `evtlib fetch` lets you recompute them."
        )


def _lines(part: pd.DataFrame) -> str:
    shown = part[[*KEY[1:], "printed"]].assign(
        ours=list(map(written_like, part["recomputed"], part["printed"])),
        verdict=part["verdict"],
        implied=list(map(written_like, part["implied"], part["printed"])),
        self_check=part["self_check"],
        cause=part["cause"],
    )
    shown = shown.loc[:, (shown != "").any()]
    cells = [list(shown), *shown.to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def _record(paper: str | None) -> None:
    if paper is not None:
        raise InputError("--record rewrites the estimates of all four papers. Leave out --paper.")
    if not IN_CHECKOUT:
        raise InputError("--record changes the project's own files, so run it in a checkout.")
    # Compute everything first, so that a failure leaves the old record whole.
    frames = {name: compute() for name, compute in RECORDS.items()}
    for name, frame in frames.items():
        write_record(name, frame)
        print(f"Recorded {len(frame)} rows in {RECORD_DIR / name}.csv")
