import pytest
import requests
from oidc_provider_mock import run_server_in_thread
from playwright.sync_api import expect

from dashboard.server import hosting
from tests.support.browser import Visitor, free_port, served
from tests.support.commands import ROOT
from tests.support.days import three_cars
from tests.support.operations import service_on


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
        closed = ("/", "/login/state", "/static/x.js", "/media/a.csv", "/crew", "/x/crew/y")
        assert {requests.get(address + path).status_code for path in closed} == {401}
        assert requests.get(f"{address}/_stcore/health").status_code == 200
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
            EVRELO_VIEWERS="dee@fleet.example",
        ) as address:
            for email, claims, sentence in (
                ("ann@other.example", {"email_verified": True}, "not among"),
                ("eve@fleet.example", {}, "does not say that this account's address is verified"),
                ("dee@fleet.example", {"email_verified": True}, "dee@fleet.example, a viewer"),
                ("ann@fleet.example", {"email_verified": True}, "ann@fleet.example, a planner"),
            ):
                user = f"http://127.0.0.1:{provider.server_port}/users/{email}"
                requests.put(user, json={"email": email, **claims}).raise_for_status()
                visitor = Visitor(browser)
                visitor.page.goto(f"{address}/relocations")
                # A token in the link would lapse after two minutes.
                expect(visitor.button("Log in")).to_have_attribute("href", "/login/provider")
                visitor.button("Log in").click()
                visitor.page.locator("input[name=sub]").first.fill(email)
                visitor.button("Authorize").first.click()
                visitor.sees(sentence)
                if "planner" in sentence:
                    visitor.page.get_by_role("link", name="Log out").click()
                    visitor.page.wait_for_url(lambda url: "relocations" not in url)
                    assert visitor.context.request.get(f"{address}/login/state").status == 401
                visitor.context.close()


@pytest.mark.parametrize(
    ("users", "viewers", "trusts", "claims", "role"),
    [
        ("@a.example", "", "", {"email": "x@a.example"}, None),
        ("@a.example", "", "1", {"email": "X@A.example"}, "planner"),
        ("@a.example", "", "1", {"email": "x@a.example", "email_verified": False}, None),
        ("x@a.example", "@a.example", "1", {"email": "x@a.example"}, "planner"),
        ("x@a.example", "@a.example", "1", {"email": "y@a.example"}, "viewer"),
        ("", "y@a.example", "", {"email": "y@a.example"}, "viewer"),
        ("", "", "", {}, "planner"),
    ],
)
def test_a_role_goes_by_a_verified_address(monkeypatch, users, viewers, trusts, claims, role):
    monkeypatch.setenv(hosting.USERS, users)
    monkeypatch.setenv(hosting.VIEWERS, viewers)
    monkeypatch.setenv(hosting.TRUSTS_EMAILS, trusts)
    assert hosting.role_of(hosting.verified_email(claims)) == role


def test_a_viewer_cannot_publish_and_open_pages_get_the_form_after_log_out_and_a_restart(
    browser, folder, tmp_path
):
    visitor = Visitor(browser, extra_http_headers={"x-evrelo-role": "planner"})
    started = folder, "--data-dir", tmp_path / "data"
    passwords = {"port": free_port(), "EVRELO_PASSWORD": "plan", "EVRELO_VIEWER_PASSWORD": "look"}

    def publish():
        visitor.wait_for_the_result()
        visitor.button("Publish").first.click()
        visitor.button("Publish it").click()

    with served(*started, **passwords) as address:
        visitor.page.goto(f"{address}/relocations")
        log_in(visitor, "look")
        publish()
        visitor.sees("You are logged in as a viewer")
        assert service_on(tmp_path / "data" / "plans.sqlite").cities.all() == []
        other_tab = visitor.context.new_page()
        other_tab.goto(f"{address}/saved-plans")
        other_tab.get_by_role("link", name="Log out").click()
        other_tab.close()
        visitor.page.get_by_role("textbox", name="Your name").fill("Zoë *M*")
        log_in(visitor, "plan")
        publish()
        visitor.sees("is published")
        visitor.open_tab("Log")
        expect(visitor.cells("Planner Zoë *M*")).to_have_count(1)
    with served(*started, **passwords):
        log_in(visitor, "plan")
        visitor.sees("0 tasks done")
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
