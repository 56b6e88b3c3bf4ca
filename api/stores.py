"""The stores that the server was given, kept up to date and read through memory."""

import math
import time

from satmap.products.catalog import Catalog

_TRUSTED_SECONDS = 5.0
"""A writer changes a store's root before its chunks. This long after, a change made behind satmap's back shows too."""


class OpenStores:
    """Stores whose chunks are kept in memory, and checked against the disk again when a store may have changed."""

    def __init__(self, catalog: Catalog) -> None:
        self._known = catalog, -math.inf

    def current(self) -> Catalog:
        (known, checked), now = self._known, time.monotonic()
        due = now - checked > _TRUSTED_SECONDS
        stores = {
            name: store.through_cache() if due or store.updating or store is not known.stores[name] else store
            for name, store in known.refreshed().stores.items()
        }
        self._known = Catalog(stores), now if due else checked
        return Catalog(stores)
