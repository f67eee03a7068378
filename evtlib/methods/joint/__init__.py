"""Joint losses of several assets: Dias (2008), after de Haan and de Ronde (1998).

In the order of the chapter:

``prepare``      line up the markets' days, and keep one row for each storm
``margins``      each asset's own tail, fitted separately or pooled
``diagnostics``  the choice of k, and tests of the assumptions
``events``       what counts as a joint loss
``scaling``      the estimator, and the η correction
``weights``      the search for the least risky portfolio
``intervals``    how sure the estimates are
``model``        `fit_joint` and `JointFit`, which put these together
"""
