"""gps_channel: its cost, and its error against fading each satellite before they are mixed."""

import os

import numpy as np
from gnuradio import blocks, gr, scint

from gps_support import (
    SKY,
    band_limited,
    composite,
    errors_db,
    fading_error_db,
    satellites,
    through,
)

from .measure import race, report


def gps_channel():
    os.sched_setaffinity(0, {min(cores := os.sched_getaffinity(0))})
    seconds, random = 10, np.random.default_rng(0)
    sky = {prn: (random.uniform(-4500, 4500), random.uniform(0.06, 0.09)) for prn in range(1, 13)}

    for rate in (2.6e6, 5.2e6):
        composite(satellites(rate, seconds, sky), rate).tofile(str(rate))

    def run(rate, count):
        block = scint.gps_channel(rate, range(1, count + 1), 1, 0.5) if count else blocks.copy(8)
        flowgraph = gr.top_block()
        flowgraph.connect(blocks.file_source(8, str(rate)), block, blocks.null_sink(8))
        flowgraph.run()
        assert not count or all(each["locked"] for each in block.status())

    cases = [(2.6e6, 12), (2.6e6, 6), (2.6e6, 3), (2.6e6, 0), (5.2e6, 12)]
    twelve, six, three, copy, doubled = race(
        *(lambda case=case: run(*case) for case in cases), rounds=9
    )
    os.sched_setaffinity(0, cores)
    report(
        "12 satellites at 2.6 MS/s, one core / real time",
        seconds / twelve,
        ">= 5",
        f"a copy: {seconds / copy:.0f}",
    )
    report(
        "cost of satellites 7 to 12 / 4 to 6", (twelve - six) / (six - three), detail="linear: 2"
    )
    report("cost at 5.2 MS/s / 2.6 MS/s", doubled / twelve, detail="linear: 2")


def gps_accuracy():
    rate, seconds = 2.6e6, 40
    parts = satellites(rate, seconds)
    for cn0 in (35, 40, 45, 50, 55):
        error = fading_error_db(composite(parts, rate, cn0), parts, rate, list(SKY), start=5)
        report(f"worst error at {cn0} dB-Hz (dB)", error, "< -30" if cn0 == 45 else "")
    for bandwidth in (1, 15):
        error = fading_error_db(
            composite(parts, rate), parts, rate, list(SKY), start=5, bandwidth=bandwidth
        )
        report(f"worst error at 45 dB-Hz, {bandwidth} Hz loop (dB)", error)

    aligned = satellites(
        rate,
        seconds,
        {
            prn: (1000.0 * prn, delay)
            for prn, (_, delay) in zip((1, 2, 3), SKY.values(), strict=True)
        },
    )
    error = fading_error_db(composite(aligned, rate), aligned, rate, list(aligned), start=5)
    report("worst error at 45 dB-Hz, Dopplers 1, 2, 3 kHz (dB)", error)

    # As a front end does it: filtered at a high rate, and then decimated.
    seconds = 15
    filtered = {
        prn: band_limited(
            through(scint.gps_source(4 * rate, prn, d, delay=delay), n=round(4 * rate * seconds)),
            4 * rate,
            2e6,
        )[::4]
        for prn, (d, delay) in SKY.items()
    }
    x = composite(filtered, rate)
    y = through(scint.gps_channel(rate, list(SKY), 1, 0.5), x=x)
    histories = {prn: scint.generate(1, 0.5, seconds, rate, stream=prn) for prn in SKY}
    for name, replicas in (("rectangular", parts), ("matched", filtered)):
        error = max(errors_db(y, x, filtered, histories, rate, 5, replicas).values())
        report(f"worst error, 2 MHz band, {name} receiver (dB)", error)
