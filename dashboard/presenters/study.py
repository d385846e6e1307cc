"""A study, for reports and exports."""

from core.study.briefing import StudyBriefing
from dashboard.figures.study.charts import study_charts, study_table
from dashboard.presenters.presenter import Presentation, Presenter, Sheets


def presentation(briefing: StudyBriefing) -> Presentation:
    return Presentation({}, charts=lambda: study_charts(briefing, 240))


def sheets(briefing: StudyBriefing) -> Sheets:
    return {"Cases": study_table(briefing)}


PRESENTER = Presenter(presentation, sheets)
