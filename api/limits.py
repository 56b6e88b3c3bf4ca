"""What one request, and all of them together, may ask of a server."""

from satmap.products.frequency import FREQUENCIES, SECONDS
from satmap.times import HOUR

MAX_DAYS = {freq: 366 * (2 if SECONDS.get(freq, HOUR) < HOUR else 40) for freq in FREQUENCIES}
"""The longest series. Values finer than an hour are computed for each request, so they have the lower limit."""

MAX_MAP_CELLS = 4_000_000

MAX_RUNNING = 3
"""Requests worked on at once. Python runs one thread at a time, so more would add memory and no speed."""

MAX_WAITING = 64
MAX_WAIT_SECONDS = 20
RETRY_AFTER_SECONDS = 5

MAX_JOBS = 16
"""Sites being built or waiting. One is built at a time."""

JOBS_RETRY_AFTER_SECONDS = 300
MAX_SITE_DAYS = 3660
MAX_SITES = 500
SITES_GB = 10.0
"""What all sites together may take, unless ``--max-gb`` says otherwise."""

KEPT_FREE_BYTES = 200_000_000
MAX_BODY_BYTES = 4096
