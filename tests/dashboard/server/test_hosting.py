import pytest
import requests
from oidc_provider_mock import run_server_in_thread
from playwright.sync_api import expect

from dashboard.server import hosting
from tests.support.browser import Visitor, free_port, served
from tests.support.commands import ROOT
from tests.support.days import three_cars


@pytest.fixture
def folder(tmp_path):
    return three_cars(traffic="ignore").write(tmp_path / "day")


def log_in(visitor, password):
    visitor.page.get_by_role("textbox", name="Password").fill(password)
    visitor.button("Log in").click()


def opens_a_session(address, **headers):
    upgrade = {
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "a" * 22 + "==",
    }
    with requests.get(
        f"{address}/_stcore/stream", headers=upgrade | headers, stream=True
    ) as answer:
        return answer.status_code == 101


def test_on_loopback_only_the_dashboards_own_name_and_pages_are_answered(address):
    assert opens_a_session(address, Origin=address)
    assert not opens_a_session(address, Origin="http://fleet.example")
    assert not opens_a_session(address, Origin="http://fleet.example", Host="fleet.example")
    assert requests.get(address, headers={"Host": "fleet.example"}).status_code == 403


def test_a_password_guards_every_page_and_then_the_servers_files_stay_out_of_reach(visitor, folder):
    with served(folder, EVRELO_PASSWORD="open sésame") as address:
        closed = ("/", "/_stcore/health", "/static/x.js", "/media/a.csv", "/crew", "/x/crew/y")
        assert {requests.get(address + path).status_code for path in closed} == {401}
        assert requests.put(f"{address}/_stcore/upload_file/a/b", b"x").status_code == 401
        assert (opens_a_session(address), requests.get(f"{address}/crew/x").status_code) == (
            False,
            200,
        )
        visitor.page.goto(f"{address}/data")
        log_in(visitor, "guess")
        visitor.sees("That is not the password.")
        expect(visitor.page.get_by_text("Scenario")).to_have_count(0)
        log_in(visitor, "open sésame")
        visitor.sees("Addresses: a GBFS feed")
        visitor.wait_for_the_page()
        visitor.page.reload()
        with visitor.page.expect_download() as download:
            visitor.button("Templates as CSV").click()
        assert requests.get(download.value.url).status_code == 401
        assert visitor.context.request.get(download.value.url).status == 200
        visitor.unfold("Addresses: a GBFS feed")
        visitor.page.get_by_role("textbox", name="GBFS discovery").fill(f"{address}/gbfs.json")
        visitor.button("Fetch").click()
        visitor.sees("That was not added.")
        visitor.sees("this dashboard may not fetch from")
        expect(visitor.page.get_by_text("on this computer")).to_have_count(0)


def test_an_identity_provider_lets_in_only_the_listed_users(browser, folder, tmp_path):
    port = free_port()
    with run_server_in_thread() as provider:
        (tmp_path / ".streamlit").mkdir()
        (tmp_path / ".streamlit" / "secrets.toml").write_text(
            f'[auth]\nredirect_uri = "http://127.0.0.1:{port}/oauth2callback"\n'
            f'cookie_secret = "{"x" * 40}"\nclient_id = "a"\nclient_secret = "b"\n'
            f'server_metadata_url = "http://127.0.0.1:{provider.server_port}/.well-known/openid-configuration"'
        )
        with served(
            folder,
            "--behind-proxy",
            cwd=tmp_path,
            port=port,
            PYTHONPATH=str(ROOT),
            EVRELO_ALLOWED_USERS="@fleet.example",
        ) as address:
            for email, sentence in (
                ("ann@other.example", "not among"),
                ("ann@fleet.example", "6 of 6"),
            ):
                visitor = Visitor(browser)
                visitor.page.goto(f"{address}/relocations")
                visitor.button("Log in").click()
                visitor.page.locator("input[name=sub]").first.fill(email)
                visitor.button("Authorize").first.click()
                visitor.sees(sentence)
                visitor.context.close()


def test_five_visitors_at_once_all_get_their_plans(browser, folder):
    visitors = [Visitor(browser) for _ in range(5)]
    with served(folder, "--behind-proxy") as address:
        for visitor in visitors:
            # The charts' library is most of a new browser's work, and no part of this test.
            visitor.page.route("**/PlotlyChart*", lambda _: None)
            visitor.page.goto(f"{address}/relocations", wait_until="commit")
        for visitor in visitors:
            visitor.sees("This is the best possible.")
        for visitor in visitors:
            visitor.check_all_is_well()
            visitor.context.close()


@pytest.mark.parametrize(
    ("url", "allowed"),
    [("https://feeds.example/a/gbfs.json", True), ("http://feeds.example/", False), ("https://feeds.example.net/", False), ("https://feeds.example@other.example/", False), ("file:///a", False)],
)  # fmt: skip
def test_visitors_reach_only_the_listed_servers(monkeypatch, url, allowed):
    monkeypatch.setenv(hosting.SHARED, "1")
    monkeypatch.setenv(hosting.ADDRESSES, "https://feeds.example, http://osrm.example:5000")
    assert hosting.may_fetch(url) == allowed
