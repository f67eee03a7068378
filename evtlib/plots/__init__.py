"""The book's figures. Each takes ``ax=`` and returns it."""

# ruff: noqa: F401, F403
from ._forecasts import *
from ._intervals import *
from ._joint import *
from ._markets import *
from ._maxima import *
from ._peaks import *
from ._replication import *
from ._returns import *
from ._style import COLOURS, log_axis, percent_axis, plain
from ._tails import *
