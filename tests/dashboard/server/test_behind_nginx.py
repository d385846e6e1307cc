"""The recipe of docs/hosting.md, with a real nginx on loopback."""

import contextlib
import datetime
import os
import re
import shutil
import subprocess
import time
import zipfile

import pytest
from playwright.sync_api import expect

from tests.support import nightly
from tests.support.browser import FLAGS, Visitor, free_port, listens, served
from tests.support.commands import ROOT, status_and_words

MANUAL = (ROOT / "docs" / "hosting.md").read_text()


def block(language):
    return re.search(f"```{language}\n(.*?)```", MANUAL, re.DOTALL)[1]


@contextlib.contextmanager
def nginx(folder, port, behind):
    if (program := shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")) is None:
        (pytest.fail if os.environ.get("EVRELO_REQUIRE_BROWSER") else pytest.skip)("no nginx")
    certificate = "req -x509 -newkey rsa:2048 -nodes -subj /CN=fleet -keyout key -out pem"
    subprocess.run(["openssl", *certificate.split()], cwd=folder, check=True, capture_output=True)
    site = block("nginx").replace("listen 443", f"listen 127.0.0.1:{port}")
    site = re.sub(r"/etc/ssl/\w+/fleet\.", f"{folder}/", site.replace(":8501", f":{behind}"))
    kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
    paths = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}} "
        f"http {{ access_log off; {paths} {site} }}"
    )
    with subprocess.Popen([program, "-e", "stderr", "-c", folder / "nginx.conf"]) as proxy:
        try:
            while not listens(port):
                assert proxy.poll() is None, "nginx did not start"
                time.sleep(0.05)
            yield
        finally:
            proxy.terminate()


def test_a_planner_and_a_phone_work_over_tls_under_a_base_path(browser, tmp_path):
    port = free_port()
    behind = free_port()
    address = f"https://127.0.0.1:{port}/evrelo"
    unit = block("ini").replace("fleet.example.org", f"127.0.0.1:{port}")
    variables = dict(re.findall(r"Environment=(\w+)=(.*)", unit))
    variables |= {"EVRELO_DATA_DIR": str(tmp_path / "data"), "EVRELO_PASSWORD": "plan"}
    flags = re.search(r"ExecStart=\S+ (.*) --port", unit)[1].split()
    town = nightly.town(tmp_path / "town", datetime.date.today() - datetime.timedelta(15))
    tomorrow = datetime.date.today() + datetime.timedelta(1)
    (tmp_path / "roster.csv").write_text(nightly.roster_file(tomorrow, 2))
    # A service worker heeds only the browser's own flag.
    trusting = browser.browser_type.launch(
        executable_path=shutil.which("chromium"), args=[*FLAGS, "--ignore-certificate-errors"]
    )

    def command(*words):
        status, said = status_and_words("city", *words, "--data-dir", tmp_path / "data")
        assert status == 0, said

    with served(*flags, port=behind, **variables), nginx(tmp_path, port, behind):
        planner = Visitor(trusting, ignore_https_errors=True)
        assert planner.context.request.get(f"{address}/_stcore/health").status == 200
        planner.page.goto(f"{address}/data")
        planner.page.get_by_role("textbox", name="Password").fill("plan")
        planner.button("Log in").click()
        planner.sees("Logged in as a planner")
        planner.upload({file.name: file.read_bytes() for file in town.iterdir()}, "Ely")
        expect(planner.page.get_by_role("combobox", name="Scenario")).to_have_value("Ely")
        with zipfile.ZipFile(planner.download("This scenario as a zip")) as scenario:
            assert len(scenario.read("cars.csv").splitlines()) == 1 + 12

        planner.go_to("Today")
        planner.set_date(tomorrow)
        planner.sees("Nothing is published")
        command("add", "Ely", "--roster", tmp_path / "roster.csv")
        command("plan", "Ely", "--date", tomorrow, "--iterations", 20, "--publish")
        planner.sees("0 tasks done")
        planner.open_tab("Phones")
        link = planner.page.locator("a.crew-link").first.get_attribute("href")
        assert link.startswith(f"{address}/crew/")

        phone = Visitor(trusting, ignore_https_errors=True)
        phone.page.goto(link)
        expect(phone.page.locator("#next")).to_be_visible()
        scope = phone.page.evaluate("navigator.serviceWorker.ready.then(found => found.scope)")
        assert scope == f"{address}/crew/"
        planner.check_all_is_well()
        planner.page.get_by_role("link", name="Log out").click()
        expect(planner.button("Log in")).to_be_visible()
        assert planner.page.url == f"{address}/"
    phone.page.reload()
    expect(phone.page.locator("#next")).to_be_visible()
    trusting.close()
