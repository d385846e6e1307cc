import html
import json

from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.figures.common.text import as_entities, as_script

ODD_TEXT = st.text("{}%#$`<>/&'\"\\_*:u0 \né", max_size=20)


@settings(derandomize=True, database=None)
@given(ODD_TEXT)
def test_entities_hide_all_syntax_and_read_back_the_same(text):
    assert html.unescape(as_entities(text)) == text
    assert not set(as_entities(text)) & set("{}%$`<>*_:\\")


@settings(derandomize=True, database=None)
@given(st.lists(ODD_TEXT, max_size=3))
def test_a_script_holds_no_template_syntax_and_reads_back_the_same(texts):
    assert json.loads(as_script(texts)) == texts
    assert not set(as_script(texts)) & set("{}%#$`<>")
