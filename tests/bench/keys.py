# SPDX-License-Identifier: GPL-2.0-or-later
"""How often the key of real records is found, by the command and by `auto-key`.

The argument is a folder with a keys.txt, whose lines are such as "song.ogg Eb minor".
"""
import re
import subprocess
import sys
from pathlib import Path

import numpy as np


def key_of(root, scale):
    """The pitch class and the scale, from a root that is spelt as in Eb, D# or d-sharp."""
    semitones = "c d ef g a b".index(root[0].lower())
    return (semitones + root.count("#") + root.count("sharp") - root[1:].count("b")) % 12, scale


def output(*command):
    return subprocess.run(command, capture_output=True, check=True, text=True).stdout


def by_the_command(path):
    said = re.search(r": (\S+) (\w+) \(confidence ([\d.]+)",
                     output("hpshift", "--key", path))
    return (key_of(said[1], said[2]), float(said[3])) if said else (None, 0)


def by_the_element(path):
    line = "! decodebin ! audioconvert ! hpshift auto-key=true post-messages=true ! fakesink"
    root, scale, confidence = re.findall(
        r"root=\(string\)([\w-]+), scale=\(string\)(\w+), confidence=\(double\)([\d.e-]+)",
        output("gst-launch-1.0", "-m", "filesrc", f'location="{path}"', *line.split()))[-1]
    return key_of(root, scale) if float(confidence) > 0 else None, float(confidence)


folder = Path(sys.argv[1])
rows = [line.split() for line in (folder / "keys.txt").read_text().splitlines()]
print(f"| {len(rows)} records (%) | Right | The surer half | The other half | No key |")
print("|---|---|---|---|---|")
for title, find in (("The command", by_the_command), ("`auto-key`, at the end", by_the_element)):
    keys, confidences = zip(*(find(folder / name) for name, _, _ in rows))
    right = 100 * np.array([key == key_of(*row[1:]) for key, row in zip(keys, rows)])
    unsure, sure = np.array_split(right[np.argsort(confidences)], 2)
    figures = right.mean(), sure.mean(), unsure.mean(), 100 * keys.count(None) / len(rows)
    print("|", title, *(f"| {figure:.0f}" for figure in figures), "|")
