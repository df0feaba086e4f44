#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-or-later
"""Plays phrases through hpshift as they arrive, with pauses between them, as in push-to-talk.

    talk.py [SINK] < names of raw files: mono, 16 bits, 16 kHz

hpshift cannot know that a phrase has ended. Because of its latency, it would hold the last 60 ms
back until the next phrase came. A gap event after each phrase makes it push them out at once.
"""
import sys
from pathlib import Path

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

BYTES_PER_SECOND = 32000
CHAIN = """
    appsrc name=source is-live=true format=time
        caps=audio/x-raw,format=S16LE,layout=interleaved,rate=16000,channels=1
    ! hpshift harmonics=1 scale=pentatonic-minor ! audioconvert ! audioresample !
"""


def say(source: Gst.Element, samples: bytes, start: int) -> int:
    """Pushes one phrase at the running time `start`, and returns the time at which it ends."""
    phrase = Gst.Buffer.new_wrapped(samples)
    phrase.pts, phrase.duration = start, len(samples) * Gst.SECOND // BYTES_PER_SECOND
    end: int = phrase.pts + phrase.duration
    source.emit("push-buffer", phrase)
    source.send_event(Gst.Event.new_gap(end, 0))
    return end


def main(sink: str = "autoaudiosink") -> None:
    Gst.init(None)
    pipeline = Gst.parse_launch(CHAIN + sink)
    source = pipeline.get_by_name("source")
    pipeline.set_state(Gst.State.PLAYING)
    end = 0
    for line in sys.stdin:
        now = source.get_current_running_time()
        start = end if now == Gst.CLOCK_TIME_NONE else max(end, now)
        end = say(source, Path(line.strip()).read_bytes(), start)
    source.emit("end-of-stream")
    pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE,
                                          Gst.MessageType.EOS | Gst.MessageType.ERROR)
    pipeline.set_state(Gst.State.NULL)


if __name__ == "__main__":
    main(*sys.argv[1:2])
