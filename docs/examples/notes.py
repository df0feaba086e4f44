#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-or-later
"""Plays a file through hpshift, goes round the circle of fifths, and shows the notes that sound.

    notes.py song.flac [SINK]
"""
import math
import sys

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

NAMES = "C C# D D# E F F# G G# A A# B".split()
SECONDS_IN_A_KEY = 2


def note_name(hz: float) -> str:
    midi = round(69 + 12 * math.log2(hz / 440))
    return f"{NAMES[midi % 12]}{midi // 12 - 1}"


def show(report: Gst.Structure) -> None:
    """Prints the key and up to eight notes. The message lists the strongest partials first."""
    notes = dict.fromkeys(note_name(hz) for hz in report["output-frequency"])
    key = f"{report['root']} {report['scale']}"
    line = f"{report['stream-time'] / Gst.SECOND:6.1f} s  {key:14}{' '.join(list(notes)[:8]):40}"
    print(line, end="\r" if sys.stdout.isatty() else "\n", flush=True)


def main(path: str, sink: str = "autoaudiosink") -> int:
    Gst.init(None)
    effect = Gst.parse_launch("hpshift shift=100 post-messages=true")
    player = Gst.ElementFactory.make("playbin")
    player.props.uri = Gst.filename_to_uri(path)
    player.props.audio_filter = effect
    player.props.audio_sink = Gst.parse_bin_from_description(sink, True)
    player.set_state(Gst.State.PLAYING)

    wanted = Gst.MessageType.ELEMENT | Gst.MessageType.EOS | Gst.MessageType.ERROR
    while True:
        message = player.get_bus().timed_pop_filtered(Gst.SECOND, wanted)
        if message and message.type != Gst.MessageType.ELEMENT:
            break
        if message and message.has_name("hpshift"):
            report = message.get_structure()
            show(report)
            # The root counts semitones from C, and seven of them are a fifth.
            effect.props.root = 7 * (report["stream-time"] // (SECONDS_IN_A_KEY * Gst.SECOND)) % 12

    player.set_state(Gst.State.NULL)
    if message.type == Gst.MessageType.ERROR:
        sys.exit(message.parse_error().gerror.message)
    print()
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) in (2, 3) else __doc__)
