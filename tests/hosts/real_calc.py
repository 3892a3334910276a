"""A real LibreOffice with the extension, installed by the real command into a folder of its own."""

import json
import os
import select
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest


def can_drive_calc():
    probe = "soffice --version && /usr/bin/python3 -c 'import uno'"
    found = subprocess.run(probe, shell=True, capture_output=True, text=True)
    return not found.returncode and int(found.stdout.split()[1].partition(".")[0]) >= 25


needs_calc = pytest.mark.skipif(
    not (os.environ.get("CI") or can_drive_calc()), reason="needs LibreOffice 25.2 and python3-uno, as .ci/run installs"
)
ALWAYS_RECALCULATE = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode"><value>0</value></prop></item>
</oor:items>"""
HUNG_AFTER_SECONDS = 300


class Remote:
    def __init__(self, driver, office):
        self.driver, self.office = driver, office

    def __getattr__(self, method):
        def call(*arguments):
            print(json.dumps([method, *arguments], default=str), file=self.driver.stdin, flush=True)
            answered, _, _ = select.select([self.driver.stdout], [], [], HUNG_AFTER_SECONDS)
            if not answered:
                os.killpg(self.office.pid, signal.SIGKILL)
                self.driver.kill()
                pytest.fail(f"Calc hung on {method}{arguments}")
            reply = json.loads(self.driver.stdout.readline())
            assert "result" in reply, reply["failure"]
            return reply["result"]

        return call

    def workers(self):
        found = subprocess.run(
            ["pgrep", "-s", str(self.office.pid), "-f", "calc.worker$"], capture_output=True, text=True
        )
        return list(map(int, found.stdout.split()))


@pytest.fixture(scope="module")
def calc(tmp_path_factory):
    home = tmp_path_factory.mktemp("office")
    (home / "profile/user").mkdir(parents=True)
    (home / "profile/user/registrymodifications.xcu").write_text(ALWAYS_RECALCULATE)
    own = {"UNO_SHARED_PACKAGES_CACHE": (home / "shared").as_uri(), "UserInstallation": (home / "profile").as_uri()}
    env, pipe = os.environ | own | {"XLSTOCK_TIMEOUT": "8"}, f"xlstock{os.getpid()}"

    def command(*arguments):
        return subprocess.run(
            [sys.executable, "-m", "xlstock", *arguments], env=env, check=True, capture_output=True, text=True
        ).stdout

    command("install", "calc")
    assert "Calc: In order." in command("doctor")
    # LibreOffice's own Python does not start while a virtual environment is first on the PATH.
    start = [shutil.which("soffice"), "--headless", "--norestore", f"--accept=pipe,name={pipe};urp;"]
    with subprocess.Popen(start, env=env | {"PATH": os.defpath}, start_new_session=True) as office:
        driving = ["/usr/bin/python3", Path(__file__).with_name("calc_driver.py"), pipe]
        try:
            with subprocess.Popen(driving, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as driver:
                yield (remote := Remote(driver, office))
                remote.open()
                print('["quit"]', file=driver.stdin, flush=True)
            office.wait(30)
        finally:
            if office.poll() is None:
                os.killpg(office.pid, signal.SIGKILL)
    assert "Removed" in command("uninstall", "calc")
    assert "Calc: Not installed" in command("doctor")
