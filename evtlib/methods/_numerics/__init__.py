"""Likelihood derivatives and optimisers. The methods can be read without them."""
