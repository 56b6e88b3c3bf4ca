"""What the rows above a table's header say about it: its site, its clock and its columns."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from ..errors import InputError
from ..zones import parse_zone
from .clock_words import LABEL_WORDS, zone_in
from .numbers import is_number
from .vocabulary import words

_LONGEST_LINE = 400
_FOOT = 0.3048
# A whole number before ", 5" may have lost its decimals to the separator.
_NUMBER = r"[+-]?\d+(?:[.,]\d+|(?!, \d))(?![\d/]|[.,:-]\d)"
_ASIDE = r"(?:[ _]*[(\[](?P<aside>[^)\]]*)[)\]]|[ _](?:decimal degrees|deg|m)\b)?\.?[\s:=,;]*"
_ANGLE = (
    rf"(?:(?P<before>[NSEWO]) ?)?(?P<degrees>{_NUMBER})(?: ?(?:[°ºo]|deg\w*))?"
    r"""(?: ?(?P<minutes>\d\d?(?:[.,]\d+)?) ?['′’](?: ?(?P<seconds>\d\d?(?:[.,]\d+)?)["'′″”]*)?)?"""
    r"(?:,? ?(?P<after>[NSEWO]|north|south|east|west|norte|su[rl]|l?este|oeste)\b(?! ?[:=/]))?"
)
_LATITUDE, _LONGITUDE = r"lat|latitude?", r"lon|long|lng|longitude?"
_ALTITUDE = r"(?<!sun )(?<!solar )(?:alt|altitude?|elev|elevation|elevaci[oó]n|^el)"
_PAIR = re.compile(
    rf"\b(?:(?:{_LATITUDE})\W+(?:{_LONGITUDE})|coord\w*|location|position|site)\W*?[:=,] *"
    r"(-?\d+\.\d+[° ]*[NS]?)[,;/ ]+(-?\d+\.\d+[° ]*[EWO]?)\b|(\d+\.\d+[° ]*[NS])[,;/ ]+(\d+\.\d+[° ]*[EWO])\b",
    re.IGNORECASE,
)
# First what is said of the table's own times; then the zone, which might be only the place's.
_CLOCK = re.compile(
    r"(?:\btime (?:reference|standard|base|system)|\btimes|\btime ?stamps?|through,? [\d/]+,? in|\bclock|"
    r"^\W*time(?= ?[:=(]| in| is)|\bhor(?:as?|[aá]rios?))\b(.*)",
    re.IGNORECASE,
)
_ZONE = re.compile(
    r"\b(?:(?<!local )time[ _]?zone|tz|(?:utc|gmt)[ _]offset|zona horaria|[fh]uso(?: hor[aá]rio)?|"
    r"(?:local|standard),? time(?! ?zone)(?=.*[a-z]{3}))\b(?: ?\((?:h|hours?)\))?[\s:=,;]*([^;]*)",
    re.IGNORECASE,
)
_MOMENT = re.compile(r"\d+[-/]\d+[-/]\d\d|(?<![\d+-])\d\d?:\d\d")
"""After such words, it makes them a time of issue."""
_SPAN = r"(?:period|interval|hour|time ?step|periodo|intervalo|hora)s?"
_NO_DATE = r"(?! (date |time )?\d| \w+ (\d\d? )?\d{4})"
_NO_DATA = re.compile(r"(?:no.?data|missing) values?(?:\(s\))?[\s:=]+(-\d+(?:\.\d+)?)", re.IGNORECASE)


@dataclass(frozen=True)
class Title:
    rows: list[list[str]] = field(default_factory=list)

    @cached_property
    def lines(self) -> list[str]:
        """The rows as text; a row of keys over a row of values gives a line for each key."""
        keys, values = self._keys_over_values()
        stated = [f"{key}: {value}" for key, value in zip(keys, values, strict=False)]
        plain = [", ".join(filter(None, row)) for row in self.rows if any(row) and row not in (keys, values)]
        return [line[:_LONGEST_LINE] for line in stated + plain]

    def keyed(self) -> dict[str, str]:
        """A row of keys, the latitude among them, over a row of values. The keys are in plain words."""
        keys, values = self._keys_over_values()
        return dict(zip(map(words, keys), values, strict=False))

    def number(self, key: str) -> float | None:
        """The number after a key, as in ``Slope: 30 deg.`` or ``#Time shift;10``."""
        match = self._find(key.replace(" ", "[ _]"), rf"(?P<number>{_NUMBER})")
        return _float(match["number"]) if match else None

    def year(self) -> int | None:
        """As in ``Year: 2019``."""
        match = self._find(r"^\W*(?:year|a[nñ]o)", r"(?P<year>(?:19|20)\d\d)\W*$")
        return int(match["year"]) if match else None

    def site(self) -> tuple[float | None, float | None, float | None]:
        """Latitude, longitude and altitude, as in ``LATITUDE:;-30,05``, ``Lon 58°30' W`` or ``Elevation (ft): 90``."""
        place = self
        if pair := next(filter(None, map(_PAIR.search, self.lines)), None):
            place = Title(
                [[f"{key} {text}"] for key, text in zip(("lat", "lon"), filter(None, pair.groups()), strict=True)]
            )
        lat, lon = (_degrees(place._find(key, _ANGLE)) for key in (_LATITUDE, _LONGITUDE))
        altitude = None
        if height := self._find(_ALTITUDE, rf"(?P<number>{_NUMBER})(?P<feet>,? ?f(?:ee)?t)?"):
            altitude = _float(height["number"]) * (_FOOT if height["feet"] or height["aside"] in ("ft", "feet") else 1)
        lon = lon - 360 if lon and lon > 180 else lon
        return lat, lon, altitude if -500 < (altitude or 0) < 9000 else None

    def zone(self) -> str | None:
        """That of the table's times, as in ``time reference UTC-3`` or ``Time zone: America/Lima``."""
        for pattern in (_CLOCK, _ZONE):
            for text in (match[1] for line in self.lines for match in pattern.finditer(line)):
                if _MOMENT.search(text):
                    continue
                if zone := next(filter(None, map(zone_in, re.split("(?i)local", text.replace(", ", " ")))), None):
                    return zone
                if pattern is _ZONE and (hours := re.match(r"[+-]?\d\d?([.,:]\d+)?(?![\d/-])", text)):
                    with suppress(InputError):
                        parse_zone(zone := hours[0].replace(",", "."))
                        return zone
        return None

    def label(self) -> str | None:
        """What a time marks, as in ``End of Period`` or ``hour beginning``; but not ``Period end: 2019-12-31``."""
        found = set()
        for label, edge in LABEL_WORDS.items():
            phrase = (
                rf"\b(({edge}) (of|de|del|do|da)( the| each| la| cada)?( \w+){{0,3}} {_SPAN}|{_SPAN} ({edge})|"
                rf"(time ?stamps?|label\w*|stamped|convention)( \w+){{0,3}} ({edge}))\b{_NO_DATE}"
            )
            found |= {label for line in self.lines if re.search(phrase, words(line))}
        return found.pop() if len(found) == 1 else None

    def no_data(self) -> set[float]:
        """The negative numbers that it names as marks of a missing value."""
        return {float(match[1]) for line in self.lines for match in _NO_DATA.finditer(line)}

    def legend(self, header: str) -> str:
        """What a row such as ``#GHI - Global horizontal irradiation [Wh/m2]`` says of a column; else nothing."""
        entry = re.compile(rf"[#\s]*{re.escape(header)}(?: +- +|: +|  +)(.*)")
        return next((match[1] for line in self.lines if (match := entry.fullmatch(line))), "")

    def _keys_over_values(self) -> tuple[list[str], list[str]]:
        for keys, values in pairwise(row for row in self.rows if any(row)):
            latitude = any(re.fullmatch(rf"(\w+ )?({_LATITUDE})( \D+)?", words(key)) for key in keys)
            if latitude and sum(map(bool, keys)) > 1 and not any(map(is_number, keys)) and any(map(is_number, values)):
                return keys, values
        return [], []

    def _find(self, key: str, value: str) -> re.Match[str] | None:
        pattern = re.compile(rf"(?<![a-z])(?:{key})(?![a-z]){_ASIDE}{value}", re.IGNORECASE)
        return next(filter(None, map(pattern.search, self.lines)), None)


def _float(text: str | None) -> float:
    return float((text or "0").replace(",", "."))


def _degrees(match: re.Match[str] | None) -> float | None:
    if match is None:
        return None
    size = abs(_float(match["degrees"])) + _float(match["minutes"]) / 60 + _float(match["seconds"]) / 3600
    side = words(match["before"] or match["after"] or match["aside"] or "")
    negative = match["degrees"].startswith("-") or re.fullmatch(r"(deg\w* )?(s|w|o|south|west|su[rl]|oeste)", side)
    return -size if negative else size
