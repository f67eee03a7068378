"""The world panel: twelve indices from the R package qrmdata, downloaded on request."""

import hashlib
import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError

WORLD_URL = "https://raw.githubusercontent.com/cran/qrmdata/2025-07-24-3/data/"
WORLD_FILES = {
    "sp500": "SP500.rda",
    "dow": "DJ.rda",
    "nasdaq100": "NASDAQ.rda",
    "ftse": "FTSE.rda",
    "dax": "DAX.rda",
    "cac": "CAC.rda",
    "smi": "SMI.rda",
    "eurostoxx": "EURSTOXX.rda",
    "nikkei": "NIKKEI.rda",
    "hangseng": "HSI.rda",
    "shanghai": "SSEC.rda",
    "csi300": "CSI.rda",
}
SHA256 = {
    "SP500.rda": "fd95dc3d8e5855b40fd47c26afcbed2c2b710c1d7ef3d1dd8ff0217f9c1487ba",
    "DJ.rda": "5658e1dfce4d8f67670a98b60adb4f9f19390474ad1520b4033f27726ddae0a3",
    "NASDAQ.rda": "1f737a10c8585cac632b1d74f3420a9129f1e1f991dd8fddfbcf7dfb4a67e45c",
    "FTSE.rda": "6a45dede3fbf22f5e4a61006531d96e7c9ef362bdf5e61bd8ef7915aa7b6308e",
    "DAX.rda": "c124d08543ca7ceae7603dbff44b74ebc6fd55d779da4d2cd1c955aa1439a839",
    "CAC.rda": "7ea8a47a8f4afa32c9a97496387e0c34e02cb6027caddf3ea99dc6fa8d1adbfb",
    "SMI.rda": "a6f9ed43072a07e36b24c15b06d028053be57bcdab99952aab358e1f5b868802",
    "EURSTOXX.rda": "b9202ff1584e2827da9ddc18531cdec5fd1bea67d67e157289fa4a109e44066c",
    "NIKKEI.rda": "c799139fe6651179a20bdf97566b905f8d41dff7398c8ae399354aceee73e748",
    "HSI.rda": "eb9a9fcc47b763048a944df93405d6c7bbdeb2b1b9ece4717aa27bc5db9ccb0d",
    "SSEC.rda": "cf098e033c2b62f9e1b8a18809908be169db026c7244b99941c62b7a553fd5ef",
    "CSI.rda": "77bacd0766e23034bf9778de66a3d9970cd0f8cd12432c368ede249fb6c94a04",
}
TIMEOUT_SECONDS = 20


def fetch_world(*, url: str | None = None, progress: bool = True) -> Path:
    """Download the world panel, for ``load_prices(..., source="world")``.

    The twelve files come from the R package qrmdata and are kept in your
    cache folder, or in the folder that the environment variable
    ``EVTLIB_DATA_DIR`` names. Each is checked against its SHA-256 checksum.
    Only missing or damaged files are requested, so a complete folder needs
    no network and may be read-only. No other function uses the network.

    Parameters
    ----------
    url : str, optional
        The address of a folder that mirrors qrmdata's ``data`` folder.
    progress : bool
        Print a line for each file on standard error.

    Returns
    -------
    pathlib.Path
        The folder that holds the files.

    References
    ----------
    Hofert, M., Hornik, K. and McNeil, A. J. *qrmdata: Data Sets for
    Quantitative Risk Management Practice*. R package, version 2025-07-24-3.

    Examples
    --------
    >>> import evtlib as evt
    >>> folder = evt.fetch_world()  # doctest: +SKIP
    >>> prices = evt.load_prices("hangseng", source="world")  # doctest: +SKIP
    """
    folder = world_folder()
    for number, file in enumerate(WORLD_FILES.values(), start=1):
        present = _is_intact(folder / file)
        if progress:
            state = "already here" if present else "downloading"
            print(f"[{number}/{len(WORLD_FILES)}] {file}: {state}", file=sys.stderr, flush=True)
        if not present:
            _download(file, (url or WORLD_URL).rstrip("/"), folder)
    return folder


def world_folder() -> Path:
    """Return the folder in which the panel is kept, whether or not it exists."""
    if chosen := os.environ.get("EVTLIB_DATA_DIR"):
        return Path(chosen).expanduser()
    import pooch

    return Path(pooch.os_cache("evtlib"))


def world_is_present() -> bool:
    """Say whether every file of the panel is there; `read_world` reports a damaged one."""
    folder = world_folder()
    return all((folder / file).is_file() for file in WORLD_FILES.values())


def read_world(name: str) -> pd.Series:
    """Return one index of the panel from the cache, without using the network."""
    if name not in WORLD_FILES:
        raise InputError(
            f"The world panel has no series {name!r}. Choose from {', '.join(WORLD_FILES)}."
        )
    path = world_folder() / WORLD_FILES[name]
    if not _is_intact(path):
        state = "is damaged (its checksum is wrong)" if path.is_file() else "is missing"
        raise InputError(
            f"The world panel's file {path} {state}. Run `evtlib fetch` to download it, "
            "or set EVTLIB_DATA_DIR to a folder that holds the panel."
        )
    import rdata

    objects = rdata.read_rda(
        path, constructor_dict={"xts": _xts_to_series, "POSIXct": lambda seconds, _: seconds}
    )
    prices: pd.Series = objects[path.stem]
    return prices.dropna().sort_index().rename(name)


def _xts_to_series(values: Any, attributes: Mapping[str, Any]) -> pd.Series:
    seconds = np.asarray(attributes["index"], dtype="int64")
    dates = pd.to_datetime(seconds, unit="s").normalize().as_unit("us").rename("date")
    return pd.Series(np.asarray(values, dtype=float).ravel(), index=dates)


def _is_intact(path: Path) -> bool:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest() == SHA256[path.name]
    except (FileNotFoundError, NotADirectoryError):
        return False
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error


def _download(file: str, url: str, folder: Path) -> None:
    import pooch
    import requests

    by_hand = (
        f"You can also copy the panel's files into {folder} from another computer, "
        "or set EVTLIB_DATA_DIR to a folder that holds them."
    )
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel("WARNING")  # pooch would repeat our progress line
    try:
        folder.mkdir(parents=True, exist_ok=True)
        pooch.retrieve(
            f"{url}/{file}",
            known_hash=SHA256[file],
            fname=file,
            path=folder,
            downloader=pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS),
        )
    except requests.HTTPError as error:
        raise InputError(f"The server refused {file} ({error}). {by_hand}") from error
    except requests.RequestException as error:
        raise InputError(
            f"Could not download {url}/{file}. Are you offline? Check the connection "
            f"and run `evtlib fetch` again. {by_hand}"
        ) from error
    except ValueError as error:
        raise InputError(
            f"The download of {file} has the wrong checksum and was discarded. A proxy or a "
            f"login page may have answered in its place; run `evtlib fetch` again. {by_hand}"
        ) from error
    except OSError as error:
        raise InputError(
            f"Cannot write {file} to {folder}: {error.strerror or 'permission denied'}. "
            "Set EVTLIB_DATA_DIR to a folder that you can write to."
        ) from error
    finally:
        logger.setLevel(level)
