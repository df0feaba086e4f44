# SPDX-License-Identifier: GPL-2.0-or-later
"""Usage: compare.py NATIVE_BUILD FOREIGN_FOLDER COMMAND...

Tunes a recording with the library and both plugins of this machine and of another platform, for
which the command runs host.c, and fails unless they agree within rounding.
"""
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

RECORDING = "/usr/share/pocketsphinx/test/data/goforward.raw"
MOST_DIFFERENCE_DB = -70
LEAST_EFFECT_DB = -20


def plugin_in(folder, way):
    if way == "ladspa":
        return next(path for path in folder.glob("ladspa/*") if path.suffix in (".so", ".dll"))
    bundle = folder / "lv2/hpshift-tune.lv2"
    return bundle / re.search("lv2:binary <(.*?)>", (bundle / "manifest.ttl").read_text())[1]


def tuned(speech, way, plugins, command):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        speech.tofile(folder / "in.raw")
        (folder / "Žluť 音.scl").write_text("A pentatonic\n5\n9/8\n386.31\n3/2\n5/3\n2/1\n")
        if way != "library":
            shutil.copy(plugin_in(plugins, way), folder / "plugin")
        done = subprocess.run([*command, way], cwd=folder, capture_output=True, text=True)
        if done.returncode or done.stderr:
            sys.exit(f"{command} {way} gave status {done.returncode}: {done.stderr}")
        return np.fromfile(folder / "out.raw", "<f4")


def decibels(part, whole):
    return 10 * np.log10(max(np.sum(part ** 2) / np.sum(whole ** 2), 1e-30))


def main(native, foreign, *command):
    speech = (np.fromfile(RECORDING, "<i2") / 32768).astype("<f4")
    for way in ("library", "ladspa", "lv2"):
        here = tuned(speech, way, Path(native, "hosts"), [Path(native, "tests/cross/host")])
        there = tuned(speech, way, Path(foreign), command)
        difference = decibels(there - here, here)
        print(f"{way}: differs from this machine's by {difference:.0f} dB")
        delay = np.argmax(np.correlate(here, speech[:-3000]))
        if not decibels(here[delay:] - speech[:len(speech) - delay], speech) > LEAST_EFFECT_DB:
            sys.exit("nothing was tuned")
        if not (difference < MOST_DIFFERENCE_DB and abs(decibels(here, speech)) < 1):
            sys.exit("that is more than rounding")


main(*sys.argv[1:])
