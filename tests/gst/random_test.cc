// SPDX-License-Identifier: GPL-2.0-or-later

// Random sequences of buffers, events, caps and property changes, against a model that only counts.
#include <optional>
#include <random>

#include "midi_file.h"
#include "side_player.h"
#include "trial.h"

using namespace hpshift::test;

namespace {

class Session {
 public:
  Session(bool stretches, unsigned seed)
      : stretches_(stretches),
        seed_(seed),
        random_(seed),
        rig_(stretches ? "hpstretch" : "hpshift") {
    // A chance change of one setting at a time would seldom come to tune a voice.
    if (!stretches && seed % 3 != 2)
      gst_preset_load_preset(GST_PRESET(rig_.element), seed % 3 == 0 ? "tune" : "stage-tune");
    if (!stretches && seed % 2 == 0) rig_.set("harmony", "2,-3");
    change_caps();
    rig_.segment(time_segment()).clear();
  }

  void step() {
    const unsigned choice = below(stretches_ ? 22 : 29);
    if (choice >= 26) return play_backing();
    if (choice >= 22) return play_midi();
    if (choice < 8) return push_audio();
    if (choice < 13) return change_property();
    if (choice < 14) return change_caps();
    if (choice < 15) return send(gst_event_new_gap(rig_.clock, kNone));
    if (choice < 16)
      return send(
          gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM, gst_structure_new_empty("mark")));
    if (choice < 17) return void(rig_.jump(rig_.clock + below(2) * below(200) * GST_MSECOND));
    if (choice < 19) return start_track();
    if (choice < 20) return flush();
    if (choice < 21) return send(gst_event_new_segment_done(GST_FORMAT_TIME, 0));
    end_group();
  }

  void finish() {
    send(gst_event_new_eos());
    fail_unless_equals_int(check(), wanted_.size());
    fail_unless(rig_.complaints(GST_MESSAGE_ERROR).empty());
  }

 private:
  struct Wanted {
    GstEventType event;
    double frame;
    double tolerance;
  };

  unsigned below(unsigned end) { return static_cast<unsigned>(random_() % end); }

  void send(GstEvent* event) {
    // Stretching rounds each run of audio to whole frames.
    wanted_.push_back({event->type, due_, stretches_ ? 0.5 * buffers_ + 1e-6 : 0});
    const GstEventType type = event->type;
    rig_.event(event);
    if (type == GST_EVENT_SEGMENT_DONE || type == GST_EVENT_STREAM_GROUP_DONE)
      fail_unless(rig_.items.back().event == type, "seed %u: an end was held back", seed_);
  }

  void push_audio() {
    const Audio& source = repertoire()[seed_ % repertoire().size()];
    if (played_ + 8000 >= source.frames()) played_ = 0;
    const Audio piece =
        source.frames_between(played_, played_ + 1 + below(below(2) == 0 ? 50 : 8000));
    played_ += piece.frames();
    Audio audio = interleave(std::vector(format_.channels, piece.channel(0)));
    audio.rate = format_.rate;
    if (is_float_ && below(10) == 0) audio.samples[0] = NAN;
    rig_.push(audio, 1 + below(5000), below(10) == 0 ? GST_BUFFER_FLAG_GAP : 0);
    due_ += static_cast<double>(audio.frames()) / (tempo_ * rate_);
    ++buffers_;
  }

  void change_property() {
    static const std::vector<std::vector<const char*>> for_shift{
        {"shift", "-20000", "-300", "0", "83"},
        {"strength", "0", "0.9", "1"},
        {"mode", "live", "low-latency", "quality"},
        {"fft-size", "0", "256", "16384"},
        {"overlap", "2", "8"},
        {"window", "hann", "hamming"},
        {"mix", "0", "0.5", "1"},
        {"edges", "drop", "clamp", "reflect"},
        {"pitch", "0.25", "1", "4"},
        {"band-low", "0", "500"},
        {"notes", "", "c"},
        {"echo-feedback", "0", "0.9"},
        {"echo-time", "0", "2000"},
        {"harmonics", "0", "0.5", "1"},
        {"midi-octaves", "all", "played"},
        {"midi-channel", "0", "1", "10"},
        {"midi-idle", "scale", "pass"},
        {"voices", "1", "16"},
        {"limiter", "true", "false"},
        {"ceiling", "-24", "0"},
        {"glide", "0", "100"},
        {"steps", "-24", "0", "2", "24"},
        {"harmony", "", "2", "-24,1,1,24", "midi"},
        {"harmony-level", "0", "0.4", "1"},
        {"harmony-spread", "0", "1"},
        {"lookahead", "0", "40", "1000"},
        {"vibrato", "0", "1"},
        {"formants", "0", "1"},
        {"formant-shift", "0.5", "1", "2"},
        {"auto-key", "true", "false"},
        {"post-messages", "true", "false"},
        {"interval", "1", "18446744073709551615"}};
    static const std::vector<std::vector<const char*>> for_stretch{
        {"tempo", "0.25", "0.9", "1", "4"},
        {"tempo", "0.5", "2"},
        {"pitch", "0.25", "1", "4"},
        {"mode", "low-latency", "quality"},
        {"limiter", "true", "false"},
        {"transients", "0", "1"},
        {"formants", "0", "1"},
        {"formant-shift", "0.5", "1", "2"}};
    const auto& table = stretches_ ? for_stretch : for_shift;
    const auto& row = table[random_() % table.size()];
    rig_.set(row[0], row[1 + random_() % (row.size() - 1)]);
    if (stretches_) g_object_get(rig_.element, "tempo", &tempo_, nullptr);
  }

  void play_midi() {
    if (below(8) == 0) return play_midi_file();
    if (std::exchange(has_file_, false)) midi_.reset();
    if (!midi_) midi_.emplace(rig_.element, true);
    if (below(10) == 0) return midi_.reset();
    for (unsigned left = below(20); left > 0; --left) {
      std::vector<guint8> bytes{static_cast<guint8>(0x80 + below(128))};
      while (bytes.size() < 3 || below(8) == 0) bytes.push_back(static_cast<guint8>(below(130)));
      const GstClockTime time =
          below(9) == 0 ? kNone : base_ + rig_.clock + below(99) * GST_MSECOND;
      fail_unless_equals_int(midi_->play(time, bytes), GST_FLOW_OK);
    }
  }

  void play_midi_file() {
    MidiFile file;
    for (int i = 0; i < 20; ++i)
      file.add(0.05 * i, {i % 3 == 0 ? 0x80 : 0x90, static_cast<int>(60 + below(5)), 9});
    const std::string bytes = file.bytes();
    midi_.emplace(rig_.element, false, "audio/midi");
    fail_unless_equals_int(midi_->play(kNone, {bytes.begin(), bytes.end()}), GST_FLOW_OK);
    midi_->event(gst_event_new_eos());
    has_file_ = true;
  }

  void play_backing() {
    if (!backing_ || below(6) == 0) {
      backing_format_ = {{}, 1 + below(3), std::array{4000, 44100, 192000}[below(3)]};
      backing_.emplace(
          rig_.element, below(2) == 0,
          audio_info(backing_format_, below(2) == 0 ? GST_AUDIO_FORMAT_F32 : GST_AUDIO_FORMAT_S16,
                     below(2) == 0));
    }
    const GstClockTime time = below(9) == 0 ? kNone : base_ + rig_.clock + below(999) * GST_MSECOND;
    const Audio& band = repertoire()[below(8)];
    const Audio piece = band.channel(0).frames_between(0, 1 + below(30000));
    fail_unless_equals_int(
        backing_->play(time, interleave(std::vector(backing_format_.channels, piece))),
        GST_FLOW_OK);
    const GstSegment segment = time_segment(0, base_);
    switch (below(12)) {
      case 0:
        return backing_.reset();
      case 1:
        backing_->unlink();
        return backing_.reset();
      case 2:
        backing_->event(gst_event_new_flush_start()).event(gst_event_new_flush_stop(TRUE));
        [[fallthrough]];
      case 3:
        backing_->event(gst_event_new_segment(&segment));
        break;
      default:
        backing_->event(gst_event_new_gap(rig_.clock, kSecond));
    }
  }

  void change_caps() {
    format_ = {{}, 1 + below(3), std::array{8000, 44100, 96000}[below(3)]};
    is_float_ = below(2) == 0;
    rig_.caps(audio_info(format_,
                         is_float_       ? GST_AUDIO_FORMAT_F64
                         : below(2) == 0 ? GST_AUDIO_FORMAT_S16
                                         : GST_AUDIO_FORMAT_S24_32,
                         below(2) == 0));
  }

  void start_track() {
    base_ +=
        static_cast<GstClockTime>(static_cast<double>(rig_.clock) / rate_) + below(2) * kSecond;
    rate_ = stretches_ && below(4) == 0 ? std::array{0.1, 0.5, 3.0, 16.0}[below(4)] : 1;
    const GstSegment segment = time_segment(0, base_, rate_);
    send(gst_event_new_segment(&segment));
    rig_.jump(0);
  }

  void end_group() {
    send(gst_event_new_stream_group_done(1));
    send(gst_event_new_stream_start(std::to_string(random_()).c_str()));
    start_track();
  }

  void flush() {
    check();
    rig_.flush().segment(time_segment()).clear();
    wanted_.clear();
    due_ = 0;
    base_ = 0;
    rate_ = 1;
    buffers_ = 0;
  }

  /// Returns how many of the events have come out.
  std::size_t check() {
    std::size_t seen = 0;
    for (const Item& item : rig_.items) {
      fail_unless(is_finite(item.audio), "seed %u", seed_);
      if (item.event == GST_EVENT_UNKNOWN || item.event == GST_EVENT_CAPS) continue;
      const Wanted& wanted = wanted_.at(seen++);
      fail_unless(item.event == wanted.event &&
                      std::abs(static_cast<double>(item.frame) - wanted.frame) <= wanted.tolerance,
                  "seed %u: %s at %zu, not %s at %g", seed_, gst_event_type_get_name(item.event),
                  item.frame, gst_event_type_get_name(wanted.event), wanted.frame);
    }
    return seen;
  }

  bool stretches_;
  unsigned seed_;
  std::mt19937 random_;
  Rig rig_;
  std::optional<MidiPlayer> midi_;
  std::optional<BackingPlayer> backing_;
  Audio backing_format_;
  bool has_file_ = false;
  Audio format_;
  bool is_float_ = true;
  double tempo_ = 1;
  double rate_ = 1;
  double due_ = 0;
  int buffers_ = 0;
  std::size_t played_ = 0;
  GstClockTime base_ = 0;
  std::vector<Wanted> wanted_;
};

void run_sessions(bool stretches) {
  const char* wanted = g_getenv("HPSHIFT_SEEDS");
  const guint64 seeds = wanted != nullptr ? g_ascii_strtoull(wanted, nullptr, 10) : 20;
  for (unsigned seed = 0; seed < seeds; ++seed) {
    Session session(stretches, seed);
    for (int step = 0; step < 80; ++step) session.step();
    session.finish();
  }
}

}  // namespace

HP_TEST(hpshift_keeps_its_frames_and_events_through_anything) {
  run_sessions(false);
}

HP_TEST(hpstretch_keeps_its_frames_and_events_through_anything) {
  run_sessions(true);
}
