"""What a header or a title says of a clock: its zone, the order of day and month, and what a time marks."""

import re
from contextlib import suppress

from ..errors import InputError
from ..zones import parse_zone
from .stamps import ZONE_HOURS
from .vocabulary import words

LABEL_WORDS = {
    "start": r"start|starting|begin\w*|inicio|comienzo|desde",
    "end": r"end|ending|fin|fim|final|hasta|until|to$",
    "middle": r"middle|midpoint|center|centre|centro",
}

_OFFSET = re.compile(
    r"(?:UTC|GMT|(?<![a-z])UT)[ _.]?([+\-–—]|plus|minus|menos)?[ _]?(\d\d?(?::?\d\d|\.\d+)?)", re.IGNORECASE
)


def zone_in(text: str) -> str | None:
    """The zone in ``HORA (UTC)``, ``Time, GMT-03:00``, ``time_utc``, ``MST`` or ``Time (America/Lima)``."""
    for name in re.findall(r"\b[A-Z][a-z]+(?:/[\w+-]+)+", text):
        with suppress(InputError):
            return str(parse_zone(name))
    match = _OFFSET.search(text)
    if match and match[1]:
        return f"UTC{'+' if match[1].lower() in ('+', 'plus') else '-'}{match[2]}"
    if match and re.match(r"(0?[1-9]|1[0-4])\b(?! ?min)", text[match.start(2) :]):  # time_utc_3 has lost its sign
        return None
    text = re.sub(r"\b[Ee]st\.", "", text)  # estación, estándar
    hours = [ZONE_HOURS[word] for word in words(text).split() if word in ZONE_HOURS]
    return f"UTC{hours[0]:+}" if hours else None


def day_first_in(text: str) -> bool | None:
    """The order that a header states, as in ``DATE (MM/DD/YYYY)``."""
    match = re.search(r"\b(dd mm|mm dd) (yy|aa)", words(text))
    return match[1] == "dd mm" if match else None


def label_in(text: str) -> str | None:
    """The end of the interval that a header names, as in ``period_end``."""
    return next((label for label, edge in LABEL_WORDS.items() if re.search(rf"\b({edge})\b", words(text))), None)
