"""How every method measures its uncertainty."""
