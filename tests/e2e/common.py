# SPDX-License-Identifier: GPL-2.0-or-later
"""What the end-to-end tests share. Meson names the build folder in HPSHIFT_BUILD."""
import os
import subprocess
import tempfile
import unittest
import wave
from pathlib import Path

import numpy as np

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["HPSHIFT_BUILD"])
RATE = 44100


def write_tone(path, hz, seconds, rate=RATE, channels=1):
    samples = 8000 * np.sin(2 * np.pi * hz * np.arange(round(seconds * rate)) / rate)
    with wave.open(str(path), "wb") as file:
        file.setparams((channels, 2, rate, 0, "NONE", ""))
        file.writeframes(np.repeat(samples, channels).astype("<i2").tobytes())
    return path


def write_midi(path, note, start, end):
    """One note, with times in seconds and a tick to the millisecond."""
    track = b""
    for seconds, message in ((start, [0x90, note, 90]), (end - start, [0x80, note, 0])):
        ticks = round(1000 * seconds)
        track += bytes([0x80 | ticks >> 7, ticks & 0x7F, *message])
    track += b"\0\xff\x2f\0"
    path.write_bytes(b"MThd\0\0\0\6\0\0\0\1\1\xf4MTrk" + len(track).to_bytes(4, "big") + track)


def decode(path):
    """Any file, in mono at RATE."""
    pipeline = (f"{path.as_uri()} ! decodebin ! audioconvert ! audioresample "
                f"! audio/x-raw,format=F32LE,rate={RATE},channels=1 ! fdsink")
    done = subprocess.run(["gst-launch-1.0", "-q", *pipeline.split()],
                          capture_output=True, check=True, timeout=60)
    return np.frombuffer(done.stdout, "<f4")


def frequency(audio, start, end, step=0.25):
    part = audio[round(start * RATE):round(end * RATE)]
    return np.argmax(abs(np.fft.rfft(part * np.hanning(len(part)), round(RATE / step)))) * step


class Case(unittest.TestCase):
    """Each test has an empty folder, in which its commands run."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def attempt(self, *command, **environment):
        return subprocess.run(command, cwd=self.folder, env=os.environ | environment, text=True,
                              stdin=subprocess.DEVNULL, capture_output=True, timeout=300)

    def succeed(self, *command, **environment):
        done = self.attempt(*command, **environment)
        self.assertEqual(done.returncode, 0, f"{command}\n{done.stdout}{done.stderr}")
        return done


def main():
    """Runs the tests of the main module, and reports them in TAP."""
    cases = [case for suite in unittest.defaultTestLoader.loadTestsFromName("__main__")
             for case in suite]
    print(f"1..{len(cases)}")
    for number, case in enumerate(cases, 1):
        passed = unittest.TextTestRunner(verbosity=0).run(case).wasSuccessful()
        print("ok" if passed else "not ok", number, case.id().split(".")[-1], flush=True)
