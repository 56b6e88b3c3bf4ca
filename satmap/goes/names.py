"""What NOAA's file names tell, without opening the file."""

import calendar
import re
from datetime import datetime

from ..errors import InputError
from .errors import BadFile
from .satellites import satellite_name
from .scan import INFRARED, VISIBLE, Identity, Product

ABI_PRODUCTS = {"L1b-Rad": Product.L1B, "L2-CMIP": Product.CMIP, "L2-MCMIP": Product.MCMIP}

_ABI = re.compile(
    r"ABI-(?P<product>L\w+-\w+?)(?P<sector>F|C|M[12])-M\d(?:C(?P<band>\d\d))?_(?P<satellite>G\d\d)"
    r"_s(?P<start>\d{13})\d_e\d{14}_c(?P<created>\d{13})\d"
)
_OTHER_BAND = re.compile(r"-M\dC(?!02|05|13)\d\d_G\d\d_s[^/]*$")
_CLASS = re.compile(r"(?P<satellite>goes\d\d)\.(?P<day>\d{4}\.\d{3})\.(?P<time>\d{6})\.BAND_(?P<band>\d\d)")
_GRIDSAT = re.compile(r"GridSat-(?P<domain>GOES|CONUS)\.(?P<satellite>goes\d\d)\.(?P<time>\d{4}\.\d\d\.\d\d\.\d{4})\.")


def parse_name(name: str) -> tuple[Identity, str | None] | None:
    """The scan in a file, and why it is of no use if it is not; None if the name is not one of NOAA's."""
    if not name.lower().endswith((".nc", ".nc4")) or name.startswith("."):
        return None
    try:
        if found := _ABI.search(name):
            return _abi(found)
        if found := _CLASS.search(name):
            start = ordinal_time(found["day"].replace(".", "") + found["time"])
            identity = Identity(start, satellite_name(found["satellite"]), "", Product.CLASS, start)
            return identity, wrong_band(int(found["band"]), 1)
        if found := _GRIDSAT.search(name):
            start = calendar.timegm(datetime.strptime(found["time"], "%Y.%m.%d.%H%M").timetuple())
            sector = "C" if found["domain"] == "CONUS" else "F"
            return Identity(start, satellite_name(found["satellite"]), sector, Product.GRIDSAT, start), None
    except ValueError:
        pass
    return None


def is_other_band(key: str) -> bool:
    """Whether this is the file of one of the thirteen ABI bands that are never read."""
    return bool(_OTHER_BAND.search(key))


def as_text(path: str) -> str:
    """A name or a path that can be written as UTF-8: its other bytes are spelt out, as in ``a\\xf1o.nc``."""
    return path.encode(errors="surrogateescape").decode(errors="backslashreplace")


def wrong_band(band: int, wanted: int) -> str | None:
    """The reason to leave a band out, if there is one."""
    return None if band == wanted else f"wrong band: {band}, where the red visible band {wanted} is needed"


def header_satellite(text: str) -> str:
    """A satellite's name as a file's header gives it."""
    try:
        return satellite_name(text)
    except InputError:
        raise BadFile(f"foreign: its satellite is {text!r}, not one of GOES-8 to 19") from None


def ordinal_time(stamp: str) -> int:
    """The instant written as YYYYDDDHHMMSS."""
    year, day, hour, minute, second = (int(stamp[a:b]) for a, b in ((0, 4), (4, 7), (7, 9), (9, 11), (11, 13)))
    if not (1 <= day <= 365 + calendar.isleap(year) and hour < 24 and minute < 60 and second <= 60):
        raise ValueError(f"{stamp} is not a time")
    return calendar.timegm((year, 1, day, hour, minute, second))


def _abi(found: re.Match[str]) -> tuple[Identity, str | None]:
    product = ABI_PRODUCTS.get(found["product"])
    start, created = ordinal_time(found["start"]), ordinal_time(found["created"])
    band = int(found["band"] or VISIBLE)
    identity = Identity(
        start, satellite_name(found["satellite"]), found["sector"], product or Product.L1B, created, band
    )
    if product is None:
        return identity, f"foreign: the product ABI-{found['product']} holds no visible image"
    return identity, None if band in INFRARED else wrong_band(band, VISIBLE)
