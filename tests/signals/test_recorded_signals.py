"""One correlator measures a recording and our test signal, and must find the same modulation."""

import numpy as np
import pytest
from gnuradio import scint
from scipy import fft
from scipy.signal import resample_poly

from support.codes import parts, row, signs
from support.flowgraphs import run
from support.samples import read_iq

# Name: file, sample rate, the carrier's place in the stream, and whether Q is inverted.
RECORDINGS = {
    "air L1": ("L1_20211202_084700_4MHz_IQ.bin", 4e6, 0, True),
    "air L2": ("L2_20211202_084700_4MHz_IQ.bin", 4e6, 0, True),
    "air L5": ("jrc_L5_30M_ci8.bin", 30e6, 121_875, False),
    "simulated L1": ("signalsim_L1_E1_1500ms.bin", 5e6, 0, False),
    "simulated B1I": ("signalsim_B1I_500ms.bin", 5e6, 0, False),
}


def load(data, name):
    file, rate, offset, inverted = RECORDINGS[name]
    x = read_iq(data / "iq" / file, np.int8)[: round(0.5 * rate)]
    if name == "air L5":  # its code phases jump at 3 ms and at 22 ms
        x = x[round(0.023 * rate) :]
    x = x.conj() if inverted else x
    return (x * np.exp(-2j * np.pi * offset / rate * np.arange(len(x)))).astype(np.complex64), rate


def half_chips(signal, index, code):
    waveform = {"E1": [1, -1], "B1C": [1, -1], "L2C": np.roll([1, 1, 0, 0], 2 * index)}
    shape = np.array(waveform.get(signal, [1, 1]), np.int8)
    return np.repeat(signs(code), 2) * np.tile(shape, 2 * len(code) // len(shape))


def prompts(x, rate, satellite, signal, doppler):
    """Each code's correlation in each whole period of the first, with the carrier taken out."""
    carrier, chip_rate = row(signal)
    codes = [
        half_chips(signal, i, each.code) for i, each in enumerate(parts(satellite, signal)[:2])
    ]
    length, step = len(codes[0]), 2 * chip_rate * (1 + doppler / carrier) / rate
    x = x * np.exp(-2j * np.pi * doppler / rate * np.arange(len(x))).astype(np.complex64)
    n = round(length / step)
    replica = fft.fft(codes[0][(np.arange(n) * step).astype(int) % length], 2 * n).conj()
    starts = np.round(np.arange(min(12, len(x) // n - 2)) * length / step).astype(int)
    power = sum(np.abs(fft.ifft(fft.fft(x[s : s + 2 * n]) * replica)[:n]) ** 2 for s in starts)
    periods = int((len(x) - n - 2) * step / length)

    def correlate(code, start, skip=0, periods=periods):
        edges = np.ceil(start + np.arange(periods + 1) * length / step).astype(int)
        phase = ((np.arange(edges[0], edges[-1]) - start) * step).astype(int) + skip * length
        product = x[edges[0] : edges[-1]] * code.take(phase, mode="wrap")
        return np.add.reduceat(product, edges[:-1] - edges[0]).astype(complex)

    near = np.maximum(power.argmax() + np.linspace(-0.75, 0.75, 7), 0)
    start = max(near, key=lambda each: np.linalg.norm(correlate(codes[0], each)))
    found = []
    for code in codes:
        skips = range(len(code) // length)  # where in CL the recording starts
        skip = max(skips, key=lambda each: np.linalg.norm(correlate(code, start, each, 3)))
        found.append(correlate(code, start, skip))
    # Squaring removes data and overlay. The phase left is smooth over a few periods.
    turn = np.pi * fft.fftfreq(8192)[np.abs(fft.fft(found[0] ** 2, 8192)).argmax()]
    found = np.array(found) * np.exp(-1j * turn * np.arange(periods))
    smooth = np.convolve(found[0] ** 2, np.ones(max(3, periods // 8)), "same")
    return found * np.exp(-0.5j * np.unwrap(np.angle(smooth)))


def overlay_share(values, part, period_ms):
    """The share of the amplitude that adds up over whole symbols, at the overlay's best shift."""
    overlay = signs(part.overlay) if len(part.overlay) else np.ones(1)
    per_symbol = part.symbol_ms // period_ms or 10**6
    values = (values * np.exp(-0.5j * np.angle(np.sum(values**2)))).real

    def total(shift):
        period = np.arange(len(values)) + shift
        wiped = values * overlay[period % len(overlay)]
        return np.abs(np.bincount(period // per_symbol, wiped)).sum()

    shifts = range(max(len(overlay), part.symbol_ms // period_ms))
    return max(map(total, shifts)) / np.abs(values).sum()


def measure(x, rate, satellite, signal, doppler):
    """The second code's squared amplitude over the first's, its standard error, and the shares."""
    found, known = prompts(x, rate, satellite, signal, doppler), parts(satellite, signal)
    period_ms = round(1000 * len(known[0].code) / row(signal)[1])
    shares = [overlay_share(each, known[i], period_ms) for i, each in enumerate(found)]
    first, second = found[0] ** 2, found[-1] ** 2
    ratio = second.mean() / first.mean()
    return ratio, np.std(second - ratio * first) / abs(first.sum()) * np.sqrt(len(first)), shares


def ours(rate, satellite, signal, doppler):
    """With BOC(6,1), through a front end as wide as the sample rate."""
    factor = int(np.ceil(14e6 / rate))
    source = scint.gnss_source(factor * rate, satellite, signal, doppler, delay=3e-4)
    seconds = 0.02 if factor == 1 else 0.12
    return resample_poly(run(source, n=round(factor * rate * seconds)), 1, factor)


@pytest.mark.parametrize(
    ("recording", "satellite", "signal", "doppler"),
    [
        ("air L1", "J03", "L1CA", 510),
        ("air L1", "C45", "B1C", 2020),
        ("air L2", "G26", "L2C", 505),
        ("air L5", "G30", "L5", 374),
        ("air L5", "E12", "E5a", -661),
        ("simulated L1", "E02", "E1", 359),
        ("simulated B1I", "C30", "B1I", 3010),
    ],
)
def test_powers_quadratures_and_overlays(data, recording, satellite, signal, doppler):
    ratio, _, shares = measure(*load(data, recording), satellite, signal, doppler)
    assert min(shares) > 0.95
    if len(shares) == 2:
        rate = RECORDINGS[recording][1]
        expected = measure(
            ours(rate, satellite, signal, doppler), rate, satellite, signal, doppler
        )[0]
        # 1 dB or 7 degrees: B1C's data are 0.3 dB weaker on the air than in the document, and
        # the simulator sends no BOC(6,1).
        assert ratio / expected == pytest.approx(1, abs=0.25)


def test_the_sign_of_e1s_boc_6_1_part(data):
    """A narrow front end passes enough of it to make B measurably stronger than C."""
    x, rate = load(data, "air L1")
    ratio, error, _ = measure(x, rate, "E27", "E1", 513)
    expected = measure(ours(rate, "E27", "E1", 513), rate, "E27", "E1", 513)[0]
    assert abs(ratio - expected) < 3 * error < abs(ratio - 1)
