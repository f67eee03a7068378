"""Read the price files that people bring.

A source becomes a `table` of cells (`files`, `workbook`, `xlsx`). Its first rows show the `header`
and the `layout`; `extract` then reads the `dates` and `numbers` of the columns that matter.
`quotes` turns these into prices, with the vendor's `adjustments`; `checks` looks them over, and
`read` joins them.
"""

from .read import read_prices

__all__ = ["read_prices"]
