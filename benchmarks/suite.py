"""Time ``make test`` beside the release's, each on its own tests and notebooks.

python -m benchmarks.suite [--record]
"""

import pandas as pd

from .timing import show, wants_record
from .trees import COLUMNS, copies, cost

TESTS = "pytest --nbval --nbval-current-env tests evtlib book"
TARGET = 0.6  # of the release's time


def main() -> None:
    record = wants_record(__doc__)
    with copies() as (release, today):
        old = cost(release, TESTS)
        new = cost(today, f"{TESTS} --numprocesses logical --maxprocesses 4")
    print(*old.printed.splitlines()[-1:], new.printed.splitlines()[-1], sep="\n")
    row = ("make test", "s", old.seconds, new.seconds, TARGET * old.seconds)
    show("suite", pd.DataFrame([row], columns=COLUMNS), record)


if __name__ == "__main__":
    main()
