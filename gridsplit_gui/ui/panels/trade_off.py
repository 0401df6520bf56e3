"""Imbalance against ties, one point for each plan."""

from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtCore import QSize, Qt, Signal

from gridsplit_gui.partition.results import Plan
from gridsplit_gui.ui.theme import Colours


def style_plot(plot: pg.PlotWidget, colours: Colours, across: str, up: str) -> None:
    plot.setBackground(colours.base)
    for side, text in (("bottom", across), ("left", up)):
        axis = plot.getAxis(side)
        axis.setPen(colours.border)
        axis.setTextPen(colours.muted)
        axis.enableAutoSIPrefix(False)
        axis.setLabel(text, color=colours.muted)


class TradeOffPlot(pg.PlotWidget):
    picked = Signal(int)

    def __init__(self) -> None:
        super().__init__(enableMenu=False)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.setAcceptDrops(False)
        self.setMinimumHeight(120)
        self.setAccessibleName("Imbalance against ties")
        self.getPlotItem().setContentsMargins(0, 6, 8, 0)
        self._line, self._bound = pg.PlotCurveItem(antialias=True), pg.InfiniteLine(angle=0)
        self.points = pg.ScatterPlotItem(antialias=True)
        for item in (self._bound, self._line, self.points):
            self.addItem(item)
        self.points.sigClicked.connect(lambda _item, points, _event: self.picked.emit(points[0].data()))

    def sizeHint(self) -> QSize:
        return QSize(300, 170)

    def show_plans(self, plans: Sequence[Plan], chosen: Plan | None, bound_mw: float, colours: Colours) -> None:
        style_plot(self, colours, "Ties", "Imbalance MW")
        at = [(len(plan.cutset), plan.worst_imbalance_mw) for plan in plans]
        front = sorted(point for point, plan in zip(at, plans, strict=True) if not plan.edited)
        self._line.setData([ties for ties, _ in front], [mw for _, mw in front], pen=pg.mkPen(colours.dead, width=1.5))
        self.points.setData(
            [
                {
                    "pos": point,
                    "data": index,
                    "symbol": "s" if plan.edited else "o",
                    "size": 15 if plan is chosen else 11,
                    "brush": colours.accent if plan is chosen else colours.base,
                    "pen": pg.mkPen(colours.accent if plan.valid else colours.error, width=2),
                }
                for index, (plan, point) in enumerate(zip(plans, at, strict=True))
            ]
        )
        self._bound.setPen(pg.mkPen(colours.muted, style=Qt.PenStyle.DashLine))
        self._bound.setValue(bound_mw)
        self._bound.setVisible(bool(plans))
        self.setToolTip("Click a point to show that plan. No plan can lie below the dashed line.")
        ties, figures = [point[0] for point in at] or [0], [bound_mw, *(point[1] for point in at)]
        across, up = max(0.08 * (max(ties) - min(ties)), 0.6), max(0.15 * (max(figures) - min(figures)), 0.5)
        self.setRange(
            xRange=(min(ties) - across, max(ties) + across), yRange=(min(figures) - up, max(figures) + up), padding=0
        )
        step = max((max(ties) - min(ties) + 5) // 6, 1)
        self.getAxis("bottom").setTicks([[(tick, str(tick)) for tick in range(min(ties), max(ties) + 1, step)]])
