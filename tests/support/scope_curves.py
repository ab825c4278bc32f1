"""Reads what a scope has on its plots."""

import re

from PyQt5 import QtGui, QtTest, QtWidgets


def plots(scope):
    """The three plots, by the label of their y axis."""
    canvas = scope.widget().findChild(QtWidgets.QGraphicsView)
    return {plot.getAxis("left").labelText: plot for plot in canvas.ci.items}


def legend(scope):
    return scope.widget().findChild(QtWidgets.QLabel).text()


def drawn(scope):
    """For each name in the legend, the curves that have its colour."""
    shown = {}
    for colour, entry in re.findall(r"color: (#\w+).*?— (.*?)</b>", legend(scope)):
        power, phase, plane = (
            next(c for c in plots(scope)[label].items if c.opts["pen"].color().name() == colour)
            for label in ("power (dB)", "phase (cycles)", "Im z")
        )
        assert list(power.xData) == list(phase.xData)
        name = QtGui.QTextDocumentFragment.fromHtml(entry).toPlainText()
        shown[name] = {
            "time": power.xData,
            "power": power.yData,
            "phase": phase.yData,
            "plane": plane.xData + 1j * plane.yData,
        }
    return shown


def redraw(scope):
    """Showing the widget draws it at once."""
    scope.widget().hide()
    scope.widget().show()
    QtTest.QTest.qWait(1)
    return drawn(scope)
