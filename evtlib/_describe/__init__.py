"""Describing returns: moments, normality, the worst days and serial dependence.

Read ``summary``, then ``serial``.
"""

from .serial import serial_tests
from .summary import summary_statistics, tail_statistics, worst_days

__all__ = ["serial_tests", "summary_statistics", "tail_statistics", "worst_days"]
