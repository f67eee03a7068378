"""The book's settings and its pages."""

from pathlib import Path
from typing import Any

import yaml

from ..._paths import BOOK_DIR, ROOT


def notebook_paths() -> list[Path]:
    return sorted(BOOK_DIR.glob("*.ipynb"))


def settings() -> dict[str, Any]:
    return yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))


def repository(config: dict[str, Any]) -> tuple[str, str]:
    """Return the repository's address, which is empty if it is not set, and its branch."""
    address = (config["repository"]["url"] or "").rstrip("/").removesuffix(".git")
    return address, config["repository"]["branch"]


def site_settings(config: dict[str, Any]) -> dict[str, Any]:
    """Return the settings for notebooks that have been run, with buttons if they lead somewhere."""
    address, branch = repository(config)
    config = {
        **config,
        "execute": {"execute_notebooks": "off"},
        "repository": {"url": address, "branch": branch},
    }
    if address:
        config["html"] = {**config["html"], "use_repository_button": True}
        config["launch_buttons"] = {
            "notebook_interface": "jupyterlab",
            "binderhub_url": "https://mybinder.org",
            "colab_url": "https://colab.research.google.com",
        }
    return config
