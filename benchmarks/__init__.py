"""Speed beside peers, and the coverage of intervals."""
