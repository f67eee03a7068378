"""Estimates from the world panel, committed so that the book is complete without it."""

import pandas as pd

from ..._errors import InputError
from ..._paths import DATA_DIR
from ...prices.world import world_is_present

RECORD_DIR = DATA_DIR / "recorded"
BUNDLED, WORLD, RECORDED = "bundled", "world panel", "recorded"


def read_record(name: str) -> pd.DataFrame:
    return pd.read_csv(RECORD_DIR / f"{name}.csv", dtype={"table": str}, keep_default_na=False)


def write_record(name: str, frame: pd.DataFrame) -> None:
    frame.to_csv(RECORD_DIR / f"{name}.csv", index=False, float_format="%.9g", lineterminator="\n")


def use_world(world: bool | None) -> bool:
    """Settle whether to recompute from the world panel or to read the record."""
    if world is None:
        return world_is_present()
    if not isinstance(world, bool):
        raise InputError(f"world must be True, False or None, not {world!r}.")
    return world
