import html

from core.decide.briefing import DecisionBriefing, option_in_words
from core.decide.changes import read_option
from core.decide.runner import decide
from core.search.run import Run
from dashboard.figures.decide.options import option_chart
from tests.support.short_cities import SHORT_OF


def test_the_chart_names_a_long_option_in_full():
    city = SHORT_OF["plugs"].scenario()
    option = read_option(city, "charge_minutes=60; workers=+1; plugging_in=100")
    briefing = DecisionBriefing(city, decide(city, 3, Run(iterations=5), [option]))
    labels = option_chart(briefing).layout.yaxis.ticktext
    shown = [html.unescape(label.replace("<br>", " ")).lower() for label in labels]
    assert shown == [option_in_words(each.option).lower() for each in briefing.ranked]
    assert any("<br>" in label for label in labels)
