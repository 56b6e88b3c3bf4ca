"""The Zarr store: its layout, its reader, and what a writer needs to keep it whole."""

from ..errors import DamagedStoreError
from .reader import Store, open_dataset

__all__ = ["DamagedStoreError", "Store", "open_dataset"]
