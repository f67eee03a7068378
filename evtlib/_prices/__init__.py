"""Where prices come from, and how they become returns."""
