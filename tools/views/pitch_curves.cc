// SPDX-License-Identifier: GPL-2.0-or-later

#include "views/pitch_curves.h"

#include <algorithm>

#include "system/common.h"

namespace hpshift::tool {
namespace {

/// At first, a column is the smallest number of hops that lasts at least this long.
constexpr double kLeastColumnSeconds = 0.01;
constexpr std::size_t kMostColumns = 8192;
/// A curve is drawn with a break where it leaps this far or further.
constexpr float kLeapSemitones = 5;
/// The panel spans every pitch that the voice has held for this long. What is shorter is a scoop or
/// a mistake of the pitch tracker, and may leave the panel.
constexpr double kHeldSeconds = 0.06;
/// A pitch counts as held while it stays within this range.
constexpr float kHeldSemitones = 2;
/// The room above the highest pitch and below the lowest.
constexpr double kMarginSemitones = 1.5;
/// The least distance between two note names. Grid lines that are closer get no name.
constexpr double kLabelPixels = 11;

}  // namespace

void PitchCurves::Curve::add(std::size_t column, double seconds, std::optional<float> pitch) {
  columns.resize(std::max(columns.size(), column + 1));
  const Range now = pitch ? Range{.lowest = *pitch, .highest = *pitch} : Range{};
  columns[column].include(now);
  all.include(now);

  const bool was_silent = steady.is_empty();
  steady.include(now);
  if (was_silent || !pitch || steady.highest - steady.lowest > kHeldSemitones) {
    steady = now;
    steady_since_seconds = seconds;
  }
  if (seconds - steady_since_seconds >= kHeldSeconds) held.include(steady);
}

void PitchCurves::Curve::halve() {
  std::vector<Range> fewer((columns.size() + 1) / 2);
  for (std::size_t i = 0; i < columns.size(); ++i) fewer[i / 2].include(columns[i]);
  columns = std::move(fewer);
}

void PitchCurves::watch(const Processor& processor) {
  const double hop_seconds = static_cast<double>(processor.hop_frames()) / processor.format().rate;
  // The middle of the hop that has just been finished.
  const double seconds =
      static_cast<double>(processor.control_frame()) / processor.format().rate - hop_seconds / 2;
  if (seconds < 0) return;
  if (column_seconds_ == 0) {
    column_seconds_ = hop_seconds * std::ceil(kLeastColumnSeconds / hop_seconds);
    first_seconds_ = seconds - hop_seconds / 2;
  }
  while (seconds - first_seconds_ >= kMostColumns * column_seconds_) {
    before_.halve();
    after_.halve();
    column_seconds_ *= 2;
  }
  const auto column = static_cast<std::size_t>((seconds - first_seconds_) / column_seconds_);
  const Findings found = processor.findings();
  const bool sings = !found.voices.empty() && found.voice_hz[0] > 0;
  const auto pitch_of = [](double hz) { return std::optional(static_cast<float>(note_of(hz))); };
  before_.add(column, seconds, sings ? pitch_of(found.voices[0].hz) : std::nullopt);
  after_.add(column, seconds, sings ? pitch_of(found.voice_hz[0]) : std::nullopt);
}

void PitchCurves::draw(cairo_t* pen, Area area, std::vector<double> notes, double seconds) const {
  Range shown;
  for (const Curve* curve : {&before_, &after_})
    shown.include(curve->held.is_empty() ? curve->all : curve->held);
  if (shown.is_empty()) return;
  const double lowest = std::max(shown.lowest - kMarginSemitones, 0.0);
  const double highest = shown.highest + kMarginSemitones;
  const auto y_of = [&](double note) {
    return area.top + area.height * (highest - note) / (highest - lowest);
  };

  if (notes.empty()) {
    for (int note = static_cast<int>(lowest); note < highest; ++note) notes.push_back(note);
  }
  double last_label = HUGE_VAL;
  for (const double note : notes) {
    if (note < lowest || note > highest) continue;
    cairo_set_source_rgb(pen, 0.13, 0.36, 0.42);
    cairo_rectangle(pen, area.left, std::floor(y_of(note)), area.width, 1);
    cairo_fill(pen);
    if (last_label - y_of(note) < kLabelPixels) continue;
    last_label = y_of(note);
    cairo_set_source_rgb(pen, 0.85, 0.85, 0.85);
    cairo_move_to(pen, 6, last_label + 4);
    cairo_show_text(pen, note_name(std::lround(note)).c_str());
  }

  const auto stroke = [&](const Curve& curve) {
    cairo_new_path(pen);
    // Any pitch is a leap from this, so the curve has a break at each pause.
    constexpr float kNoPitch = -HUGE_VALF;
    float last = kNoPitch;
    for (std::size_t i = 0; i < curve.columns.size(); ++i) {
      const Range range = curve.columns[i];
      if (range.is_empty()) {
        last = kNoPitch;
        continue;
      }
      const double middle = first_seconds_ + (static_cast<double>(i) + 0.5) * column_seconds_;
      const double x = area.left + area.width * middle / seconds;
      // A column is a vertical stroke, which begins at the end that is nearer to the last one.
      const bool falls = last > (range.lowest + range.highest) / 2;
      for (const float pitch :
           {falls ? range.highest : range.lowest, falls ? range.lowest : range.highest}) {
        if (std::abs(pitch - last) >= kLeapSemitones) cairo_move_to(pen, x, y_of(pitch));
        cairo_line_to(pen, x, y_of(pitch));
        last = pitch;
      }
    }
    cairo_stroke(pen);
  };
  cairo_save(pen);
  cairo_rectangle(pen, area.left, area.top, area.width, area.height);
  cairo_clip(pen);
  cairo_set_line_width(pen, 1.3);
  cairo_set_line_cap(pen, CAIRO_LINE_CAP_ROUND);
  cairo_set_line_join(pen, CAIRO_LINE_JOIN_ROUND);
  cairo_set_source_rgb(pen, 0.6, 0.6, 0.65);
  stroke(before_);
  cairo_set_source_rgb(pen, 1, 0.6, 0.15);
  stroke(after_);
  cairo_restore(pen);
}

}  // namespace hpshift::tool
