#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-or-later
"""Streams a playlist through hpshift to Icecast, as MP3.

The source password comes from ICECAST_PASSWORD. While it is on air, each line of the form
property=value on standard input changes the effect: shift=120, key=Eb, key=auto.
"""
import argparse
import itertools
import os
import sys
import threading
from collections.abc import Iterator

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GLib, Gst  # noqa: E402

# Every track is converted to one format. The encoder needs that, and hpshift then plays through a
# change of track without a break. identity hides the new segment with which each track begins,
# since the encoder would flush at it and leave a gap.
CHAIN = """
    audioconvert ! audioresample ! audio/x-raw,format=F32LE,rate=44100,channels=2
    ! hpshift name=effect shift=100 talk=pass limiter=true ! identity single-segment=true
    ! audioconvert ! lamemp3enc target=bitrate cbr=true bitrate=192 ! shout2send name=server
"""


def take_commands(effect: Gst.Element) -> None:
    for line in sys.stdin:
        name, equals, value = (part.strip() for part in line.partition("="))
        if equals and effect.find_property(name):
            Gst.util_set_object_arg(effect, name, value)
            print(f"{name} is {effect.get_property(name)}", flush=True)
        elif line.strip():
            print(f"{line.strip()} is not of the form property=value", file=sys.stderr)


def next_track(player: Gst.Element, tracks: Iterator[str]) -> None:
    if track := next(tracks, None):
        player.props.uri = Gst.filename_to_uri(track)


def broadcast(player: Gst.Element) -> int:
    loop, errors = GLib.MainLoop(), []

    def on_message(_bus: Gst.Bus, message: Gst.Message) -> None:
        if message.type == Gst.MessageType.LATENCY:
            player.recalculate_latency()
        elif message.type == Gst.MessageType.WARNING:
            print(message.parse_warning().gerror.message, file=sys.stderr)
        elif message.type == Gst.MessageType.ERROR:
            errors.append(message.parse_error().gerror.message)
        if errors or message.type == Gst.MessageType.EOS:
            loop.quit()

    bus = player.get_bus()
    bus.add_signal_watch()
    bus.connect("message", on_message)
    player.set_state(Gst.State.PLAYING)
    try:
        loop.run()
    finally:
        player.set_state(Gst.State.NULL)
    for error in errors:
        print(error, file=sys.stderr)
    return 1 if errors else 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=8000)
    parser.add_argument("--mount", default="/hpshift.mp3")
    parser.add_argument("--loop", action="store_true", help="repeat the playlist for ever")
    options = parser.parse_args()
    if "ICECAST_PASSWORD" not in os.environ:
        parser.error("ICECAST_PASSWORD is not set")

    Gst.init(None)
    chain = Gst.parse_bin_from_description(CHAIN, True)
    server = chain.get_by_name("server").props
    server.ip, server.port, server.mount = options.host, options.port, options.mount
    server.password = os.environ["ICECAST_PASSWORD"]

    tracks = itertools.cycle(options.files) if options.loop else iter(options.files)
    player = Gst.parse_launch("playbin flags=audio+native-audio")
    player.props.audio_sink = chain
    player.connect("about-to-finish", next_track, tracks)
    next_track(player, tracks)
    threading.Thread(target=take_commands, args=[chain.get_by_name("effect")], daemon=True).start()
    return broadcast(player)


if __name__ == "__main__":
    status = main()
    sys.stdout.flush()
    os._exit(status)  # without waiting for the thread that is reading standard input
