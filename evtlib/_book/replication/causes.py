"""Why figures differ, as far as we know. Each paper's page shows the evidence."""

import re

from .papers import Key

STAND_IN = "Our series is only a stand-in for the paper's."
UNKNOWN = "Not known."
_VENDOR = "Probably another vendor's prices, which we cannot check."
_CLUSTERS = "The paper's rule for clusters allows several readings, and ours gives other clusters."

# Patterns for "paper/table/panel/series/quantity". The first that matches gives the cause.
_ANY_SERIES = {
    r"downside/2/.*": "The printed dates appear to be one weekday early.",
    r"downside/(5/.*/ELp\((1|0.5|0.1)%\)|text/.*over 1%)": (
        "The paper uses the tail formula below its threshold. We give the share of days."
    ),
    r"global/[345]/.*Dow Jones.*/(k|alpha.*|z|.* a year)": (
        "The Dow's printed k and tail indices repeat the NASDAQ's."
    ),
    r"global/2//Hong Kong/ν": "The printed ν is implausible for a tail this heavy.",
    r"global/2/.*/(ω|α₁)": "The paper's t errors appear not to be scaled to a variance of 1.",
    r"global/3/.*/k": "The bootstrap's k depends on a resample size that the paper does not give.",
}
_SAME_SERIES = {
    r"downside/1//FTSE100/skewness": (
        "Possibly a misprint of 0.050: the paper marks it as not significant, and 0.500 would be."
    ),
    r"downside/.*": _VENDOR,
    r"global/2/.*/AR:p": "The paper's p-values appear to be one-sided. Ours are two-sided.",
    r"catastrophic/2/.*/Dow/.*:(low|high)": "The printed intervals are slices, not profiles.",
    r"catastrophic/2/.*/Nikkei/.*:(low|high)": (
        "Our Nikkei lacks 21 October 1987, and the printed intervals are probably slices."
    ),
    r"(global/1//Japan|catastrophic/(1/all days|./upper.*|2/.*)/Nikkei)/.*": (
        "Our Nikkei lacks 21 October 1987, so that two days' gains merge into one."
    ),
    r".*(Japan|Nikkei)/.*": _VENDOR,
    r"joint/6/.*/ARCH-LM": (
        "The paper's test appears not to subtract the mean before squaring. Ours does."
    ),
    r"joint/([78]/|[^/]*/clusters).*": _CLUSTERS,
    r"joint/.*(FTSE 100|portfolio).*": "Probably another vendor's FTSE 100, which we cannot check.",
}


def cause(paper: str, key: Key, *, same_series: bool) -> str:
    path = "/".join((paper, *key))
    patterns = _ANY_SERIES | _SAME_SERIES if same_series else _ANY_SERIES
    found = (text for pattern, text in patterns.items() if re.fullmatch(pattern, path))
    return next(found, UNKNOWN if same_series else STAND_IN)
