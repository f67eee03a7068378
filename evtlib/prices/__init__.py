"""Where prices come from, and how they become returns.

Read ``datasets`` (prices by name), then ``returns``. ``world`` downloads the world panel, and
``selection`` picks a market and a window. Readers' own files go through ``reader``.
"""
