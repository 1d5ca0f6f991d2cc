"""The column codes of weather services whose files are plain tables without a legend."""

import re
from collections.abc import Sequence

from ._columns import Conventions

_MEAN, _GUST, _DIRECTION = "mean wind speed", "wind gust", "wind direction (deg)"
_TEMPERATURE, _PRESSURE, _UNUSED = "air temperature (C)", "station pressure", "other code"

# Each service is told by the columns that only it has: a regular expression for each.
_SERVICES: dict[tuple[str, ...], Conventions] = {
    # Deutscher Wetterdienst, Climate Data Center
    ("mess_datum(_beginn)?",): Conventions(
        {
            "f|fm|ff|ff_10|ff_st_10": f"{_MEAN} (m/s)",
            "d|dd|dd_10|dk_ter": f"{_DIRECTION} 0=calm",
            "fx|fx_10|fx_911|mx_fx": f"{_GUST} (m/s)",
            "fmx_10": "highest 10 minute mean wind speed (m/s)",
            "dx_10": "direction of the wind gust (deg)",
            "tmk|tt_tu|tt_10": _TEMPERATURE,
            "pm|p0|pp_10": _PRESSURE,
            "p|fnx_10|fk|mo_fk": _UNUSED,
        }
    ),
    # Iowa Environmental Mesonet: airport reports
    ("valid|day", "sknt|sped|drct"): Conventions(
        {
            "sknt": f"{_MEAN} (knots)",
            "sped": f"{_MEAN} (mph)",
            "gust|peak_wind_gust": f"{_GUST} (knots)",
            "gust_mph|peak_wind_gust_mph": f"{_GUST} (mph)",
            "drct": f"{_DIRECTION} 0=calm",
        }
    ),
    # Meteostat
    ("wspd", "wpgt"): Conventions(
        {
            "wspd": f"{_MEAN} (km/h)",
            "wpgt": f"{_GUST} (km/h)",
            "tavg": _TEMPERATURE,
            "pres": _UNUSED,
        }
    ),
    # NOAA National Data Buoy Center
    ("wspd", "gst", "wvht|gdr|gtime"): Conventions(
        {
            "wspd": f"{_MEAN} (m/s)",
            "gst": f"{_GUST} (m/s)",
            "gdr": "direction of the wind gust (deg)",
            "pres|bar": _UNUSED,
        }
    ),
    # NOAA Global Summary of the Day
    ("wdsp", "mxspd"): Conventions(
        {
            "wdsp": f"{_MEAN} (knots)",
            "mxspd": "maximum sustained wind speed (knots)",
            "gust": f"{_GUST} (knots)",
            "temp": "air temperature (F)",
        }
    ),
    # NOAA Local Climatological Data and GHCN-Daily. The download's options set their units.
    ("report_type", "hourlywindspeed"): Conventions(
        {".*speed": "(mph or m/s)", ".*temperature": _UNUSED}
    ),
    ("station", "awnd|wsf[25]"): Conventions(
        {
            "awnd": f"{_MEAN} (mph or m/s)",
            "wsf2": "highest 2 minute mean wind speed (mph or m/s)",
            "wsf5": f"5 s {_GUST} (mph or m/s)",
        }
    ),
    # Météo-France
    ("num_poste|numer_sta",): Conventions(
        {
            "ff|ffm": f"{_MEAN} at 10 m (m/s)",
            "dd": f"{_DIRECTION} 0=calm",
            "fxi|fxiab|raf10|rafper": f"{_GUST} at 10 m (m/s)",
            "fxi3s": f"3 s {_GUST} at 10 m (m/s)",
            "fxy|fxyab": "highest 10 minute mean wind speed at 10 m (m/s)",
            "ff2|ff2m": f"{_MEAN} at 2 m (m/s)",
            "dd2": "wind direction at 2 m (deg) 0=calm",
            "dxi": "direction of the wind gust (deg)",
            "pstat": _PRESSURE,
            "u|vv|q.*": _UNUSED,
        }
    ),
    # MeteoSwiss
    (r"(fkl|fu3|dkl)010\w\d",): Conventions(
        {
            "fkl010[zhdmy]0": f"{_MEAN} (m/s)",
            "fu3010[zhdmy]0": f"{_MEAN} (km/h)",
            "fkl010[zhdmy]1": f"1 s {_GUST} (m/s)",
            "fu3010[zhdmy]1": f"1 s {_GUST} (km/h)",
            "fkl010[zhdmy]3": f"3 s {_GUST} (m/s)",
            "fu3010[zhdmy]3": f"3 s {_GUST} (km/h)",
            "dkl010[zhd]0": _DIRECTION,
            "tre200[shd]0": _TEMPERATURE,
            "presta[shd]0": _PRESSURE,
        }
    ),
    # AEMET: daily values, then hourly observations
    ("velmedia", "racha"): Conventions(
        {
            "velmedia": f"{_MEAN} (m/s)",
            "racha": f"{_GUST} (m/s)",
            "dir": "direction of the wind gust (tens of degrees)",
            "tmed": _TEMPERATURE,
        }
    ),
    ("idema", "vv"): Conventions(
        {"vv": f"{_MEAN} (m/s)", "vmax": f"{_GUST} (m/s)", "ta": _TEMPERATURE}
    ),
    # Met Office MIDAS
    ("src_id", "ob_(end_)?time"): Conventions(
        {
            "(mean_)?wind_speed": f"{_MEAN} (knots)",
            "max_gust_speed|q10mnt_mxgst_spd": f"{_GUST} (knots)",
            ".*_[qj]": _UNUSED,
        }
    ),
    # KNMI, where the legend has been cut off
    ("stn", "yyyymmdd"): Conventions(
        {
            "fh|ff|fg": f"{_MEAN} (0.1 m/s)",
            "fx|fxx": f"{_GUST} (0.1 m/s)",
            "fhx": "maximum hourly mean wind speed (0.1 m/s)",
            "dd|ddvec": f"{_DIRECTION} 0=calm",
            "t|tg": "air temperature (0.1 degrees C)",
            "u|vv|p|fhvec": _UNUSED,
        }
    ),
    # ZephIR and ZX lidars
    ("time and date", r"info\. flags"): Conventions(dayfirst=True),
}


def conventions_of(headings: Sequence[str]) -> Conventions:
    """Return the conventions of the service whose columns these are, or else none."""
    names = "\n".join(headings)
    for marks, conventions in _SERVICES.items():
        if all(re.search(f"(?im)^(?:{mark})$", names) for mark in marks):
            return conventions
    return Conventions()
