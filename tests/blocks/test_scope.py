"""What the scope draws, against scint.generate."""

import os
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, scint
from hypothesis import given
from hypothesis import strategies as st
from PyQt5 import QtGui, QtWidgets

from support.grc_flowgraphs import around, errors, write
from support.paths import ROOT
from support.scope_curves import drawn, legend, plots, redraw


@pytest.fixture(scope="module", autouse=True)
def application():
    yield QtWidgets.QApplication.instance() or QtWidgets.QApplication(
        ["test", "-platform", "offscreen"]
    )


@pytest.fixture(autouse=True)
def close_windows(application):
    yield
    application.closeAllWindows()


def stream_into(scope, *sources, samples):
    flowgraph = gr.top_block()
    for port, source in enumerate(sources):
        flowgraph.connect(source, blocks.head(gr.sizeof_gr_complex, samples), (scope, port))
    flowgraph.run()
    return redraw(scope)


def message(start, z, rate=100.0, prn=1, **more):
    fields = {"time": float(start), "rate": rate, "prn": prn, "z": np.asarray(z, "c8"), **more}
    return pmt.to_pmt(fields)


def send(scope, messages):
    """Through a running flowgraph, so that a message which kills the block's thread shows."""
    sender = gr.basic_block("sender", None, None)
    sender.message_port_register_out(pmt.intern("z"))
    flowgraph = gr.top_block()
    flowgraph.msg_connect(sender, "z", scope, "z")
    flowgraph.start()
    for each in messages:
        sender.message_port_pub(pmt.intern("z"), each)
    deadline = time.monotonic() + 30
    while scope._sink.nmsgs(pmt.intern("z")) and time.monotonic() < deadline:
        time.sleep(0.01)
    flowgraph.stop()
    flowgraph.wait()
    return redraw(scope)


def assert_shows(curves, times, z):
    assert curves["time"] == pytest.approx(times, abs=1e-9)
    assert 10 ** (curves["power"] / 20) == pytest.approx(np.maximum(abs(z), 0.01), abs=1e-4)
    assert abs(z) * np.exp(2j * np.pi * curves["phase"]) == pytest.approx(z, abs=1e-4)
    assert abs(np.diff(curves["phase"])).max() <= 0.5
    points = len(curves["plane"])
    assert curves["plane"] == pytest.approx(z[-points:], abs=1e-4)
    assert times[-1] - times[-points] == pytest.approx(min(5, times[-1] - times[0]), abs=0.02)


@pytest.mark.parametrize("seconds", [0.2, 30])
def test_streams_are_drawn_from_their_start_and_then_scroll(seconds):
    rate = 10_050  # not a multiple of the plots' rate
    shown = stream_into(
        scint.scope(rate, ["L1", "<L5>"], span=12),
        *(scint.source(rate, 1, 0.5, stream=stream) for stream in (0, 1)),
        samples=round(seconds * rate),
    )
    assert list(shown) == ["L1", "<L5>"]
    for stream, curves in enumerate(shown.values()):
        kept = np.arange(99, seconds * rate, 100, dtype=int)
        kept = kept[kept >= kept[-1] - 12 * rate]
        assert_shows(curves, kept / rate, scint.generate(1, 0.5, seconds, rate, 0, stream)[kept])


def test_the_curves_reach_the_screen_inside_their_axes():
    scope = scint.scope(100)
    stream_into(scope, blocks.vector_source_c(9 * scint.generate(1, 0.5, 45)), samples=4500)
    view = scope.widget().findChild(QtWidgets.QGraphicsView)
    image = view.grab().toImage()
    for plot in plots(scope).values():
        x, y = plot.items[0].getData()
        for point in zip(x[5:-5:20], y[5:-5:20], strict=True):
            place = plot.vb.mapViewToScene(QtGui.QVector2D(*point).toPointF())
            assert plot.vb.sceneBoundingRect().contains(place)
            at = view.mapFromScene(place)
            near = [(at.x() + i, at.y() + j) for i in (-1, 0, 1) for j in (-1, 0, 1)]
            assert max(image.pixelColor(*each).saturation() for each in near) > 50


def test_a_new_sample_rate_keeps_the_time_axis_true():
    scope = scint.scope(1000)
    scope.set_samp_rate(5000)
    curves = stream_into(scope, scint.source(5000, 0.8, 0.8), samples=10_000)["z"]
    kept = np.arange(49, 10_000, 50)
    assert_shows(curves, kept / 5000, scint.generate(0.8, 0.8, 2, 5000)[kept])


@pytest.mark.filterwarnings("error::RuntimeWarning")
@given(st.lists(st.complex_numbers(width=64), min_size=1, max_size=20))
def test_no_value_spoils_what_follows_it(values):
    z = scint.generate(1, 0.5, 1)
    source = blocks.vector_source_c([*values, 0, np.nan, np.inf, *z])
    curves = stream_into(scint.scope(100), source, samples=1000)["z"]
    QtWidgets.QApplication.closeAllWindows()
    assert curves["power"][-103] == -40 and np.isnan(curves["power"][-102:-100]).all()
    assert np.isnan(curves["phase"][-103:-100]).all()
    assert abs(z) * np.exp(2j * np.pi * curves["phase"][-100:]) == pytest.approx(z, abs=1e-4)


def test_satellites_get_curves_as_they_turn_up_and_lose_them_as_they_go():
    z = {prn: scint.generate(1, 0.5, 8, 1000, stream=prn) for prn in (3, 7, 9)}
    messages = []
    for tenth in range(80):
        for prn, first, last, more in (
            (9, 0, 9, {}),
            (3, 0, 79, {}),
            (7, 50, 79, {"satellite": "E07"}),
        ):
            if first <= tenth <= last:
                piece = z[prn][100 * tenth :][:100]
                messages.append(message(tenth / 10, piece, 1000.0, prn, **more))
    scope = scint.scope(span=5.995)
    assert list(send(scope, messages[:20])) == ["G09", "G03"]
    shown = send(scope, messages[20:])
    assert list(shown) == ["G03", "E07"]
    assert_shows(shown["G03"], np.arange(200, 800) / 100, z[3][2000::10])
    assert_shows(shown["E07"], np.arange(500, 800) / 100, z[7][5000::10])


def test_the_phase_starts_at_zero_and_scrolls_without_a_jump():
    cycles = np.interp(np.arange(600), [50, 150], [0, 0.8])
    z, scope = np.exp(2j * np.pi * cycles), scint.scope(span=3.005)
    for start in 0, 300:
        curves = send(scope, [message(start / 100, z[start:][:300])])["G01"]
        assert curves["phase"][-300:] == pytest.approx(cycles[start:][:300], abs=1e-5)


def test_bad_messages_change_nothing(capfd):
    z = scint.generate(1, 0.5, 2)
    bad = [
        *map(pmt.to_pmt, (None, "z", 1.5, (1, 2), {}, {"time": 1.0, "prn": 1, "locked": True})),
        pmt.cons(pmt.intern("z"), pmt.from_long(1)),
        pmt.cons(pmt.make_dict(), pmt.init_c32vector(1, [1])),
        *(message(start, [1]) for start in (np.nan, np.inf, -1)),
        *(message(1, [1], rate) for rate in (0.0, -1.0, np.nan, np.inf, "fast")),
        message(1, []),
        message(1, [1], prn="one"),
        message(9e9, [1], prn=2),
    ]
    shown = send(scint.scope(), [message(0, z[:100]), *bad, message(1, z[100:])])
    assert list(shown) == ["G01"]
    assert_shows(shown["G01"], np.arange(200) / 100, z)
    assert "".join(capfd.readouterr()).count("ignoring messages") == 1


def test_a_restart_starts_the_curve_afresh():
    z = scint.generate(1, 0.5, 1)
    shown = send(scint.scope(), [message(0, np.ones(500)), message(0, z)])
    assert_shows(shown["G01"], np.arange(100) / 100, z)


def test_memory_is_bounded_over_a_day_and_for_any_number_of_names():
    streams, satellites = scint.scope(100), scint.scope()
    tracemalloc.start()
    flowgraph = gr.top_block()
    day = blocks.head(gr.sizeof_gr_complex, 8_640_000)
    flowgraph.connect(blocks.null_source(gr.sizeof_gr_complex), day, streams)
    flowgraph.run()
    for prn in range(1000):
        satellites._sink.receive(message(0, np.ones(300), prn=prn))
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 2e6  # keeping everything would take 138 MB and 4.8 MB
    assert redraw(streams)["z"]["time"][-1] == pytest.approx(86399.99, abs=1e-4)


def test_an_unconnected_scope_says_that_it_waits():
    scope = scint.scope()
    assert redraw(scope) == drawn(scope) == {} and legend(scope) == "Waiting for z"


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        ({"samp_rate": 0}, "samp_rate"),
        ({"samp_rate": np.nan}, "samp_rate"),
        ({"span": 301}, "span"),
        ({"samp_rate": 1e6, "labels": []}, "labels"),
        ({"samp_rate": 1e6, "labels": ["a", "a"]}, "labels"),
    ],
)
def test_bad_arguments_are_named(arguments, word):
    with pytest.raises(ValueError, match=word):
        scint.scope(**arguments)


def test_qt_loads_only_for_the_widget_which_needs_an_application():
    code = (
        "import sys; from gnuradio import scint; scope = scint.scope(1e6)\n"
        "assert not {'PyQt5', 'pyqtgraph', 'scipy', 'matplotlib'} & set(sys.modules)\n"
        "scope.widget()"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "RuntimeError: make a PyQt5 QApplication" in done.stderr


def test_companion_checks_the_fields_and_passes_labels_as_text():
    def in_qt(**parameters):
        flowgraph = around("scint_scope", **parameters)
        flowgraph.options_block.params["generate_options"].set_value("qt_gui")
        flowgraph.rewrite()
        flowgraph.validate()
        return flowgraph

    assert errors(around("scint_scope")) and errors(in_qt(span=0))
    write(in_qt(labels="""it's "z\""""))
    compile(Path("made.py").read_text(), "made.py", "exec")


def test_the_manuals_script_plots_and_ends_when_its_window_closes():
    script = (ROOT / "docs/companion.md").read_text().split("```py\n")[1].split("```")[0]
    close_once_drawn = (
        "from PyQt5.QtCore import QTimer; from support.scope_curves import drawn\n"
        "timer = QTimer(timeout=lambda: drawn(scope) and scope.widget().close()); timer.start(50)\n"
    )
    script = script.replace("application.exec()", f"{close_once_drawn}application.exec()")
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen"}
    command = [sys.executable, "-c", script]
    subprocess.run(command, cwd=ROOT / "tests", env=environment, check=True, timeout=60)
