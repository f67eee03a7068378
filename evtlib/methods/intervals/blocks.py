"""How a sample is cut into blocks of time, so that volatility clusters stay whole.

There is a rule for each job, and each says why it differs from the others.
"""

import math

import scipy

# For an interval, from the disagreement between blocks. They are few and long, since volatility
# can stay high for years. Student's t pays for their small number.
INTERVAL_BLOCKS = 5

# For a test of equal tails, which also needs power. With five blocks it has little, and with many
# more than eight it rejects too often under persistent volatility.
TEST_BLOCKS = 8

# For the predictive method's doubt about the level of volatility. A floor under their spread does
# the work of Student's t, and eight measure that spread better than five.
LEVEL_BLOCKS = 8


def run_length(rows: int) -> int:
    """Return the length of the runs that make up a resample of joint losses.

    Those rows are mostly maxima, whose memory is short already, and there may be under a hundred.
    Five blocks of them would give too few distinct resamples for percentiles.
    """
    return round(math.sqrt(rows))


def critical_value(confidence: float, blocks: float = math.inf) -> float:
    """Return what stands in for 1.96 when a standard error comes from this many blocks."""
    return -float(scipy.special.stdtrit(blocks - 1, (1 - confidence) / 2))
