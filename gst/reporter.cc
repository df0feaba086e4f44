// SPDX-License-Identifier: GPL-2.0-or-later

#include "reporter.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "settings/parameters.h"

namespace hpshift::gst {
namespace {

/// A partial that is more than 60 dB under the strongest is not reported.
constexpr float kLeastShare = 1e-6F;
/// Nor is one that is under -100 dB.
constexpr float kLeastPower = 1e-10F;

/// The indices of the partials to report, the strongest first.
std::vector<std::size_t> strongest(std::span<const Partial> partials,
                                   std::span<const Target> targets) {
  float threshold = kLeastPower;
  for (const Partial& partial : partials)
    threshold = std::max(threshold, kLeastShare * partial.power);
  std::vector<std::size_t> chosen;
  for (std::size_t i = 0; i < partials.size(); ++i) {
    if (partials[i].power > threshold && !targets[i].dropped) chosen.push_back(i);
  }
  std::ranges::sort(chosen, std::greater{}, [&](std::size_t i) { return partials[i].power; });
  chosen.resize(std::min(chosen.size(), Reporter::kMostPartials));
  return chosen;
}

/// Sets a field to an array of doubles, with the result of `measure` for each of the `indices`.
template <class Measure>
void set_array(GstStructure* structure, const char* field, std::span<const std::size_t> indices,
               Measure measure) {
  GValue array = G_VALUE_INIT;
  gst_value_array_init(&array, static_cast<guint>(indices.size()));
  for (const std::size_t i : indices) {
    GValue number = G_VALUE_INIT;
    g_value_set_double(g_value_init(&number, G_TYPE_DOUBLE), measure(i));
    gst_value_array_append_and_take_value(&array, &number);
  }
  gst_structure_take_value(structure, field, &array);
}

/// Converts a power that is summed over the channels to dB, where 0 is a full-scale sine in each of
/// them.
double level_db(float power, const Processor& processor) {
  return 10 * std::log10(power / static_cast<double>(processor.format().channels));
}

void add_key(GstStructure* structure, const Processor& processor) {
  const Settings& settings = processor.settings();
  const Key key = processor.key();
  const int usual_scale = processor.ignores_weak_key() ? kChromaticScale : key.scale;
  const char* scale = processor.follows_keys() ? "midi"
                      : settings.scala         ? "scala-file"
                      : settings.notes         ? "notes"
                                       : kScales[static_cast<std::size_t>(usual_scale)].nick;
  const char* root = find_parameter(Job::kShift, "root")->choice(key.root)->nick;
  gst_structure_set(structure, "root", G_TYPE_STRING, root, "scale", G_TYPE_STRING, scale,
                    "confidence", G_TYPE_DOUBLE, processor.key_confidence(), "midi", G_TYPE_BOOLEAN,
                    static_cast<gboolean>(processor.follows_keys()), "backing", G_TYPE_BOOLEAN,
                    static_cast<gboolean>(settings.backing.gives_notes), nullptr);
}

void add_partials(GstStructure* structure, const Processor& processor) {
  const Findings found = processor.findings();
  const std::span<const Partial> partials = found.partials;
  const std::span<const Target> targets = found.targets;
  const std::vector<std::size_t> chosen = strongest(partials, targets);
  set_array(structure, "input-frequency", chosen, [&](std::size_t i) { return partials[i].hz; });
  set_array(structure, "output-frequency", chosen, [&](std::size_t i) { return targets[i].hz; });
  set_array(structure, "level", chosen,
            [&](std::size_t i) { return level_db(partials[i].power, processor); });
}

void add_voices(GstStructure* structure, const Processor& processor) {
  const Findings found = processor.findings();
  std::vector<std::size_t> chosen;
  for (std::size_t v = 0; v < found.voices.size(); ++v) {
    if (found.voice_hz[v] > 0) chosen.push_back(v);
  }
  std::ranges::sort(chosen, std::greater{}, [&](std::size_t v) { return found.voices[v].power; });
  set_array(structure, "voice-input-frequency", chosen,
            [&](std::size_t v) { return found.voices[v].hz; });
  set_array(structure, "voice-output-frequency", chosen,
            [&](std::size_t v) { return found.voice_hz[v]; });
  const Notes notes = processor.notes();
  set_array(structure, "voice-note-frequency", chosen, [&](std::size_t v) {
    return found.note_hz.value_or(notes.hz(notes.nearest(found.voice_hz[v])));
  });
  set_array(structure, "voice-level", chosen,
            [&](std::size_t v) { return level_db(found.voices[v].power, processor); });
}

}  // namespace

GstStructure* Reporter::report(Processor& processor, const InputClock& clock,
                               GstClockTime interval) {
  const auto hop = static_cast<Frame>(processor.hop_frames());
  const Frame analysed = processor.control_frame() - hop;
  if (!next_ || clock.start() != stream_first_) {
    stream_first_ = clock.start();
    const Frame first = std::max(analysed - hop, stream_first_);
    next_ = {.first = first, .start = {}};
    rounding_frames_ = 0;
    processor.take_gain_reduction_db();
  }
  // The times of a frame are not looked up before it is reached, since a new segment may still come
  // before it.
  if (analysed < next_->first) return nullptr;
  if (!next_->start) next_->start = clock.at(next_->first);
  const double rate = processor.format().rate;
  const double exact_frames =
      std::max(static_cast<double>(interval) / GST_SECOND * rate, static_cast<double>(hop)) +
      rounding_frames_;
  const Frame frames = std::llround(exact_frames);
  if (analysed < next_->first + frames / 2) return nullptr;

  rounding_frames_ = exact_frames - static_cast<double>(frames);
  const InputClock::Times start = *next_->start;
  const Frame end = std::max(next_->first + frames, analysed - hop);
  const auto duration = gst_util_uint64_scale_int(static_cast<guint64>(end - next_->first),
                                                  GST_SECOND, static_cast<gint>(rate));
  next_ = {.first = end, .start = {}};
  GstStructure* structure = gst_structure_new("hpshift",                                          //
                                              "timestamp", G_TYPE_UINT64, start.pts,              //
                                              "stream-time", G_TYPE_UINT64, start.stream_time,    //
                                              "running-time", G_TYPE_UINT64, start.running_time,  //
                                              "duration", G_TYPE_UINT64, duration, nullptr);
  add_key(structure, processor);
  add_partials(structure, processor);
  add_voices(structure, processor);
  gst_structure_set(structure, "gain-reduction", G_TYPE_DOUBLE, processor.take_gain_reduction_db(),
                    "talk", G_TYPE_BOOLEAN, static_cast<gboolean>(processor.passes_talk()),
                    "concert-pitch", G_TYPE_DOUBLE, processor.concert_pitch_hz(), nullptr);
  return structure;
}

}  // namespace hpshift::gst
