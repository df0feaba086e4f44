#include "pitch_curves.h"

#include <algorithm>

#include "common.h"

namespace hpshift::tool {
namespace {

constexpr double kPointSeconds = 0.01;
/// A curve is broken where it leaps further than this, in semitones.
constexpr float kLeapSemitones = 5;
/// The picture leaves out this share of the pitches at either end, which are mostly mistakes.
constexpr double kOutlierShare = 0.04;
constexpr double kMarginSemitones = 1.5;
constexpr double kLabelPixels = 11;

}  // namespace

void PitchCurves::watch(const Processor& processor) {
  const double seconds = (static_cast<double>(processor.control_frame()) -
                          static_cast<double>(processor.hop_frames()) / 2) /
                         processor.format().rate;
  if (seconds < (points_.empty() ? 0 : points_.back().seconds + kPointSeconds)) return;
  const Findings found = processor.findings();
  const bool sings = !found.voices.empty() && found.voice_hz[0] > 0;
  points_.push_back({.seconds = seconds,
                     .before = sings ? static_cast<float>(note_of(found.voices[0].hz)) : 0,
                     .after = sings ? static_cast<float>(note_of(found.voice_hz[0])) : 0});
}

void PitchCurves::draw(cairo_t* pen, Area area, std::vector<double> notes, double seconds) const {
  std::vector<float> sung;
  for (const Point& point : points_) {
    if (point.before > 0) sung.insert(sung.end(), {point.before, point.after});
  }
  if (sung.empty()) return;
  std::ranges::sort(sung);
  const auto outliers = static_cast<std::size_t>(kOutlierShare * static_cast<double>(sung.size()));
  const double lowest = std::max(sung[outliers] - kMarginSemitones, 0.0);
  const double highest = sung[sung.size() - 1 - outliers] + kMarginSemitones;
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

  const auto curve = [&](float Point::*pitch) {
    cairo_new_path(pen);
    float last = 0;
    for (const Point& point : points_) {
      const bool goes_on =
          std::abs(point.*pitch - std::exchange(last, point.*pitch)) < kLeapSemitones;
      if (last > 0)
        (goes_on ? cairo_line_to : cairo_move_to)(
            pen, area.left + area.width * point.seconds / seconds, y_of(last));
    }
    cairo_stroke(pen);
  };
  cairo_save(pen);
  cairo_rectangle(pen, area.left, area.top, area.width, area.height);
  cairo_clip(pen);
  cairo_set_line_width(pen, 1.3);
  cairo_set_line_join(pen, CAIRO_LINE_JOIN_ROUND);
  cairo_set_source_rgb(pen, 0.6, 0.6, 0.65);
  curve(&Point::before);
  cairo_set_source_rgb(pen, 1, 0.6, 0.15);
  curve(&Point::after);
  cairo_restore(pen);
}

}  // namespace hpshift::tool
