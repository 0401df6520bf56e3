"""The key to the drawing, in a strip below it so that it hides nothing."""

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from gridsplit_gui.ui.canvas.marks import draw_lines, draw_marks, line_pen
from gridsplit_gui.ui.theme import Colours, Theme

# (text, line style, mark)
_ENTRIES = (
    ("Blackstart", "", "blackstart"),
    ("Generation", "", "generation"),
    ("Wind", "", "wind"),
    ("Tie to open", "tie", "tie"),
    ("Relay", "line", "relay"),
    ("Critical", "line", "critical"),
    ("Out of service", "out", "out"),
    ("Unreachable", "", "unreachable"),
    ("Pinned", "", "pinned"),
)


def _laid_out(font: QFont, width: float) -> tuple[list[tuple[float, float]], float]:
    """Each entry's left edge and middle line, and the height of the whole."""
    metrics, places, x, row = QFontMetricsF(font), [], 10.0, 0
    pitch = metrics.height() + 6
    for text, line, _ in _ENTRIES:
        span = (32 if line else 20) + metrics.horizontalAdvance(text)
        if x + span > width - 4 and x > 10:
            x, row = 10.0, row + 1
        places.append((x, (row + 0.5) * pitch + 2))
        x += span + 13
    return places, (row + 1) * pitch + 4


def legend_height(font: QFont, width: float) -> int:
    return round(_laid_out(font, width)[1])


def paint_legend(painter: QPainter, width: float, colours: Colours) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    neutral, metrics = QColor(colours.neutral), QFontMetricsF(painter.font())
    for (text, line, mark), (x, y) in zip(_ENTRIES, _laid_out(painter.font(), width)[0], strict=True):
        span = 28 if line else 16
        if line:
            draw_lines(painter, np.array([[x, y, x + span, y]]), line_pen(line, 1.4, neutral, colours))
        draw_marks(painter, mark, np.array([[x + span / 2, y]]), 3.8, neutral, colours, vector=True)
        painter.setPen(QColor(colours.muted))
        painter.drawText(QPointF(x + span + 4, y + metrics.capHeight() / 2), text)


class Legend(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 0.9)
        self.setFont(font)
        theme.changed.connect(self.update)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.setFixedHeight(legend_height(self.font(), event.size().width()))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self._theme.colours.base))
            paint_legend(painter, self.width(), self._theme.colours)
