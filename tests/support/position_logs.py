"""Writers of made-up position logs, and a place whose metres per degree are known."""

import functools
import operator
from datetime import datetime, timedelta

import numpy as np

PLACE = (-7.95, -14.4, 80.0)
# At that place, from WGS 84's two radii of curvature: (M + h) and (N + h) cos(latitude).
_A, _E2, _SINE = 6378137.0, 6.69437999014e-3, np.sin(np.radians(PLACE[0]))
_N = _A / np.sqrt(1 - _E2 * _SINE**2)
_M = _N * (1 - _E2) / (1 - _E2 * _SINE**2)
_METRES_NORTH = np.radians(_M + PLACE[2])
_METRES_EAST = np.radians((_N + PLACE[2]) * np.cos(np.radians(PLACE[0])))


def moved(east=0.0, north=0.0, up=0.0):
    """PLACE, moved by some metres."""
    return PLACE[0] + north / _METRES_NORTH, PLACE[1] + east / _METRES_EAST, PLACE[2] + up


def sentence(body):
    return f"${body}*{functools.reduce(operator.xor, body.encode()):02X}\r\n"


def _angle(degrees, width, letters):
    whole, minutes = divmod(round(abs(degrees) * 60, 7), 60)
    return f"{whole:0{width}.0f}{minutes:010.7f},{letters[bool(degrees < 0)]}"


def _fields(utc, place):
    clock = f"{utc:%H%M%S}.{utc.microsecond // 10_000:02}"
    return clock, f"{_angle(place[0], 2, 'NS')},{_angle(place[1], 3, 'EW')}"


def gga(utc, place=PLACE, quality=1, geoid=13.5, talker="GP"):
    clock, where = _fields(utc, place)
    heights = f"{place[2] - (geoid or 0):.3f},M,{'' if geoid is None else geoid},M"
    return sentence(f"{talker}GGA,{clock},{where},{quality},08,1.0,{heights},,")


def rmc(utc, place=PLACE, status="A", mode="A", talker="GP"):
    clock, where = _fields(utc, place)
    return sentence(f"{talker}RMC,{clock},{status},{where},0.0,0.0,{utc:%d%m%y},,,{mode}")


def nmea_text(start, times, places=None, leap=18, kinds=(rmc, gga)):
    """`start` is the stream's first sample in GPS time, and `times` count from it."""
    places = [PLACE] * len(times) if places is None else places
    return "".join(
        kind(start + timedelta(seconds=round(float(time), 2) - leap), place)
        for time, place in zip(times, places, strict=True)
        for kind in kinds
    )


def pos_text(start, times, places=None, heights="ellipsoidal"):
    places = [PLACE] * len(times) if places is None else places
    lines = [f"% (lat/lon/height=WGS84/{heights},Q=1:fix,2:float,5:single,ns=# of satellites)"]
    lines += ["%  GPST                  latitude(deg) longitude(deg)  height(m)   Q  ns"]
    for time, (latitude, longitude, height) in zip(times, places, strict=True):
        stamp = f"{start + timedelta(seconds=float(time)):%Y/%m/%d %H:%M:%S.%f}"[:-3]
        lines += [f"{stamp} {latitude:14.9f} {longitude:14.9f} {height:10.4f}   5   8"]
    return "\r\n".join(lines) + "\r\n"


# One fix as RTKLIB 2.4.3's rnx2rtkp wrote it with various options, cut after the column ns.
RTKLIB_FIX = datetime(2022, 1, 1, 0, 0, 36, 100_000), (-7.949954951, -14.399985885, 86.1549)
RTKLIB_FORMS = {
    "week": "%  GPST          latitude(deg) longitude(deg)  height(m)   Q  ns\n"
    "2190 518436.100   -7.949954951  -14.399985885    86.1549   5   4\n",
    "week in UTC": "%  UTC           latitude(deg) longitude(deg)  height(m)   Q  ns\n"
    "2190 518418.100   -7.949954951  -14.399985885    86.1549   5   4\n",
    "date in UTC": "%  UTC                   latitude(deg) longitude(deg)  height(m)   Q  ns\n"
    "2022/01/01 00:00:18.100   -7.949954951  -14.399985885    86.1549   5   4\n",
    "minutes": "%  GPST                ;   latitude(d'\");  longitude(d'\"); height(m);  Q; ns\n"
    "2022/01/01 00:00:36.100;  -7;56;59.83782; -14;23;59.94919;   86.1549;  5;  4\n",
    "ECEF": "%  UTC                 ,     x-ecef(m),     y-ecef(m),     z-ecef(m),  Q, ns\n"
    "2022/01/01 00:00:18.100,  6118858.0634, -1571054.1192,  -876310.5861,  5,  4\n",
}
NMEA_SAMPLES = [
    nmea_text(datetime(2022, 1, 1), [16, 17, 18, 20]).encode(),
    b"\xb5b\x01\x07$GPGGA,,,,,,0,,,,,,,,\r\n$GPGGA,235959,0757.0,S,01424.0,W,2,8,1,80,M,,M,,\n"
    b"$GNRMC,000000,V,,,,,,,,,,N\n$GNRMC,000001.5,A,0757.0,S,01424.0,W,0,0,010122,,,A\n",
]
POS_SAMPLES = [text.encode() for text in RTKLIB_FORMS.values()]
POS_SAMPLES += [pos_text(datetime(2022, 1, 1), [0, 1, 3], heights="geodetic").encode()]
