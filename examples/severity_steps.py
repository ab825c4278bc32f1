#!/usr/bin/env python3
"""A headless test that steps from a quiet sky to severe scintillation as it runs.

    severity_steps.py --output faded.cf32 --step 2
    severity_steps.py --input gpssim.bin --driver hackrf

Connect a radio by cable and attenuators only: never radiate GNSS frequencies.
"""

import argparse

from gnuradio import blocks, gr, scint, soapy

STEPS = [(0.0, 1.0), (0.4, 1.0), (0.8, 0.8), (1.0, 0.5)]  # S4, tau0
L1 = 1575.42e6


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--input", help="ci16 file or FIFO from gps-sdr-sim; default: a test signal"
    )
    target = parser.add_mutually_exclusive_group(required=True)
    target.add_argument("--driver", help="Soapy driver: hackrf, plutosdr or bladerf")
    target.add_argument("--output", help="a new cf32 file to write instead")
    parser.add_argument("--device", default="", help="more Soapy arguments, such as serial=...")
    parser.add_argument("--rate", type=float, default=2.6e6, help="in Hz")
    parser.add_argument("--step", type=float, default=60.0, help="seconds at each severity")
    parser.add_argument("--gain", type=float, help="transmit gain in dB; default: the lowest")
    return parser.parse_args()


def make_source(path: str | None, rate: float) -> list[gr.basic_block]:
    if path is None:
        return [scint.gps_source(rate, prn=1)]
    return [
        blocks.file_source(gr.sizeof_short, path),
        blocks.interleaved_short_to_complex(False, False, 2048.0),  # its values have 12 bits
    ]


def make_sink(arguments: argparse.Namespace) -> gr.basic_block:
    if arguments.output:
        open(arguments.output, "x").close()  # file_sink would overwrite without asking
        return blocks.file_sink(gr.sizeof_gr_complex, arguments.output)
    radio = soapy.sink(f"driver={arguments.driver}", "fc32", 1, arguments.device, "", [""], [""])
    radio.set_sample_rate(0, arguments.rate)
    radio.set_frequency(0, L1)
    radio.set_gain(0, radio.get_gain_range(0).minimum())
    if arguments.gain is not None:
        radio.set_gain(0, arguments.gain)
    return radio


def main() -> None:
    arguments = parse_arguments()
    channel = scint.channel(arguments.rate, *STEPS[0])
    for number, (s4, tau0) in enumerate(STEPS):
        channel.schedule(number * arguments.step, s4, tau0)
    limiter = scint.limiter(backoff_db=12)
    length = blocks.head(gr.sizeof_gr_complex, round(len(STEPS) * arguments.step * arguments.rate))

    # No throttle: the radio's clock sets the pace.
    flowgraph = gr.top_block()
    source = make_source(arguments.input, arguments.rate)
    flowgraph.connect(*source, length, channel, limiter, make_sink(arguments))
    flowgraph.run()
    print(f"Ended at S4 = {channel.s4():g}; {limiter.clipped()} samples clipped")


if __name__ == "__main__":
    try:
        main()
    except (OSError, RuntimeError, ValueError) as error:
        raise SystemExit(f"error: {error}") from None
