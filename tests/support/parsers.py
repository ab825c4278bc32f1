"""Each parser with what its callers do next, and samples for fuzzing to start from."""

import contextlib
import warnings
from collections import namedtuple
from pathlib import Path

import numpy as np
from gnuradio import scint
from gnuradio.scint._base.warnings import DataWarning
from gnuradio.scint.formats.histories.continued import read_whole_history
from gnuradio.scint.formats.histories.files import read_history_file
from gnuradio.scint.formats.iq import ion, sdriq, sigmf, wav
from gnuradio.scint.formats.iq.container import Contents
from gnuradio.scint.formats.iq.recording import Recording, RecordingOptions
from gnuradio.scint.formats.iq.sample_formats import find_format
from gnuradio.scint.formats.logs.files import read_log
from gnuradio.scint.formats.logs.positions.files import read_positions
from gnuradio.scint.formats.profiles.files import read_profiles
from gnuradio.scint.formats.records.files import read_records

from support.containers import AUXI, XML_AUXI, ion_text, sdriq_bytes, wav_bytes
from support.packed_files import PACKERS
from support.paths import ROOT
from support.phase_logs import L1, Observed, dump_bytes, rinex_text, table_text
from support.position_logs import NMEA_SAMPLES, POS_SAMPLES

Parser = namedtuple("Parser", "suffix use samples")
RELEASED = ROOT / "tests/released/1"


def use_profile(path):
    for profile in read_profiles(path, tau0=1).profiles.values():
        scint._native.ZSampler(1e6, 0, 1, 0, 0).set_profile(*profile)


def use_positions(path):
    fixes = read_positions(path)
    assert np.all(np.diff(fixes.times) > 0) and np.isfinite(fixes.places[:, :2]).all()


def use_history(path):
    history = read_history_file(path)
    for series in history.series:
        scint._native.ZSampler.replaying(
            1e3, history.for_replay(series.satellite, series.band), history.rate, True
        ).take(50)


def use_truth(path):
    history = read_whole_history(path)
    for series in history.series:
        z = series.z[:]
        assert len(z) == len(history) and np.isfinite(z).all()


def use_records(path):
    file = read_records(path, 1e6)
    for series in file.history.series:
        z, rate = file.for_replay(series.satellite, series.band)
        scint._native.ZSampler.replaying(1e3, z, rate, True).take(50)


def use_sigmf(path):
    metadata = sigmf.tuned(sigmf.read(path, Path("data")), "data", 0, None)
    for skipped in (0, 7):
        contents = Contents(
            metadata.format, 1e6, metadata.frequency, False, 9, skipped, skipped > 0
        )
        sigmf.describe(metadata, contents, "", {})


def use_ion(path):
    metadata = ion.read(path)
    for each in (metadata.format, find_format("cf32")):
        contents = Contents(each, 1e6, metadata.frequency, metadata.mirrored, 9, 7, True)
        ion.describe(metadata, contents, "out.dat")


def use_header(path):
    with contextlib.closing(Recording(str(path), RecordingOptions(skip=0.002))) as recording:
        samples = sum(map(len, recording.chunks())) * 8 // recording.format.bits
        source, contents = recording.container, recording.contents(recording.format, samples)
    writer = wav.Writer(source, contents)
    writer.header(contents, len(writer.ending(source, contents)))
    sdriq.header(source, contents)


def use_log(path):
    for arc in read_log(path, 1e6, rate_is_given=False):
        assert np.all(np.diff(arc.times) > 0) and np.isfinite(arc.phase).all()


def use_ublox(path):
    use_log(path)
    use_records(path)


def released(*names):
    return [(RELEASED / name).read_bytes() for name in names]


ISMR = b"""1660,180300,  2, 628,141, 30,46.6, 0.085, 0.047, nan
1660,180360,  2, 628,141, 31, nan, 1.200,   nan, 0.1
1660,180360,120, 628,141, 10,46.6, 0.085, 0.047, nan
"""
LISN = b"24 366 86400 2 5 0.8 120.0 50.0 77 1.3 9 35\n25 1 60 0\n25 1 120 1 5 0.2 121 50\n"
PACKED = [pack(ISMR) for pack in PACKERS.values()]
PACKED += [PACKERS[".zip"](PACKERS[".Z"](LISN))]
TABLES = [
    'Title\r\nTime (ms);PRN;S4;Tau0\r\n0;G05;0,5;1,5\r\n1.200,5;5;1;"2"\r\n'.encode("utf-16"),
    b"time\tpower_dB\tphase (deg)\ns\t-\t-\n0\t-3\t10\n0.02\t1e1\t-170\n0.04\t0\t0\n",
    b"```\ntime|s4|tau0\n---|---|---\n8 Feb 2024 23:59|0|5 ms\nFeb 9, 2024 0:01|1|9 ms\nSum|1|",
]

LOGS = [
    b"time_utc,svid,elev,s4,s4_correction\n2024-02-08 23:59:00,5,50,0.8,0.05\n"
    b"2024-02-09T00:00:00+00:00,77,50,1.3,0\n",
    b"GPS Week: 2300, Satellite System: 0\n\nGPS TOW,PRN,SigType,Elv,S4,S4 Cor\n"
    b"604740,5,1,50,0.8,0.05\n0,5,1,50,0.3,0\n0,5,5,50,0.9,0\n",
    b"date;time;system;sat;s4\n2/8/2024;11:59 PM;GPS;7;0,5\n2/9/2024;12:00 AM;GAL;7;1\n",
]
RECORDS = [
    b"".join(
        b"604799.%d,%d,0,%d.5,519,-16\n" % (k, svid, 120_000_000 + 150 * k)
        for k in (0, 1, 2, 4, 5)
        for svid in (7, 81)
    ),
    b"time,sat,band,C/No,phase (m)\n23:59:58,G07,L1,41,2e7\n23:59:59,G07,L1,,0.0\n"
    b"00:00:00,G07,L1,43,20000400\n00:00:01,G07,L1,42,20000600\n00:00:02,G07,L1,44,20000800\n",
    b"t,I,Q\n" + b"".join(b"%g,%d,1\n" % (k / 50, 9 if k % 4 < 2 else -9) for k in range(30)),
]
UBLOX = [
    b"rcvTow,gnssId,svId,sigId,freqId,cpMes,cno,locktime,trkStat\n"
    b"0,6,5,0,3,1e8,43,900,7\n1,6,5,0,3,-0.5,41,0,0x01\n2,6,5,0,3,2e8,40,500,b'\\x03'\n"
    b"3,6,5,0,3,3e8,40,1500,15\n4,6,5,0,3,4e8,42,2500,15\n",
    b"rcvTow,cpMes_01,gnssId_01,svId_01,cno_01,cpValid_01,halfCyc_01,"
    b"cpMes_02,gnssId_02,svId_02,cno_02,cpValid_02,halfCyc_02\n"
    b"0,100,GPS,5,40,1,0,900,Galileo,7,41,True,1\n1,800,Galileo,7,42,1,1,200,GPS,5,44,1,1\n"
    b"2,300,GPS,5,40,1,1\n",
]
WAVS = [
    wav_bytes(bytes(64), rate=1000, before=[AUXI], after=[(b"LIST", b"adtl1")]),
    wav_bytes(bytes(64), 3, 32, 1000, [XML_AUXI, (b"fact", bytes(4))], rf64=True, extensible=True),
]
IONS = [
    ion_text().encode(),
    ion_text(order="IFn").encode("utf-16"),
    ion_text("IF", translated=3e3).replace("</band>", "<inverted>1</inverted></band>").encode(),
]
_TIMES = np.arange(4) / 50
_SEEN = [
    Observed(name, L1, np.array([1e3, 2e3, np.nan, 4e3]), np.full(4, 44.0), [0, 2, 0, 1])
    for name in ("G07", "E11")
]
RINEX = [rinex_text(_TIMES, _SEEN, version).encode() for version in (2.11, 3.04)]
RINEX += [RINEX[1].replace(b"\n", b"\n%-60sCOMMENT\n" % b"format: Septentrio SBF", 1)]
RECEIVER_TABLES = [table_text(_TIMES, _SEEN, style).encode() for style in ("ublox", "dated")]
DUMPS = [dump_bytes(_TIMES, _SEEN[0], 2e6, size=size) for size in (96, 108)]
_SYNCED = np.r_[0:8, 8:260:20] / 1000  # records slow down once the bits' edges are found
DUMPS += [dump_bytes(_SYNCED, Observed("G07", L1, 900 * _SYNCED, 44 + _SYNCED, None), 2e6)]

PARSERS = {
    "profile": Parser(".csv", use_profile, released("profile.csv") + TABLES),
    "ismr": Parser(".ismr", use_profile, [ISMR]),
    "monitor": Parser(".csv", use_profile, LOGS),
    "lisn": Parser(".s4", use_profile, [LISN]),
    "packed": Parser(".gz", use_profile, PACKED),
    "ublox": Parser(".csv", use_ublox, UBLOX),
    "history": Parser(".csv", use_history, released("history.csv") + TABLES),
    "records": Parser(".csv", use_records, RECORDS + TABLES + RECEIVER_TABLES + [ISMR]),
    "npz": Parser(".npz", use_history, released("history.npz")),
    "truth": Parser(".npz", use_truth, released("history.npz")),
    "sigmf": Parser(".sigmf-meta", use_sigmf, released("recording.sigmf-meta")),
    "ion": Parser(".sdrx", use_ion, IONS),
    "wav": Parser(".wav", use_header, WAVS),
    "sdriq": Parser(
        ".sdriq", use_header, [sdriq_bytes(bytes(64), bits, 1000) for bits in (16, 24)]
    ),
    "log": Parser(".csv", use_log, TABLES + RECEIVER_TABLES + RECORDS[:2]),
    "rinex": Parser(".obs", use_log, RINEX),
    "dump": Parser(".dat", use_log, DUMPS),
    "nmea": Parser(".nmea", use_positions, NMEA_SAMPLES),
    "pos": Parser(".pos", use_positions, POS_SAMPLES),
}


def parse_or_refuse(name, data):
    """The refusal's text, or None. Any other exception, or a warning from NumPy, is a fault."""
    path = Path("input" + PARSERS[name].suffix)
    path.write_bytes(data)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("ignore", DataWarning)
        try:
            PARSERS[name].use(path)
        except ValueError as error:
            return str(error)
    return None
