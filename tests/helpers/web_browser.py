"""Headless Chromium, with a file as its microphone and no network beyond loopback."""

import os
import shutil
import sys
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

import soundfile
from conftest import require
from support import eventually

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--use-fake-device-for-media-stream",
]

# Lets a test hear what the page plays.
LOUDSPEAKER_TAP = """
const connect = AudioWorkletNode.prototype.connect;
AudioWorkletNode.prototype.connect = function (target) {
  const analyser = connect.call(this, new AnalyserNode(this.context, { smoothingTimeConstant: 0 }));
  window.playing = () => {
    const levels = new Float32Array(analyser.frequencyBinCount);
    analyser.getFloatFrequencyData(levels);
    const peak = Math.max(...levels);
    return peak > -60 ? (levels.indexOf(peak) * this.context.sampleRate) / analyser.fftSize : 0;
  };
  return connect.call(this, target);
};
"""

AXE = Path(sys.prefix, "axe-core/package/axe.min.js")
WCAG_22_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]
# Colours are judged once they have stopped changing.
RUN_AXE = """
const passing = document.getAnimations().filter((each) => each.effect.getComputedTiming().endTime < Infinity);
for (const animation of passing) animation.finish();
const options = { runOnly: arguments[0], resultTypes: ["violations"], preload: false, iframes: false };
return axe.run(options).then(({ violations }) =>
  violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id} at ${node.target}: ${node.failureSummary}`)),
);
"""


class Page:
    def __init__(self, driver, microphone):
        self.driver, self._microphone = driver, microphone
        self.run = driver.execute_script

    def open(self, address, microphone=None, size=(1100, 700), scheme="light"):
        """`microphone` is the 16 kHz sound that it gives each time it is opened. With None it is refused."""
        if microphone is not None:
            soundfile.write(self._microphone, microphone, 16000, "PCM_16")
        setting = "denied" if microphone is None else "granted"
        command = self.driver.execute_cdp_cmd
        command("Browser.setPermission", {"permission": {"name": "microphone"}, "setting": setting})
        screen = {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": size[0] < 500}
        command("Emulation.setDeviceMetricsOverride", screen)
        command("Emulation.setEmulatedMedia", {"features": [{"name": "prefers-color-scheme", "value": scheme}]})
        self.driver.get(address)

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def click(self, selector):
        self.find(selector).click()

    def mouse(self):
        from selenium.webdriver import ActionChains

        return ActionChains(self.driver, duration=0)

    def type(self, text):
        self.find("#text").send_keys(text + "\n")

    def texts(self, selector):
        return self.run("return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)", selector)

    def wait_for(self, selector, text):
        eventually(lambda: any(text in shown for shown in self.texts(selector)))

    def playing(self):
        """The loudspeaker's strongest frequency, or 0 in silence."""
        return self.run("return playing()")

    def assert_accessible(self):
        """Fails with whatever axe-core finds against WCAG 2.2 A and AA on the screen as it is now."""
        require(AXE.exists(), "axe-core, which `make test-all` fetches with npm")
        if not self.run("return 'axe' in window"):
            self.run(AXE.read_text(encoding="utf-8"))
        violations = self.run(RUN_AXE, WCAG_22_AA)
        assert not violations, "\n".join(violations)

    def errors(self):
        return [entry["message"] for entry in self.driver.get_log("browser") if entry["level"] == "SEVERE"]


@contextmanager
def chromium(folder):
    require(shutil.which("chromium"), "chromium")
    require(shutil.which("chromedriver"), "chromedriver")
    require(find_spec("selenium"), "selenium")
    os.environ.update(SE_OFFLINE="true", SE_AVOID_STATS="true")
    from selenium import webdriver

    microphone = folder / "microphone.wav"
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in (*FLAGS, f"--user-data-dir={folder}/profile", f"--use-file-for-fake-audio-capture={microphone}%noloop"):
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        driver.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": LOUDSPEAKER_TAP})
        yield Page(driver, microphone)
