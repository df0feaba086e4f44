#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-or-later
"""Renders a clip at twice its speed in GStreamer Editing Services, split in the middle.

    editor.py song.wav FROM_SECOND SECONDS [SINK]
"""
import sys

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GES", "1.0")
from gi.repository import Gst  # noqa: E402

Gst.init(None)
from gi.repository import GES  # noqa: E402


def main(path: str, start: str, seconds: str, sink: str = "autoaudiosink") -> None:
    GES.init()
    # GES has to be told that this property changes the length of a clip. A plugin cannot tell it,
    # so the application must.
    GES.Effect.register_rate_property("hpstretch", "tempo")

    timeline = GES.Timeline.new()
    timeline.add_track(GES.AudioTrack.new())
    duration = int(seconds) * Gst.SECOND
    asset = GES.UriClipAsset.request_sync(Gst.filename_to_uri(path))
    clip = timeline.append_layer().add_asset(asset, 0, int(start) * Gst.SECOND, duration,
                                             GES.TrackType.AUDIO)
    clip.add_top_effect(GES.Effect.new("hpstretch tempo=2"), -1)
    clip.split(duration // 2)

    pipeline = GES.Pipeline()
    pipeline.set_timeline(timeline)
    pipeline.preview_set_audio_sink(Gst.parse_bin_from_description(sink, True))
    pipeline.set_mode(GES.PipelineFlags.AUDIO_PREVIEW)
    timeline.commit()
    pipeline.set_state(Gst.State.PLAYING)
    pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE,
                                          Gst.MessageType.EOS | Gst.MessageType.ERROR)
    pipeline.set_state(Gst.State.NULL)


if __name__ == "__main__":
    if len(sys.argv) not in (4, 5):
        sys.exit(__doc__)
    main(*sys.argv[1:])
