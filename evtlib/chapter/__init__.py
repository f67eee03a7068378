"""What a chapter needs besides the mathematics: its data, and ways to show results."""

from .._words import listed
from ._checks import check
from ._explorer import explorer
from ._output import figure, note, say, table
from ._recorded import recorded
from ._session import setup
from ._study import Study, open_study
from ._words import how_many

__all__ = [
    "Study",
    "check",
    "explorer",
    "figure",
    "how_many",
    "listed",
    "note",
    "open_study",
    "recorded",
    "say",
    "setup",
    "table",
]
