#!/usr/bin/env python3
"""The paper's hardware test, with GNSS-SDR as the receiver.

One satellite with no Doppler goes through a FIFO into GNSS-SDR, for both of the paper's scenarios
at 51.8 and 43.8 dB-Hz. Each has 20 quiet seconds and then 655 s of scintillation.

    receiver_test.py results/
"""

import argparse
import errno
import json
import os
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr, scint

RATE = 2.6e6
QUIET = 20.0  # for GNSS-SDR to pull in and find the bit edges
CASES = [(0.8, 0.8, 51.8), (0.8, 0.8, 43.8), (1.0, 0.5, 51.8), (1.0, 0.5, 43.8)]

# Once it has the bit edges, the loop is the paper's: 10 Hz wide, on 10 ms accumulations.
CONFIGURATION = f"""[GNSS-SDR]
GNSS-SDR.internal_fs_sps={RATE:.0f}
SignalSource.implementation=Fifo_Signal_Source
SignalSource.filename=samples.fifo
SignalSource.sample_type=ishort
SignalConditioner.implementation=Pass_Through
Channels_1C.count=1
Channels.in_acquisition=1
Channel0.satellite=1
Acquisition_1C.implementation=GPS_L1_CA_PCPS_Acquisition
Acquisition_1C.pfa=0.001
Acquisition_1C.doppler_max=1000
Acquisition_1C.doppler_step=50
Acquisition_1C.blocking=true
Tracking_1C.implementation=GPS_L1_CA_DLL_PLL_Tracking
Tracking_1C.pll_bw_hz=25
Tracking_1C.dll_bw_hz=2
; Acquisition is often 100 Hz off, and a PLL alone then takes seconds to pull in, or never does.
Tracking_1C.enable_fll_pull_in=true
Tracking_1C.fll_bw_hz=10
Tracking_1C.pull_in_time_s=2
Tracking_1C.extend_correlation_symbols=10
Tracking_1C.pll_bw_narrow_hz=10
Tracking_1C.dll_bw_narrow_hz=0.5
Tracking_1C.dump=true
Tracking_1C.dump_filename=./trk
TelemetryDecoder_1C.implementation=GPS_L1_CA_Telemetry_Decoder
Observables.implementation=Hybrid_Observables
PVT.implementation=RTKLIB_PVT
PVT.output_enabled=false
PVT.flag_rtcm_server=false
"""


def open_once_read(fifo: Path, receiver: subprocess.Popen[bytes]) -> int:
    """A plain open would wait for ever if the receiver had failed to start."""
    while receiver.poll() is None:
        try:
            descriptor = os.open(fifo, os.O_WRONLY | os.O_NONBLOCK)
        except OSError as error:
            if error.errno != errno.ENXIO:
                raise
            time.sleep(0.05)
        else:
            os.set_blocking(descriptor, True)
            return descriptor
    raise RuntimeError(f"GNSS-SDR did not start; see {fifo.parent / 'receiver.log'}")


def transmit(descriptor: int, s4: float, tau0: float, cn0: float, duration: float) -> None:
    channel = scint.channel(RATE, 0, tau0)
    channel.schedule(QUIET - tau0, s4=s4)
    chain = [
        scint.gps_source(RATE, prn=1),
        blocks.head(gr.sizeof_gr_complex, round((QUIET + duration) * RATE)),
        channel,
        scint.thermal_noise(RATE, cn0),
        blocks.complex_to_interleaved_short(False, 500),
    ]
    flowgraph = gr.top_block()
    flowgraph.connect(*chain, blocks.file_descriptor_sink(gr.sizeof_short, descriptor))
    flowgraph.run()


def run_case(folder: Path, s4: float, tau0: float, cn0: float, duration: float) -> dict[str, Any]:
    folder.mkdir(parents=True)
    (folder / "receiver.conf").write_text(CONFIGURATION)
    os.mkfifo(folder / "samples.fifo")
    command = ["gnss-sdr", "--config_file=receiver.conf", "--log_dir=."]
    with (
        open(folder / "receiver.log", "wb") as log,
        subprocess.Popen(
            command, cwd=folder, stdin=subprocess.PIPE, stdout=log, stderr=log
        ) as receiver,
    ):
        try:
            transmit(open_once_read(folder / "samples.fifo", receiver), s4, tau0, cn0, duration)
            receiver.communicate(b"q\n", timeout=120)  # its FIFO source never ends by itself
        finally:
            receiver.kill()

    def gr_scint(arguments: str) -> Any:
        command = ["gr_scint", *arguments.split(), "--json"]
        return json.loads(subprocess.check_output(command, cwd=folder))

    # The seed names the history, so the truth can be made afterwards.
    gr_scint(f"generate truth.npz --s4 {s4} --tau0 {tau0} --duration {QUIET + duration}")
    options = f"--rate {RATE} --cn0 {cn0} --skip {QUIET} --plot phase.png"
    return gr_scint(f"evaluate trk0.dat --truth truth.npz {options}")["satellites"][0]


def run_all(folder: Path, duration: float = 655) -> Iterator[dict[str, Any]]:
    for s4, tau0, cn0 in CASES:
        yield run_case(folder / f"s4_{s4}_cn0_{cn0}", s4, tau0, cn0, duration)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, help="a new folder for dumps, logs and plots")
    parser.add_argument("--duration", type=float, default=655, help="of each case, in s")
    arguments = parser.parse_args()
    for (s4, tau0, cn0), found in zip(
        CASES, run_all(arguments.folder, arguments.duration), strict=True
    ):
        print(
            f"S4 {s4}, tau0 {tau0} s, {cn0} dB-Hz: {found['slips']} slips and "
            f"{found['losses_of_lock']} losses of lock in {found['tracked']:.0f} s; "
            f"Te is {found['te']:.1f} s",
            flush=True,
        )


if __name__ == "__main__":
    try:
        main()
    except (OSError, RuntimeError, subprocess.SubprocessError) as error:
        raise SystemExit(f"error: {error}") from None
