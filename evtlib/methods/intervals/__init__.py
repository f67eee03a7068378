"""How every method measures its uncertainty.

blocks, resampling   the rules for cutting a sample into blocks, and every way to draw new samples
delta                Hill's intervals: a formula, blocks and a simulation, and the widest of them
profile, fitted      profile-likelihood intervals, which the GEV and the GPD share
body                 estimates and intervals short of a fit's threshold
"""
