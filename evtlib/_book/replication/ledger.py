"""The ledger: each published figure beside ours, with a verdict."""

from typing import Any, Literal

import pandas as pd

from ..._samples import check_choice
from . import catastrophic, downside, global_markets, joint
from .causes import cause
from .papers import KEY, PAPERS, Key, printed_figures, published_figures
from .records import BUNDLED, RECORDED, WORLD, read_record, use_world
from .verdicts import follows, rounding, verdict

_MODULES = dict(zip(PAPERS, (downside, global_markets, catastrophic, joint), strict=True))


def replicate(
    paper: Literal["downside", "global", "catastrophic", "joint"] | None = None,
    *,
    world: bool | None = None,
) -> pd.DataFrame:
    """Recompute the four papers' published figures, and judge each by one rule.

    A figure is ``"reproduced"`` if we have the paper's series and come within its rounding plus
    2% of its size; ``"close"`` within its rounding plus 10%, which is the best that a stand-in
    series can earn; otherwise it ``"differs"``, or there is ``"no data"``. The size of a z
    statistic or a p-value counts as at least 1.

    Parameters
    ----------
    paper
        ``"downside"``, ``"global"``, ``"catastrophic"`` or ``"joint"``. By default, all four.
    world
        Whether to recompute the figures that need the world panel, or to read them from the
        package's record. By default they are recomputed if the panel is present.

    Returns
    -------
    pandas.DataFrame
        A row a figure, in the paper's own units. ``paper``, ``table`` (a number, or ``"text"``),
        ``panel``, ``series`` and ``quantity`` locate it; a quantity such as ``"xi:low"`` stands
        in brackets after ``"xi"``. ``printed`` is the paper's text and ``published`` its value.
        ``recomputed``, ``verdict`` and, for a figure that differs, ``cause`` give the result.
        ``basis`` is ``"same series"``, ``"stand-in"`` or ``"none"``, and ``source`` is
        ``"bundled"``, ``"world panel"``, ``"recorded"`` or ``"none"``. Where the paper's other
        figures determine this one, ``implied`` is their value and ``self_check`` is
        ``"follows"`` or ``"does not follow"``. A value that cannot be had is NaN.

    References
    ----------
    Cotter (2004a), MPRA paper 3537. Cotter (2004b), MPRA paper 3532. Cotter (2005), UCD Geary
    Institute working paper 2005/15. Dias (2008), Warwick Business School working paper 08-01.

    Examples
    --------
    >>> ledger = replicate("catastrophic", world=False)
    >>> level = ledger.query("series == 'Dow' and quantity == '20-month level'").iloc[0]
    >>> print(level["panel"], level["printed"], f"{level['recomputed']:.2f}", level["verdict"])
    lower 4.32 4.32 reproduced
    """
    if paper is not None:
        check_choice("paper", paper, PAPERS)
    live = use_world(world)
    rows = [row for name in ([paper] if paper else PAPERS) for row in _judged(name, live)]
    return pd.DataFrame(rows).astype({"recomputed": float, "implied": float})


def world_estimates() -> pd.DataFrame:
    """Recompute the part of the ledger that is recorded."""
    ledger = replicate(world=True)
    return ledger.loc[ledger["source"] == WORLD, ["paper", *KEY, "recomputed"]]


def _judged(paper: str, live: bool) -> list[dict[str, Any]]:
    bundled = _recomputed(paper, world=False)
    world = _recomputed(paper, world=True) if live else _recorded(paper)
    ours, implied = world | bundled, _implied(paper)
    rows = []
    for key, printed in printed_figures(paper).items():
        series, quantity = key[2:]
        if quantity == "threshold":  # the paper's choice, which we adopt
            continue
        matches = [PAPERS[paper].matches.get(name) for name in series.split(" / ")]
        same = not any(match and match.stand_in for match in matches)
        row: dict[str, Any] = {"paper": paper, **dict(zip(KEY, key, strict=True))}
        row |= {"printed": printed, "published": float(printed), "recomputed": ours.get(key)}
        row["verdict"] = verdict(printed, quantity, ours.get(key), same_series=same)
        row["basis"] = row["source"] = "none"
        if key in ours:
            row["basis"] = "same series" if same else "stand-in"
            row["source"] = BUNDLED if key in bundled else WORLD if live else RECORDED
        row["cause"] = cause(paper, key, same_series=same) if row["verdict"] == "differs" else ""
        row["implied"], row["self_check"] = None, ""
        if key in implied:
            row["implied"] = implied[key][0]
            passed = follows(printed, quantity, *implied[key])
            row["self_check"] = "follows" if passed else "does not follow"
        rows.append(row)
    return rows


def _recomputed(paper: str, *, world: bool) -> dict[Key, float]:
    rows = _MODULES[paper].recompute(PAPERS[paper].returns(world=world), published_figures(paper))
    return {
        (table, panel, series, quantity): float(value)
        for table, panel, series, values in rows
        for quantity, value in values.items()
    }


def _recorded(paper: str) -> dict[Key, float]:
    record = read_record("ledger")
    return dict(record[record["paper"] == paper].set_index(KEY)["recomputed"].items())


def _implied(paper: str) -> dict[Key, tuple[float, float]]:
    """Return what the paper's other figures imply, and how far their rounding could move it."""
    printed, published = printed_figures(paper), published_figures(paper)
    found = {}
    for key, formula, inputs in _MODULES[paper].self_checks(published):
        values = [published[name] for name in inputs]
        value, slack = formula(*values), 0.0
        for i, name in enumerate(inputs):
            if name[3] != "k":  # a count is exact
                nudged = [*values[:i], values[i] + rounding(printed[name]), *values[i + 1 :]]
                slack += abs(formula(*nudged) - value)
        found[key] = value, slack
    return found
