"""A track record, for reports and exports."""

from core.backtest.briefing import BacktestBriefing
from dashboard.figures import key_figures
from dashboard.figures.backtest.charts import backtest_charts, day_table
from dashboard.presenters.presenter import Presentation, Presenter, Sheets


def presentation(briefing: BacktestBriefing) -> Presentation:
    return Presentation(key_figures.of_backtest(briefing), charts=lambda: backtest_charts(briefing))


def sheets(briefing: BacktestBriefing) -> Sheets:
    return {"Days": day_table(briefing)}


PRESENTER = Presenter(presentation, sheets)
