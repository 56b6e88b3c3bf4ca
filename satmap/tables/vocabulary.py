"""Which quantity a header names, in English, Spanish or Portuguese, and in which unit."""

import re
import unicodedata
from dataclasses import dataclass

from .units import find_unit


@dataclass(frozen=True)
class Quantity:
    """`pattern` is searched in a header's plain words; `vague` counts if no header has it; `unless` rules both out."""

    dimension: str
    pattern: str
    vague: str = ""
    unless: str = ""


_OTHER_LIGHT = (
    r"uv\w*|ultraviol\w*|par|(f|ph)otos+[iy]nt\w*|ir|infra\w*|net|neta|liquida|reflect\w*|refle[jt]\w*|albedo|up\w*|"
    r"out|outgoing|long\w*|larga|lw|illum\w*"
)
_TILTED = r"poa|g[tpi]i|inc|incl|tilt\w*|inclin\w*|slope\w*|modul\w*|panel\w*|array|coll\w*|eff|rear|back|bak"
_FACING = (
    r"plane|plano|gni|norm|normal|nor|track\w*|seguidor|axis|vert\w*|facade|wall|front|north|south|east|west|norte|"
    r"su[rl]|l?este|oeste|[1-9]\d (deg\w*|[ns])"
)
_LEVEL = r"hor|horiz\w*|[gdb]hi|dif\w* (on )?track\w*"
_HEAT = r"temp\w*\b(?! (cor|comp))"
# "GHI east" is a sensor's name, and "Global east" a wall.
_NOT_LEVEL = rf"{_OTHER_LIGHT}|{_TILTED}|gni|^(?!.*\b({_LEVEL})\b).*\b({_FACING})"
_NOT_BEAM = rf"{_OTHER_LIGHT}|{_TILTED}|hor|horiz\w*|bhi|^(?!.*\b(normal|dni)\b).*\bplan[eo]|{_HEAT}|wind|v(i)?ento"
_GLOBAL = r"ghi|glo|glob|global|globhor|gh|swd|sw ?(in|down|dn)"
_DIRECT = r"dni|bni|direct|directa|direta|beam|i dir|(ir)?rad\w* dir|dir (ir)?rad\w*"
_DIFFUSE = r"dhi|dif|diff|diffhor|diffuse|difusa"
_BARE = r"(sol(ar)? ?)?(ir)?rad(ia(nce|tion|ncia|cion|cao))?|srad|slr ?[km]? ?[wj]|p[iy]ranomet(ro|er)|pyrano?"
_ANGLES = r"angle|angulo|zen\w*|cenit\w*|sza|azi\w*|acimut|elev\w*|altitude?|decl\w*|lat|lon|dir|phase"
"""Whose rad is radians."""
_AIR = r"air|aire|ar|amb\w*|out|outdoor|outside|ext|exter\w*"
_NOT_AIR = (
    r"panel|modul\w*|pv|cell|celda|soil|suelo|solo|grass|road|sea|sky|cloud|case|dome|wet|humedo|umido|water|"
    r"agua|cpu|sensor|body|housing|apparent|feels|chill|skin|globe|batt\w*|bater\w*|inver\w*|p[iy]r\w*|board|"
    r"(?<!above )ground|(?<!near )surface(?! air)"
)
_INDOORS = r"^in|in( \d+)?$|int|inside|indoors?|inter(ior|n\w*)|room|sala|cabinet|enclosure|box|logger|console"
_CLEAR = r"clear|clearsky|cs(?! \d{3})|despejado|claro"

EXACT, NAMED, VAGUE = range(3)
"""How well a header names its quantity, best first."""

QUANTITIES = {
    "dni": Quantity("irradiance", _DIRECT, unless=_NOT_BEAM),
    "dhi": Quantity("irradiance", _DIFFUSE, unless=rf"{_NOT_LEVEL}|fraction|fraccion|fracao|ratio|temp\w*|time"),
    "ghi": Quantity("irradiance", _GLOBAL, _BARE, rf"{_NOT_LEVEL}|{_DIRECT}|{_DIFFUSE}|bhi|{_HEAT}|{_ANGLES}"),
    "reflectance_factor_1_6": Quantity("percent", r"reflectance factor 1 6"),
    "brightness_temperature": Quantity("absolute temperature", r"brightness temp\w*|temperatura de bril[lh]o"),
    "reflectance_factor": Quantity("percent", r"reflectance factor|fa[c]?tor de refle[c]?tancia|^fr$"),
    "temp_dew": Quantity("temperature", r"dew|dewpoint|rocio|orvalho|tdew|^td$", unless=_INDOORS),
    "temp_air": Quantity(
        "temperature",
        rf"(t|temp\w*) (d\w\w? )?({_AIR})|({_AIR}) ?(t|tc|temp\w*)|dry ?bulb|bulbo seco|tamb|tair|tdry",
        r"temperatur[ea]|^(temp|ta)( c| avg| mean| med\w*| ins| [a-d]| \d+| m)*$",
        rf"{_NOT_AIR}|{_INDOORS}",
    ),
    "relative_humidity": Quantity(
        "percent",
        r"rh|rhum|relhum|humidity|humedad|umidade|^(hr|ur|(out |rel )?hum( out| rel)?|umi ins)( \d+| avg)*$",
        unless=rf"specific|absolut\w*|soil|suelo|solo|leaf|{_INDOORS}",
    ),
    "pressure": Quantity(
        "pressure", r"pressure|presion|pressao|baro\w*|bp|pb|patm|press?", unless=r"vapou?r|sea|mar|msl|trend|cloud"
    ),
    "wind_direction": Quantity(
        "angle", r"wind dir\w*|winddir|wd|wdir|(direccion|direcao|dir) .*v(i)?ento|vento direcao"
    ),
    "wind_speed": Quantity(
        "speed", r"wind ?(speed|vel\w*|spd)|ws|wspd|vel\w* .*v(i)?ento|v(i)?ento vel\w*|^(wind|viento)$"
    ),
    "precipitation": Quantity(
        "depth",
        r"precipitation|precipitacion|precipitacao|precip|rain|rainfall|lluvia|chuva",
        unless=r"rate|intensi\w*|solid",
    ),
}
IRRADIANCES = ("ghi", "dni", "dhi")
IMAGERY = ("reflectance_factor", "reflectance_factor_1_6", "brightness_temperature")

_DERIVED = re.compile(r"(ghi|dni|dhi|bhi|poa)(_[a-z0-9]+)*")
_NOT_THE_MEAN = re.compile(
    r"\b(t?max\w*|t?min|t?mx|tmn|minim\w*|highest|lowest|std|sd|stdev|dev|desv\w*|sigma|accum\w*|acum\w*|flags?|qc|quality|status|count|coverage|"
    r"gust|peak|rajada|rafaga|toa|extra\w*|model\w*|estimat\w*|estimad\w*|uncertainty|error|index|mv|"
    rf"hi|high|low|range|terrestrial|top of atmosphere|{_CLEAR})\b"
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_SERIAL_NUMBERS = re.compile(r" *\([^()]*(S/N|\d{4}:\d{4})[^()]*\)")
_LIKE_A_UNIT = re.compile(r".*(/|m\^?-?2\b).*|[mµμu]?v|k?lux|[km]?(w|wh|j)|%|psi|atm", re.IGNORECASE)
_UNIT_WITHIN = re.compile(
    r"(?:(?<![a-z])|(?<=slr))"
    r"(?:[km]?(?:w-?hr?|w|j|cal)[ _/.]*c?m\^?-?[2²](?:[ _/]*(?:day|d[ií]a|d|h))?|[km]?wh|[km]j|kw|"
    r"langleys?|\w*joules?|[uµμ]mol|k?lux)(?![a-z])",
    re.IGNORECASE,
)


def words(header: str) -> str:
    """A header in lower case, without accents or punctuation, split where it changes case."""
    header = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header)
    plain = "".join(c for c in unicodedata.normalize("NFKD", header) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[a-z0-9]+", plain.lower()))


def split_unit(header: str) -> tuple[str, str]:
    """A header's name and its unit, from ``GHI (W/m²)``, ``GHI [W/m2]`` or ``ghi_kwh_m2``; the unit may be unknown."""
    header = _SERIAL_NUMBERS.sub("", header)
    for test in (find_unit, _LIKE_A_UNIT.fullmatch):
        for match in _BRACKETS.finditer(header):
            if test(match[1].strip()):
                return (header[: match.start()] + header[match.end() :]).strip(" _"), match[1].strip()
    parts = header.split(", ")
    if len(parts) > 2 and find_unit(parts[1]):  # the third is the sensor's label
        return parts[0], parts[1]
    for gap in re.finditer(r"[ _,/.-]+", header):
        rest = header[gap.end() :]
        rest = re.sub(r"[ _](avg|tot|smp|mean)$", "", rest, flags=re.IGNORECASE)
        if gap.start() and find_unit(rest) and rest.lower() != "in":
            return header[: gap.start()].removesuffix(" in"), rest
    return header, ""


def unit_within(text: str) -> str | None:
    """A unit of irradiance anywhere in a text, as in ``GHI kJ/m2 10min``, or what starts one, as in ``SlrkJ_Tot``."""
    match = _UNIT_WITHIN.search(text)
    return match[0] if match else None


def dimension_of(name: str) -> str | None:
    """Of one of our names; satmap's own outputs such as ``ghi_jpt`` and ``poa_global`` are irradiances."""
    if name in QUANTITIES:
        return QUANTITIES[name].dimension
    about_a_column = re.search(r"_(flags?|qc|quality|coverage|count|index|source|rule|filled|class|repair)(_|$)", name)
    return "irradiance" if _DERIVED.fullmatch(name) and not about_a_column else None


def is_mean(text: str) -> bool:
    """False for the header of an extreme, a spread, a flag, a model or the like."""
    return not _NOT_THE_MEAN.search(re.sub(r"\b\d+ ?min\b", "", words(text)))


def recognise(name: str) -> tuple[str, int] | None:
    """Our name for a header without its unit, and how well the header names it."""
    name, header = re.sub(r"[1-9]\d? ?[°º](?! ?[CF])", " tilt ", name), name
    plain = words(name)
    if (joined := plain.replace(" ", "_")) in QUANTITIES:
        return joined, EXACT
    if match := re.fullmatch(r"(?:clear ?sky )?(ghi|[db]ni|dhi)(?: clear(?: ?sky)?)?", plain):
        return match[1].replace("bni", "dni") + "_clear" * (plain != match[1]), EXACT
    # A sensor's number or height, and an initial, are words of their own: GHI2, WS10m, GHIMax.
    plain = words(re.sub(r"(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name))
    plain = re.sub(r"(?<=[a-z])(?=\d)|(?<=\d)(?=[a-z])", " ", plain)
    if is_mean(plain) and not re.search(r"\bjpt\b", plain):
        for ours, quantity in QUANTITIES.items():
            named, vague, unless = (
                pattern and re.search(rf"\b({pattern})\b", plain)
                for pattern in (quantity.pattern, quantity.vague, quantity.unless)
            )
            if (named or vague) and not unless:
                return ours, NAMED if named else VAGUE
    return (header, EXACT) if dimension_of(header) else None
