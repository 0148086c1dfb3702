"""Headless Chromium, with a file as its microphone and no network beyond loopback."""

import os
import shutil
from contextlib import contextmanager
from importlib.util import find_spec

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

    def type(self, text):
        self.find("#text").send_keys(text + "\n")

    def texts(self, selector):
        return self.run("return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)", selector)

    def wait_for(self, selector, text):
        eventually(lambda: any(text in shown for shown in self.texts(selector)))

    def playing(self):
        """The loudspeaker's strongest frequency, or 0 in silence."""
        return self.run("return playing()")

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
