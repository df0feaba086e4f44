#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-or-later
"""A practice player: loops a passage of a song, and shows its key.

While it plays, type speed=0.75 or semitones=-2, and press Enter. The speed is set as the playback
rate of a seek, and not with hpstretch's property tempo. In that way, positions and the loop points
keep referring to the original song.
"""
import argparse
import sys

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GLib, Gst  # noqa: E402

NOTES = "c c-sharp d d-sharp e f f-sharp g g-sharp a a-sharp b".split()
# hpshift only listens for the key, and hpstretch changes the sound.
FILTER = """audioresample ! hpshift auto-key=true strength=0 post-messages=true
    ! hpstretch name=stretch limiter=true"""


class Player:
    def __init__(self, options: argparse.Namespace) -> None:
        self.start, self.end = (round(time * Gst.SECOND) for time in (options.start, options.end))
        self.turns_left, self.speed, self.shown_key = options.turns, options.speed, ""
        self.has_started, self.failure, self.loop = False, "", GLib.MainLoop()
        self.playbin = Gst.parse_launch("playbin flags=audio")
        self.playbin.props.uri = Gst.filename_to_uri(options.file)
        self.playbin.props.audio_filter = Gst.parse_bin_from_description(FILTER, True)
        self.playbin.props.audio_sink = Gst.parse_bin_from_description(options.sink, True)
        self.stretch = self.playbin.props.audio_filter.get_by_name("stretch")

    def play_from(self, position: int, flags: int = 0) -> None:
        """Plays to the end of the passage. Unless this is the last turn it uses a segment seek,
        which ends with a SEGMENT_DONE message instead of the end of the stream."""
        flags |= Gst.SeekFlags.ACCURATE | (Gst.SeekFlags.SEGMENT if self.turns_left != 1 else 0)
        if not self.playbin.seek(self.speed, Gst.Format.TIME, Gst.SeekFlags(flags),
                                 Gst.SeekType.SET, position, Gst.SeekType.SET, self.end):
            self.failure = "This file cannot be played from there."
            self.loop.quit()

    def show_key(self, report: Gst.Structure) -> None:
        root = (NOTES.index(report["root"]) + round(self.stretch.props.semitones)) % 12
        key = f"{NOTES[root].capitalize()} {report['scale']}"
        if report["confidence"] > 0 and key != self.shown_key:
            self.shown_key = key
            print(f"The key is {key}", flush=True)

    def on_message(self, _bus: Gst.Bus, message: Gst.Message) -> None:
        if message.type == Gst.MessageType.ASYNC_DONE and not self.has_started:
            self.has_started = True
            self.play_from(self.start, Gst.SeekFlags.FLUSH)
            self.playbin.set_state(Gst.State.PLAYING)
            GLib.io_add_watch(GLib.IOChannel.unix_new(0), 0, GLib.IO_IN, self.on_line)
        elif message.type == Gst.MessageType.SEGMENT_DONE:
            self.turns_left -= 1
            self.play_from(self.start)  # with no flush, the next turn follows without a gap
        elif message.type == Gst.MessageType.ELEMENT and message.has_name("hpshift"):
            self.show_key(message.get_structure())
        elif message.type == Gst.MessageType.ERROR:
            self.failure = message.parse_error().gerror.message
        if self.failure or message.type == Gst.MessageType.EOS:
            self.loop.quit()

    def on_line(self, channel: GLib.IOChannel, _condition: int) -> bool:
        line = channel.readline()
        name, _, text = line.partition("=")
        try:
            if name == "semitones" and -24 <= int(text) <= 24:
                self.stretch.props.semitones = int(text)
            elif name == "speed" and 0.25 <= float(text) <= 4:
                self.speed = float(text)
                position = self.playbin.query_position(Gst.Format.TIME).cur
                is_inside = self.start <= position < self.end
                self.play_from(position if is_inside else self.start, Gst.SeekFlags.FLUSH)
            elif line.strip():
                raise ValueError
        except ValueError:
            print("Type speed= with 0.25 to 4, or semitones= with -24 to 24", file=sys.stderr)
        return bool(line)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("start", type=float, help="of the passage, in seconds")
    parser.add_argument("end", type=float)
    parser.add_argument("--speed", type=float, default=1)
    parser.add_argument("--turns", type=int, default=0, help="stop after so many (0: never)")
    parser.add_argument("--sink", default="autoaudiosink")
    options = parser.parse_args()
    if not (0 <= options.start < options.end and 0.25 <= options.speed <= 4):
        parser.error("the passage has to end after it starts, and the speed be from 0.25 to 4")

    Gst.init(None)
    player = Player(options)
    bus = player.playbin.get_bus()
    bus.add_signal_watch()
    bus.connect("message", player.on_message)
    player.playbin.set_state(Gst.State.PAUSED)
    try:
        player.loop.run()
    finally:
        player.playbin.set_state(Gst.State.NULL)
    sys.exit(player.failure or None)


if __name__ == "__main__":
    main()
