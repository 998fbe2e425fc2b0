"""The base of the method groups that `Database` is made of."""

from ..storage.store import Store


class Methods:
    """One subject's part of `Database`. Methods import numba, pandas and igraph when called."""

    _store: Store
