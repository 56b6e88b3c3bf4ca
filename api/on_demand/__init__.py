"""Stores built on request, for places outside every other.

``sites`` is the folder and what may be asked of it, ``jobs`` the queue that all of a server's processes share,
``builder`` works through that queue, and ``routes`` lets clients add to it.
"""

__all__: list[str] = []
