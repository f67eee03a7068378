"""The statistics, a file to a method. Use them through ``evtlib``, which holds the public names.

describe, baselines     moments and serial tests; normal and historical risk
hill, tail_tests        power-law tails, and tests of their index
gev, gpd, clusters      block maxima, peaks over a threshold, and the extremal index
garch, forecasts        changing volatility, and tomorrow's risk
backtests               scoring forecasts
joint                   losses of several assets at once
intervals               how every method measures its uncertainty
_numerics               likelihood derivatives and optimisers
"""
