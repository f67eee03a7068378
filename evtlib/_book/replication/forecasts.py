"""The papers' forecasts, frozen as printed and scored on the years that followed."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import scipy

from ..._samples import Tail, tail_values
from ...methods.gev import block_maxima
from ...methods.joint.model import fit_joint
from . import catastrophic, downside, global_markets, joint
from .papers import PAPERS, Match, published_figures
from .records import BUNDLED, RECORDED, WORLD, read_record, use_world

_Scores: TypeAlias = Iterator[dict[str, Any]]

_END = "2022-12-31"
_DAYS_A_QUARTER, _SIMULATED_QUARTERS = 65, 20_000
# A forecast is scored only on the very index for which it was made.
_MARKETS = {
    "downside": {"FTSE100": Match("ftse", "world"), "CAC40": Match("cac", "world")},
    "global": {
        "Dow Jones": Match("dow", "bundled"),
        "S&P500": Match("sp500", "bundled"),
        "NASDAQ": Match("nasdaq", "bundled"),
        "Japan": Match("nikkei", "world"),
        "Hong Kong": Match("hangseng", "world"),
    },
    "catastrophic": {"Dow": Match("dow", "bundled"), "Nikkei": Match("nikkei", "world")},
}


def score_forecasts(*, world: bool | None = None) -> pd.DataFrame:
    """Count how often the four papers' forecast levels were passed after their samples ended.

    Each forecast says that a ``level`` is passed with some probability p in one day or block, so
    in N later ones we expect N p passes. The foil is a normal distribution with the mean and the
    standard deviation of the paper's sample, and independent days.

    Parameters
    ----------
    world
        As for `replicate`. The bundled series run to 2022 at most, and the world panel to 2015.

    Returns
    -------
    pandas.DataFrame
        A row a forecast: ``paper``, ``market``, ``tail``, ``forecast``, and its ``level`` as a
        fraction; the ``first`` and ``last`` year, and the number of ``trials``, each one ``unit``
        long; the passes ``expected`` by the paper, expected by the ``normal``, and ``seen``;
        ``seen_in_2008``; and ``source``, as in `replicate`. The joint forecasts are for the
        weighted sum of each market's worst day in a quarter. Those marked "refitted" use the
        paper's method at losses for which it prints no probability, and their normal foil is
        simulated. "same day" scores them against the portfolio's own worst day.

    Examples
    --------
    >>> scores = score_forecasts(world=False).set_index(["market", "tail", "forecast"])
    >>> dow = scores.loc["Dow Jones", "lower", "20-month level"]
    >>> print(f"{dow['seen']} of {dow['trials']} months, against {dow['expected']:.1f}")
    14 of 264 months, against 13.2
    """
    if use_world(world):
        rest = world_scores().assign(source=WORLD)
    else:
        rest = read_record("forecasts").assign(source=RECORDED)
    bundled = pd.DataFrame(_single_markets("bundled")).assign(source=BUNDLED)
    return pd.concat([bundled, rest], ignore_index=True)


def world_scores() -> pd.DataFrame:
    return pd.DataFrame([*_single_markets("world"), *_portfolios()])


def _single_markets(source: str) -> _Scores:
    for paper, markets in _MARKETS.items():
        published = published_figures(paper)
        for series, match in markets.items():
            if match.source != source:
                continue
            returns = match.returns("weekdays")
            later = returns[returns.index > PAPERS[paper].end].loc[:_END]
            panel = "all days" if paper == "catastrophic" else ""
            mean, sd = (published["1", panel, series, name] for name in ("mean", "sd"))
            for tail, forecast, level, unit, p in _forecasts(paper, series, published):
                moves = tail_values(later, tail)
                daily = scipy.special.ndtr(((mean if tail == "upper" else -mean) - level) / sd)
                worst = moves if unit == "day" else block_maxima(later, unit, tail=tail)
                normal = -np.expm1(len(moves) / len(worst) * np.log1p(-daily))
                about = {"paper": paper, "market": match.label, "tail": tail, "forecast": forecast}
                yield about | _score(worst / 100, level / 100, unit, p, normal)


def _forecasts(
    paper: str, series: str, published: Any
) -> Iterator[tuple[Tail, str, float, Any, float]]:
    """Yield each forecast's tail, name, level in percent, unit of time and probability."""
    if paper == "downside":
        for panel in downside.PANELS:
            for name, p in downside.QUANTILES.items():
                label = name if "/" in name else f"VaR({100 * p:g}%)"
                yield "lower", f"{label}, {panel}", published["4", panel, series, name], "day", p
        return
    for tail in global_markets.TAILS:
        if paper == "catastrophic":
            for block in catastrophic.BLOCKS:
                name = f"20-{block} level"
                yield tail, name, published["3", tail, series, name], block, 1 / catastrophic.PERIOD
        else:
            for name, p in global_markets.QUANTILES.items():
                yield tail, name, published["3", tail, series, name], "day", p
            for name, move in global_markets.MOVES.items():
                p = published["5", tail, series, name] / global_markets.DAYS_A_YEAR
                yield tail, f"{move}% day", move, "day", p


def _portfolios() -> _Scores:
    paper, published = PAPERS["joint"], published_figures("joint")
    days = joint.paired(paper.returns(world=True))
    sample, later = days.loc[paper.start : paper.end], days[days.index > paper.end]
    fit = fit_joint(block_maxima(sample, "quarter"), joint.K["quarters"])
    maxima = block_maxima(later, "quarter")
    noise = np.random.default_rng(0).standard_normal((_SIMULATED_QUARTERS, _DAYS_A_QUARTER, 3))
    normal_losses = noise @ np.linalg.cholesky(sample.cov()).T - sample.mean().to_numpy()

    printed = [
        ("weights 10/80/10", 0.1, published["3", "quarters, 10%", "portfolio", "weights 10/80/10"]),
        ("weights 80/10/10", 0.1, published["3", "quarters, 10%", "portfolio", "weights 80/10/10"]),
        ("equal weights", 0.2, published["text", "quarters", "portfolio", "equal weights"]),
    ]
    forecasts = [(name, "printed", loss, percent / 100) for name, loss, percent in printed]
    for loss in (0.04, 0.05, 0.07, 0.1):
        p = fit.loss_probability(loss, interval=None).value
        forecasts += [("equal weights", kind, loss, p) for kind in ("refitted", "same day")]
    for name, kind, loss, p in forecasts:
        weights = joint.weights_in(name)
        if kind == "same day":
            worst = block_maxima(later @ weights, "quarter")
            simulated = (normal_losses @ weights).max(axis=1)
        else:
            worst, simulated = maxima @ weights, normal_losses.max(axis=1) @ weights
        about = {"paper": "joint", "market": name, "tail": "lower", "forecast": kind}
        yield about | _score(worst, loss, "quarter", p, np.mean(simulated > loss))


def _score(worst: pd.Series, level: float, unit: str, p: float, normal: float) -> dict[str, Any]:
    passed, years = worst > level, worst.index.year
    return {
        "level": level,
        "first": int(years[0]),
        "last": int(years[-1]),
        "unit": unit,
        "trials": len(worst),
        "expected": len(worst) * p,
        "normal": len(worst) * normal,
        "seen": int(passed.sum()),
        "seen_in_2008": int(passed[years == 2008].sum()),
    }
