"""Small separators and contraction orders of road networks.

`Database` keeps networks and all that is computed on them in a DuckDB file.
"""

from .graphdb import Database

__all__ = ["Database"]
