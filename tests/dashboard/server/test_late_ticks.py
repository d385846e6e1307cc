from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg

from tests.support.browser import PATIENCE_MS, Visitor


def test_a_tick_from_the_page_before_leaves_the_new_page_as_it_is(browser, address):
    """Two pages' timers have one id if they stand at the same place, so only the page differs."""
    visitor, pages, late = Visitor(browser), [], []

    def send_ticks_as_from_the_page_before(socket):
        server = socket.connect_to_server()

        def pass_on(message):
            sent = BackMsg.FromString(message)
            run = sent.rerun_script
            if run.fragment_id:
                pages.append(run.page_script_hash)
                if run.page_script_hash != pages[0]:
                    run.page_script_hash = pages[0]
                    late.append(run)
            server.send(sent.SerializeToString())

        socket.on_message(pass_on)

    def wait_for(ticks):
        for _ in range(PATIENCE_MS // 100):
            if ticks:
                return visitor.wait_for_the_page()
            visitor.page.wait_for_timeout(100)
        raise AssertionError("no timer ticked")

    visitor.page.route_web_socket("**/stream", send_ticks_as_from_the_page_before)
    visitor.page.goto(f"{address}/today")
    wait_for(pages)
    visitor.go_to("Data")
    wait_for(late)
    expect(visitor.page.get_by_test_id("stMain").get_by_test_id("stFileUploader")).to_be_visible()
    visitor.check_all_is_well()
