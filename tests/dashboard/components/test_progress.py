from streamlit.testing.v1 import AppTest


def page_whose_search_ends_as_it_is_drawn():
    import threading

    import streamlit as st

    from dashboard.components.progress import collect, progress_bar
    from dashboard.session.task import BackgroundTask

    state = st.session_state
    if "task" not in state:
        state.task, state.over = BackgroundTask(), threading.Event()
        over = state.over
        state.task.start(lambda run: over.wait(60), None)
    collect(state.task)
    if state.task.work:
        if state.get("open"):
            state.over.set()
            assert state.task.work.wait(60)
        progress_bar(state.task, "Searching.", "main")
    if st.button("Open the routes", key="open"):
        st.text("Opened.")


def test_a_click_counts_though_the_search_ends_just_then():
    page = AppTest.from_function(page_whose_search_ends_as_it_is_drawn, default_timeout=120).run()
    page.button(key="open").click().run()
    assert [text.value for text in page.text] == ["Opened."]
    assert page.run().session_state.task.result is True
