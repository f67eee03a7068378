"""Where the chapters and the data are, in a checkout or in an installed wheel."""

from pathlib import Path

PACKAGE_DIR = Path(__file__).resolve().parent
IN_CHECKOUT = not (PACKAGE_DIR / "_bundle").is_dir()
ROOT = PACKAGE_DIR.parent if IN_CHECKOUT else PACKAGE_DIR / "_bundle"
BOOK_DIR = ROOT / "book"
DATA_DIR = ROOT / "data"
