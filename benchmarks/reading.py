"""Time and memory of reading 500 simulated assets over 30 years: python -m benchmarks.reading."""

import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import openpyxl
import pandas as pd
from openpyxl.utils import get_column_letter

ASSETS, DAYS = 500, 30 * 252
# A new process for each file, so that the peak memory is that file's alone (kilobytes on Linux).
MEASURE = """
import resource, sys, time, warnings, evtlib
warnings.simplefilter("ignore", evtlib.DataWarning)
began = time.process_time()
size = evtlib.read_prices(sys.argv[1]).size
print(size, time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def write_files(folder: Path) -> None:
    returns = 0.012 * np.random.default_rng(0).standard_t(4, (DAYS, ASSETS))
    dates = pd.bdate_range("1994-01-03", periods=DAYS, name="date")
    wide = pd.DataFrame(1000 * np.exp(returns.cumsum(axis=0)), dates).add_prefix("S")
    wide.to_csv(folder / "wide.csv")
    wide.to_csv(folder / "wide-with-thousands.csv", float_format="{:,.4f}".format)
    wide.melt(ignore_index=False, var_name="ticker", value_name="price").to_csv(folder / "long.csv")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [("date", *wide), *wide.itertuples(name=None)]:
        sheet.append(row)
    book.save(folder / "wide-size-undeclared.xlsx")
    # Excel declares each sheet's size. A streaming writer such as this one does not.
    size = f'<dimension ref="A1:{get_column_letter(ASSETS + 1)}{DAYS + 1}"/><sheetViews'.encode()
    with (
        ZipFile(folder / "wide-size-undeclared.xlsx") as source,
        ZipFile(folder / "wide.xlsx", "w", ZIP_DEFLATED, compresslevel=1) as copy,
    ):
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(b"<sheetViews", size, 1))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        with ProcessPoolExecutor(1) as writer:  # a child would inherit this process's peak
            writer.submit(write_files, Path(folder)).result()
        for path in sorted(Path(folder).iterdir()):
            output = subprocess.check_output([sys.executable, "-c", MEASURE, path])
            size, seconds, peak = map(float, output.split())
            if size != ASSETS * DAYS:
                raise SystemExit(f"{path.name} gave {size:.0f} prices.")
            print(
                f"{path.name:<28}{path.stat().st_size / 1e6:5.0f} MB on disk"
                f"{seconds:6.1f} s{peak * 1024 / 1e6:6.0f} MB of memory"
            )


if __name__ == "__main__":
    main()
