"""Joint losses of several assets: Dias (2008), after de Haan and de Ronde (1998).

Read ``model``, then ``margins`` (each asset's tail) and ``scaling`` (the estimator) with its
``events``. ``prepare`` lines up the data, and ``diagnostics`` tests the assumptions.
"""
