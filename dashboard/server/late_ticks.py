"""A timer's tick may arrive after its page has been left.

Streamlit runs it as the page that sent it, at which the browser clears the page that it shows, and
stays blank. There is no public way to prevent that.
"""

from dataclasses import replace

from streamlit.runtime.scriptrunner import RerunData, ScriptRunner


def run_on_the_shown_page() -> None:
    """A fragment that this page does not have is then skipped."""
    run_script = ScriptRunner._run_script

    def run(self: ScriptRunner, rerun_data: RerunData) -> None:
        shown = self._pages_manager.current_page_script_hash
        if rerun_data.fragment_id_queue and rerun_data.page_script_hash != shown:
            rerun_data = replace(rerun_data, page_script_hash=shown, widget_states=None)
        run_script(self, rerun_data)

    ScriptRunner._run_script = run  # type: ignore[method-assign]
