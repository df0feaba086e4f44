// SPDX-License-Identifier: GPL-2.0-or-later

// Whole pipelines, with real players, decoders and sinks.
#include <malloc.h>

#include "pipeline.h"
#include "scratch.h"

using namespace hpshift::test;

namespace {

constexpr std::array kPlayers{"playbin", "playbin3"};

/// Plays the tracks gaplessly through `filter`, as fast as it can.
class Player : public Pipeline {
 public:
  Player(const char* player, const char* filter, const std::vector<Audio>& tracks,
         const std::string& encoder = "")
      : Pipeline(player) {
    for (const Audio& track : tracks) {
      std::string path = folder_ / std::to_string(uris_.size());
      write_file(path, track);
      if (!encoder.empty()) path = encode(path, encoder);
      uris_.push_back("file://" + path);
    }
    GstElement* effect = gst_parse_launch(filter, nullptr);
    GstElement* sink = gst_element_factory_make("fakesink", nullptr);
    g_object_set(element, "audio-filter", effect, "audio-sink", sink, "video-sink",
                 gst_element_factory_make("fakesink", nullptr), nullptr);
    record(GST_ELEMENT(gst_object_ref(sink)));
    g_signal_connect(element, "about-to-finish", G_CALLBACK(next_track), this);

    // Now and then playbin3 hangs before it has so much as started its filter, whichever that
    // is.
    for (GstClockTime patience = kSecond; patience < 20 * kSecond; patience += kSecond) {
      gst_element_set_state(element, GST_STATE_NULL);
      clear();
      played_ = 0;
      next_track(element, this);
      gst_element_set_state(element, GST_STATE_PAUSED);
      gst_element_get_state(element, nullptr, nullptr, patience);
      GstState state = GST_STATE_NULL;
      gst_element_get_state(effect, &state, nullptr, 0);
      if (state != GST_STATE_NULL) break;
    }
    reach(GST_STATE_PAUSED);
  }

  ~Player() { reach(GST_STATE_NULL); }

 private:
  static std::string encode(const std::string& path, const std::string& encoder) {
    Pipeline("filesrc location=" + path + " ! wavparse ! audioconvert ! " + encoder +
             " ! filesink location=" + path + ".coded")
        .play_until();
    return path + ".coded";
  }

  static void next_track(GstElement* player, Player* self) {
    if (self->played_ < self->uris_.size())
      g_object_set(player, "uri", self->uris_[self->played_++].c_str(), nullptr);
  }

  Scratch folder_;
  std::vector<std::string> uris_;
  std::size_t played_ = 0;
};

/// A second each of 500, 1000, 1500 and 2000 Hz.
Audio steps() {
  return tones({500}, 1).then(tones({1000}, 1)).then(tones({1500}, 1)).then(tones({2000}, 1));
}

}  // namespace

HP_TEST(players_join_tracks_without_a_seam) {
  const Audio tone = tones({440}, 6);
  for (const char* name : kPlayers) {
    Player player(name, "hpshift shift=100",
                  {tone.between(0, 2), tone.between(2, 4), tone.between(4, 6)});
    player.play_until();
    fail_unless_equals_int(player.frames, tone.frames());
    assert_above(purity(player.audio().steady(), {midi_hz(72)}), 80);
  }
}

HP_TEST(players_keep_the_pitch_across_rates_and_channel_counts) {
  const Audio second = tones({440}, 2, 48000);
  for (const char* name : kPlayers) {
    Player player(name, "hpshift shift=100", {tones({440}), interleave({second, second})});
    player.play_until();
    fail_unless_equals_int(player.frames, 88200 + 96000);
    assert_above(purity(player.audio(0, 88200).steady(), {midi_hz(72)}), 80);
    assert_above(purity(player.audio(88200).channel(1).steady(), {midi_hz(72)}), 80);
  }
}

HP_TEST(rapid_seeking_and_pausing_replays_nothing_and_keeps_the_end) {
  for (const char* name : kPlayers) {
    Player player(name, "hpshift shift=100 strength=0", {steps()});
    for (int i = 0; i < 40; ++i) {
      gst_element_set_state(player.element, i % 3 == 0 ? GST_STATE_PAUSED : GST_STATE_PLAYING);
      player.seek(1, i % 7 * 0.3, 4, GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_SEGMENT);
    }
    player.reach(GST_STATE_PAUSED);
    player.seek(1, 3, 4);
    player.reach(GST_STATE_PAUSED);
    gint64 position = 0;
    fail_unless(gst_element_query_position(player.element, GST_FORMAT_TIME, &position));
    assert_near(position, 3e9, 0);
    player.play_until();
    const Audio alone = Rig("hpshift shift=100 strength=0").push(steps().between(3, 4)).finish();
    fail_unless_equals_int(player.since_flush().frames(), alone.frames());
    // The last window differs if the decoder ends its group before it ends the stream.
    fail_unless(player.since_flush().between(0, 0.9) == alone.between(0, 0.9));
    assert_near(db(player.since_flush().between(0.9, 1), alone), 0, 0.1);
  }
}

HP_TEST(a_segment_loop_plays_whole_each_time) {
  for (const char* name : kPlayers) {
    Player player(name, "hpshift mix=0", {steps()});
    for (int loop = 0; loop < 3; ++loop) {
      player.seek(1, 1, 1.5, GST_SEEK_FLAG_SEGMENT | (loop == 0 ? GST_SEEK_FLAG_FLUSH : 0));
      player.play_until(GST_MESSAGE_SEGMENT_DONE);
    }
    player.seek(1, 1, 1.5, 0);
    player.play_until();
    const Audio loop = steps().between(1, 1.5);
    fail_unless(player.since_flush() == loop.then(loop).then(loop).then(loop));
  }
}

HP_TEST(players_play_in_reverse) {
  for (const char* name : kPlayers) {
    const auto backwards = [&](const char* filter) {
      Player player(name, filter, {steps()}, "vorbisenc ! oggmux");
      player.seek(-1, 0.5, 2.5);
      player.play_until();
      return player.since_flush();
    };
    const Audio dry = backwards("identity");
    assert_near(dry.seconds(), 2, 0.05);
    assert_near(peak(backwards("hpshift mix=0") - dry), 0, 1e-9);
    const Audio wet = backwards("hpshift shift=100 strength=0");
    fail_unless_equals_int(wet.frames(), dry.frames());
    assert_near(strongest_hz(wet.between(0.1, 0.4)), 1600, 50);
    assert_near(strongest_hz(wet.between(1.6, 1.9)), 600, 50);
  }
}

HP_TEST(hpstretch_gives_players_variable_speed_at_constant_pitch) {
  for (const char* name : kPlayers) {
    for (const double rate : {0.5, 2.0}) {
      Player player(name, "hpstretch", {steps()});
      player.seek(rate, 1, 3);
      player.play_until();
      const Audio output = player.since_flush();
      assert_near(output.seconds(), 2 / rate, 1.0 / kRate);
      assert_above(purity(output.between(0.3 / rate, 0.7 / rate), {1000}), 60);
      assert_above(purity(output.between(1.3 / rate, 1.7 / rate), {1500}), 60);
      gint64 position = 0;
      fail_unless(gst_element_query_position(player.element, GST_FORMAT_TIME, &position));
      assert_near(position, 3e9, 1e5);
    }
  }
}

HP_TEST(after_a_change_of_tempo_a_player_can_skip_from_where_it_is) {
  Pipeline player("audiotestsrc name=source ! hpstretch name=effect ! fakesink name=sink");
  g_autoptr(GstElement) effect = gst_bin_get_by_name(GST_BIN(player.element), "effect");
  Recorder input;
  input.listen_to(GST_BASE_TRANSFORM_SINK_PAD(effect));
  const auto skip_to = [&](double seconds) {
    player.seek(1, seconds, 1000);
    player.reach(GST_STATE_PAUSED);
    gint64 position = 0;
    fail_unless(gst_element_query_position(player.element, GST_FORMAT_TIME, &position));
    assert_near(position, seconds * 1e9, 1e5);
    return static_cast<double>(input.all(GST_EVENT_SEGMENT).back().segment.time) / 1e9;
  };
  player.reach(GST_STATE_PAUSED);
  assert_near(skip_to(60), 60, 1e-4);
  g_object_set(effect, "tempo", 0.5, nullptr);
  assert_near(skip_to(60), 60, 1e-4);
  assert_near(skip_to(70), 65, 1e-4);
  assert_near(skip_to(80), 70, 1e-4);
  assert_near(skip_to(70), 65, 1e-4);
  assert_near(skip_to(0), 0, 1e-4);
  assert_near(skip_to(10), 5, 1e-4);
  player.reach(GST_STATE_NULL);
}

HP_TEST(twenty_four_bits_come_out_of_a_decoder_and_into_an_encoder_as_such) {
  const Scratch folder;
  Pipeline(
      "audiotestsrc num-buffers=5 ! audio/x-raw,format=S24_32LE ! flacenc ! filesink location=" +
      folder / "in.flac")
      .play_until();
  Pipeline pipeline(
      "filesrc location=" + folder / "in.flac" +
      " ! decodebin ! audioconvert ! hpshift ! audioconvert ! flacenc name=encoder ! fakesink");
  pipeline.play_until();
  g_autoptr(GstElement) encoder = gst_bin_get_by_name(GST_BIN(pipeline.element), "encoder");
  fail_unless_equals_int(gst_audio_encoder_get_audio_info(GST_AUDIO_ENCODER(encoder))->finfo->depth,
                         24);
}

HP_TEST(audio_keeps_its_place_beside_video) {
  Audio click = silence(2);
  click.samples[kRate] = 0.9F;
  const std::string with_video =
      "mux. videotestsrc num-buffers=50 ! video/x-raw,width=32,height=32,framerate=25/1 ! jpegenc "
      "! matroskamux name=mux";
  for (const char* name : kPlayers) {
    Player player(name, "hpshift shift=100", {click}, with_video);
    player.play_until();
    const std::vector<Item> buffers = player.all();
    const Item& loudest = *std::ranges::max_element(
        buffers, {}, [](const Item& buffer) { return peak(buffer.audio); });
    const auto frame =
        std::ranges::max_element(loudest.audio.samples, {}, [](float x) { return std::abs(x); }) -
        loudest.audio.samples.begin();
    assert_near(static_cast<double>(
                    gst_segment_to_running_time(&loudest.segment, GST_FORMAT_TIME, loudest.pts)) +
                    static_cast<double>(frame) * 1e9 / kRate,
                1e9, 1e5);
  }
}

HP_TEST(behind_a_live_source_the_latency_leaves_no_buffer_late) {
  for (const std::string mode : {"live", "balanced"}) {
    Pipeline pipeline(
        "audiotestsrc is-live=true num-buffers=40 samplesperbuffer=441 ! hpshift name=effect "
        "mode=" +
        mode + " ! fakesink name=sink sync=true processing-deadline=0");
    // Counted in the stream's own time, so that a busy machine cannot fail it: how long before the
    // end of the newest input the oldest frame that is still held began.
    struct Lag {
      const Pipeline& output;
      std::size_t input_frames = 0;
      std::size_t most = 0;
    } lag{pipeline};
    g_autoptr(GstElement) effect = gst_bin_get_by_name(GST_BIN(pipeline.element), "effect");
    g_autoptr(GstPad) pad = gst_element_get_static_pad(effect, "sink");
    const auto count = [](GstPad* /*pad*/, GstPadProbeInfo* /*info*/, gpointer data) {
      auto& seen = *static_cast<Lag*>(data);
      seen.input_frames += 441;
      seen.most = std::max(seen.most, seen.input_frames - seen.output.frames);
      return GST_PAD_PROBE_OK;
    };
    gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, count, &lag, nullptr);
    pipeline.play_until();
    fail_unless(gst_bin_recalculate_latency(GST_BIN(pipeline.element)));
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline.element), "sink");
    const double allowed_frames =
        static_cast<double>(gst_base_sink_get_latency(GST_BASE_SINK(sink))) * kRate / 1e9;
    assert_above(allowed_frames + 0.01, static_cast<double>(lag.most));
    assert_near(allowed_frames, lag.most, 128);
    fail_unless_equals_int(pipeline.frames, 40 * 441);
  }
}

HP_TEST(a_thousand_starts_and_stops_leak_nothing) {
  Pipeline pipeline(
      "audiotestsrc num-buffers=1 samplesperbuffer=100 ! audio/x-raw,rate=8000 ! hpshift notes=c "
      "echo-feedback=0.5 ! hpstretch ! fakesink name=sink");
  std::size_t settled_bytes = 0;
  for (int round = 0; round < 1000; ++round) {
    pipeline.play_until();
    pipeline.reach(GST_STATE_NULL);
    fail_unless_equals_int(pipeline.frames, 100);
    pipeline.clear();
    if (round == 100) settled_bytes = mallinfo2().uordblks;
  }
  // GLib's threads come and go with their caches. LeakSanitizer finds what is smaller than that.
  assert_above(settled_bytes + 900000, static_cast<double>(mallinfo2().uordblks));
}
