"""The words of column names, in the languages of the weather services.

All are in lower case and without accents. Each entry is a regular expression for a whole word.
"""

import re
import unicodedata
from functools import lru_cache

_VOCABULARY = {
    "wind": r"winds?|wnd|vento?s?|vientos?|(?:middel|medel)?vind|mittelwind|tuul\w*|wiatru?",
    "wind speed": r"ws|wspd?|wdsp|wsp|hws|wv|wg|wvel|vv|sknt|sfcwind|anemo?|anemomet\w+|cup"
    r"|windsterkte|windstarke|vhm|vh|ane",
    "speed": r"speeds?|spd|sped|vel|velocity|velocidade?|vitesse|vit|\w*geschw\w*|\w*snelheid"
    r"|\w*hastigh\w+|velocita|ff|force|rapidez|intensidade?|nopeus",
    "wind direction": r"wd|wdir|wdr|drct|dv|wr|\w*vane|veleta|girouette|windfahne|wddir",
    "direction": r"dir|dirn|directions?|direccion|direc+ao|direzione|\w*richtung|\w*richting"
    r"|\w*riktning|\w*retning|dd|ddd|rumbo|bearing|suunta|suunnan",
    "gust": r"gusts?|gst|peak|\w*boe?en|\w*boe|\w*spitze\w*|rachas?|rafagas?|raj|rajadas?|ffx"
    r"|rafales?|\w*stoot|\w*stoten|raffica|byvind|vindkast|puuska\w*",
    "max": r"max|maxi|maxim\w+|highest|high|hi|hoogste|hoe?chste?|fastest|extreme",
    "mean": r"mean|avg|ave|average[d]?|av|\w*mittel\w*|mittlere?|medi[ao]|med|promedio|moy"
    r"|moyen(?:ne)?|\w*gemiddeld\w*|gem|sustained|medel\w*",
    "eastward": r"eastward|zonal|uwnd|ugrd|uas",
    "northward": r"northward|meridional|vwnd|vgrd|vas",
    "u": r"u|ux",
    "v": r"v|uy",
    "temperature": r"temp|\w*temperatu\w+|tmp[cf]?|tair|airt[cf]?|atmp|tas|tt|drybulb",
    "pressure": r"pres|press|pressure|pressao|presion|pression|\w*druck|\w*druk|baro|barom\w+|bp"
    r"|psfc|ps|sp|lufttryck",
    "air": r"air|ar|aire|luft\w*|lucht\w*|ambient|amb|outdoor|outside|ext|atmos\w+|surface|dry"
    r"|station|estacao",
    # What marks a column as something else than a mean or a gust of the wind.
    "other": r"std\w*|sd|sdev|sig|sigma|dev|deviation|standard\w+|\w*abw\w*|desv\w*"
    r"|ecart|\w*afwijking|dispersion|variance|var|cov|min|mini|minim\w+|lowest|low|laagste|lull"
    r"|flags?|qc|qa|qn|qual\w*|kvalitet|calidad|kwaliteit|status|state|code|valid\w*|ind|indicator"
    r"|source|uncert\w*|error|err|attributes|count|counts|cnt|samples|packets|number|num|avail\w*"
    r"|id|type|method|units?|chill|ti|turb|turbulen\w+|tke|shear|veer|run|power|energy|density|rpm"
    r"|rotor|generator|gen|shaft|fan|pump|yaw|pitch|vertical|vert|z|w|upward|friction|stress|sound"
    r"|waves?|swell|water|sea|current|ship|vessel|cloud|radial|rws|doppler|cnr|snr|offset|slope"
    r"|ratio|diff|difference|correction|threshold|frequency|freq|hz|voltage|volts?|heating|solar"
    r"|sun|radiation|irradiance|beaufort|bft|dew|dewpoint|orvalho|rocio|wet|soil|grass|msl|slp"
    r"|reduced|zeeniveau|herleid|vapou?r|tendency|apparent|feels?|relative|rel|ctime|tmx|tmn",
    "time": r"time|timestamp|stamp|datetime|date|datum|data|fecha|zeit\w*|uhrzeit|tijd\w*|tid"
    r"|hora|heure|tiempo|tempo|horodat\w+|ts|dt|utc|gmt|epoch|unix|obstime|y{2,4}mmdd\w*|a{4}mm\w*",
    "filler": r"at|in|of|the|de|du|do|da|del|der|des|van|a|m|s|n|e|ne|nw|se|sw|north|south|east"
    r"|west|horizontal|hor|horiz|horari[ao]|hourly|daily|monthly|annual|sonic|mast|hub|top|boom"
    r"|height|component|comp|from|true|ch|wvt|scalar|c|f|k|deg|degrees?|meters?|metres?|ms|mps"
    r"|kn|kts?|knots?|mph|kmh|kph|km|h|hpa|kpa|pa|mb|mbar|degc|degf|celsius|bulb|level|obs",
}
_KINDS = re.compile(
    "|".join(f"(?P<{kind.replace(' ', '_')}>{words})" for kind, words in _VOCABULARY.items())
)
# Pieces that loggers run together, as in "windspeedavg" or "velmedia".
PIECES = (
    "wind|speed|spd|direction|dir|velocidad|vel|viento|vento|gust|stddev|stdev|std|sd|sigma|mean"
    "|avg|average|media|max|min|hourly|daily|peak|chill|flag|ws|wd|air|temp|rotor|mph|kmph|kmh"
    "|knots|kts|date|time|degree"
)
_RUN_TOGETHER = re.compile(f"(?:[uv](?=wind|max|min|std))?(?:{PIECES})+")
_PIECE = re.compile(f"{PIECES}|[uv]")

MONTHS = (
    "jan|ene|jaen", "feb|fev", "mar|mae|mrz|maa|mrt", "apr|abr|avr", "may|mai|mei", "jun|juin",
    "jul|juil", "aug|ago|aou", "sep|set", "oct|okt|out", "nov", "dec|dez|dic",
)  # fmt: skip


def plain(text: str) -> str:
    """Return the text in lower case and without accents."""
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text.replace("º", "°").replace("−", "-"))
        text = "".join(sign for sign in text if not unicodedata.combining(sign))
    return text.lower()


def words_of(text: str) -> list[str]:
    """Return the words and numbers of a name, however they are joined."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    return [
        piece
        for word in re.findall(r"[a-z]+|\d+", plain(spaced))
        for piece in (_PIECE.findall(word) if _RUN_TOGETHER.fullmatch(word) else [word])
    ]


@lru_cache(maxsize=4096)
def kind_of(word: str) -> str:
    """Return the vocabulary's heading for a word, or else "number" or "unknown"."""
    if word.isdigit():
        return "number"
    found = _KINDS.fullmatch(word[:60])
    return str(found.lastgroup).replace("_", " ") if found else "unknown"


def month_of(word: str) -> int | None:
    """Return the number of the month whose name begins this plain word."""
    return next((at for at, names in enumerate(MONTHS, 1) if re.match(names, word)), None)
