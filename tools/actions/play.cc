// SPDX-License-Identifier: GPL-2.0-or-later

#include "actions/play.h"

#include <gst/app/gstappsrc.h>
#include <gst/audio/audio.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <set>

#include "recipe/chain.h"
#include "system/terminal.h"

namespace hpshift::tool {
namespace {

/// The audio is processed in pieces of this length, and typed words take effect between them.
constexpr double kPieceSeconds = 0.05;
/// The status line is renewed this often.
constexpr double kStatusSeconds = 0.25;

/// A note is shown only if its power is at least this share of the strongest, which is -15 dB.
constexpr float kShownShare = 0.03F;
/// Nothing under this power, -100 dB, is shown.
constexpr float kLeastShownPower = 1e-10F;
/// The most notes that the status line shows.
constexpr std::size_t kMostShown = 8;

/// Names the key or the other source of the notes, for the status line.
std::string key_in(const Processor& processor) {
  const Settings& settings = processor.settings();
  if (processor.follows_keys()) return "MIDI";
  if (settings.backing.gives_notes)
    return processor.key_confidence() > 0 ? "Backing in " + name_of(processor.key()) : "Backing";
  return settings.scala   ? "Scala tuning"
         : settings.notes ? "Chosen notes"
                          : name_of(processor.key());
}

/// Names the notes of the output, each after a space. They are those of the voices, or of the
/// strongest partials if there are no voices.
std::string notes_in(const Processor& processor) {
  const Findings found = processor.findings();
  std::vector<std::pair<float, double>> sounds;
  for (std::size_t v = 0; v < found.voices.size(); ++v)
    sounds.emplace_back(found.voices[v].power, found.voice_hz[v]);
  for (std::size_t i = 0; found.voices.empty() && i < found.partials.size(); ++i)
    sounds.emplace_back(found.partials[i].power, found.targets[i].hz);
  std::ranges::sort(sounds, std::greater{});
  sounds.resize(std::min(sounds.size(), kMostShown));
  std::set<long> notes;
  for (const auto& [power, hz] : sounds) {
    if (hz > 20 && power > std::max(kShownShare * sounds[0].first, kLeastShownPower))
      notes.insert(std::max(0L, std::lround(note_of(hz, processor.settings().tuning_hz))));
  }
  std::string names;
  for (const long note : notes) names.append(" ").append(note_name(note));
  return names;
}

/// Reads lines from the standard input without ever waiting.
class Typing {
 public:
  /// The lines that have been completed since the last call.
  std::vector<std::string> lines() {
    pollfd input{.fd = STDIN_FILENO, .events = POLLIN, .revents = 0};
    // A background job would be stopped if it read from its terminal.
    const bool may_read = isatty(STDIN_FILENO) == 0 || tcgetpgrp(STDIN_FILENO) == getpgrp();
    if (!ended_ && may_read && poll(&input, 1, 0) > 0) {
      std::array<char, 4096> bytes{};
      const ssize_t count = read(STDIN_FILENO, bytes.data(), bytes.size());
      ended_ = count <= 0;
      partial_line_ += ended_ ? "\n" : std::string(bytes.data(), static_cast<std::size_t>(count));
    }
    std::vector<std::string> whole;
    for (std::size_t end = partial_line_.find('\n'); end != std::string::npos;
         end = partial_line_.find('\n')) {
      whole.emplace_back(g_strstrip(Owned<gchar>(g_strndup(partial_line_.data(), end)).get()));
      partial_line_.erase(0, end + 1);
    }
    return whole;
  }

 private:
  /// What has been read of a line that is not complete yet.
  std::string partial_line_;
  bool ended_ = false;
};

/// Plays interleaved floats on the default audio output, through a GStreamer pipeline.
class SoundCard {
 public:
  explicit SoundCard(Layout layout) : rate_(layout.rate), channels_(layout.channels) {
    GstAudioInfo info;
    gst_audio_info_set_format(&info, GST_AUDIO_FORMAT_F32, layout.rate, layout.channels, nullptr);
    if (layout.channels > 2 && layout.mask != 0 && layout.mask <= AV_CH_LAYOUT_7POINT1 * 2) {
      // Up to the side channels, the masks of FFmpeg and GStreamer agree, except that GStreamer has
      // a second LFE channel before the side ones.
      const guint64 mask = (layout.mask & 0x1FF) | (layout.mask & 0x600) << 1;
      gst_audio_channel_positions_from_mask(layout.channels, mask, info.position);
      info.flags = GST_AUDIO_FLAG_NONE;
    }
    g_autoptr(GstCaps) caps = gst_audio_info_to_caps(&info);
    gst_app_src_set_caps(source(), caps);
    pipeline_.start();
  }

  /// Queues samples. It first waits until the pipeline has taken the last ones, so that a typed
  /// word is soon heard.
  void play(std::span<const float> samples) {
    while (gst_app_src_get_current_level_bytes(source()) > 0) pipeline_.wait();
    if (samples.empty()) return;
    GstBuffer* buffer = gst_buffer_new_memdup(samples.data(), samples.size_bytes());
    buffer->pts = gst_util_uint64_scale_int(frames_, GST_SECOND, rate_);
    frames_ += samples.size() / static_cast<std::size_t>(channels_);
    buffer->duration = gst_util_uint64_scale_int(frames_, GST_SECOND, rate_) - buffer->pts;
    gst_app_src_push_buffer(source(), buffer);
  }

  /// Waits until everything has been played.
  void finish() {
    for (gst_app_src_end_of_stream(source()); pipeline_.wait();) continue;
  }

 private:
  GstAppSrc* source() const { return GST_APP_SRC(source_.get()); }

  int rate_;
  int channels_;
  Pipeline pipeline_{"appsrc name=in format=time ! audioconvert ! audioresample ! autoaudiosink"};
  Owned<GstElement> source_ = pipeline_["in"];
  guint64 frames_ = 0;
};

void play_file(const AudioFile& input, Recipe recipe) try {
  Decoder decoder(input.path());
  const Layout layout = Layout::of(*decoder.frame()).workable();
  const bool takes_words = input.name() != kStandardStream;
  std::string shown;
  double next_status = kStatusSeconds;
  Chain chain(recipe.stages_for_playing(), recipe.song(), layout, {[&](const Processor& processor) {
                const double seconds = static_cast<double>(processor.frames_read()) / layout.rate;
                if (seconds < next_status || decoder.frame() == nullptr) return;
                next_status = seconds + kStatusSeconds;
                const std::string status =
                    (recipe.shift().snaps() ? key_in(processor) : "Not snapped") + ":" +
                    notes_in(processor);
                if (status != shown) show_status(status, shown.empty());
                shown = status;
              }});
  Reader reader(decoder, layout);
  SoundCard card(layout);
  Typing typing;
  while (std::optional piece = reader.read(static_cast<std::size_t>(kPieceSeconds * layout.rate))) {
    for (const std::string& line : takes_words ? typing.lines() : std::vector<std::string>{}) {
      shown.clear();
      try {
        if (!line.empty()) recipe = recipe.changed(line, input);
        chain.update(recipe.stages_for_playing());
      } catch (const std::exception& failure) {
        complain(failure.what());
      }
    }
    chain.process(*piece, decoder.frame() == nullptr);
    card.play(*piece);
  }
  card.finish();
} catch (const Failure& failure) {
  input.fail(failure);
}

}  // namespace

void play(const Path& path, const Recipe& recipe) {
  const AudioFile input(path);
  play_file(input, recipe.for_input(input));
}

}  // namespace hpshift::tool
