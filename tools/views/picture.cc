// SPDX-License-Identifier: GPL-2.0-or-later

#include "views/picture.h"

#include <cairo.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace hpshift::tool {
namespace {

// The size of a panel, and the margins for its labels, in pixels.
constexpr int kPanelWidthPixels = 900;
constexpr int kPanelHeightPixels = Spectrogram::kRows;
constexpr int kPitchHeightPixels = 320;
constexpr int kLeftMargin = 44;
constexpr int kRightMargin = 76;
constexpr int kTopMargin = 28;
constexpr int kBottomMargin = 22;

/// The colours span this range of levels, down from the strongest point of either spectrogram.
constexpr float kRangeDb = 60;
/// Levels are rounded to this many steps, since few colours make a small PNG file.
constexpr float kShades = 32;

using Surface = std::unique_ptr<cairo_surface_t, decltype(&cairo_surface_destroy)>;

float strongest_power(const Spectrogram& spectrogram) {
  float most = 1e-20F;
  for (std::size_t column = 0; column < spectrogram.columns(); ++column) {
    for (std::size_t row = 0; row < Spectrogram::kRows; ++row)
      most = std::max(most, spectrogram.power(column, row));
  }
  return most;
}

/// The colour map, as 0xRRGGBB. A `share` from 0 to 1 goes from black through violet and orange to
/// nearly white.
guint32 colour(float share) {
  const auto channel = [&](float value) {
    return static_cast<guint32>(255 * std::clamp(value, 0.0F, 1.0F));
  };
  const float blue = share < 0.3F   ? 1.7F * share
                     : share < 0.7F ? 0.78F - 0.9F * share
                                    : 2.2F * share - 1.39F;
  return channel(1.5F * share - 0.05F) << 16 | channel(share * share * share) << 8 | channel(blue);
}

/// Paints a spectrogram into the panel at `top`. A pixel that covers several columns shows the
/// strongest of them. `full_power` gets the brightest colour.
void paint(cairo_surface_t* surface, int top, const Spectrogram& spectrogram, float full_power) {
  cairo_surface_flush(surface);
  const std::size_t columns = spectrogram.columns();
  for (std::size_t row = 0; row < Spectrogram::kRows; ++row) {
    const std::ptrdiff_t y = top + kPanelHeightPixels - 1 - static_cast<std::ptrdiff_t>(row);
    auto* pixels = reinterpret_cast<guint32*>(cairo_image_surface_get_data(surface) +
                                              y * cairo_image_surface_get_stride(surface));
    for (std::size_t x = 0; x < kPanelWidthPixels; ++x) {
      const std::size_t first = x * columns / kPanelWidthPixels;
      const std::size_t end =
          std::min(std::max((x + 1) * columns / kPanelWidthPixels, first + 1), columns);
      float power = 1e-30F;
      for (std::size_t column = first; column < end; ++column)
        power = std::max(power, spectrogram.power(column, row));
      const float share =
          std::clamp(1 + 10 * std::log10(power / full_power) / kRangeDb, 0.0F, 1.0F);
      pixels[kLeftMargin + x] = colour(std::round(share * kShades) / kShades);
    }
  }
  cairo_surface_mark_dirty(surface);
}

void label(cairo_t* pen, double x, double y, const std::string& text) {
  cairo_move_to(pen, x, y);
  cairo_show_text(pen, take_string(g_utf8_make_valid(text.c_str(), -1)).c_str());
}

/// Labels each C with its name and its frequency, labels the time axis, and puts a tick on both
/// sides of the panel for each of the `notes`.
void draw_axes(cairo_t* pen, int top, double seconds, const std::vector<double>& notes) {
  const auto y_of = [&](double note) {
    return top + kPanelHeightPixels - (note - Spectrogram::kLowestNote) * Spectrogram::kRowsPerNote;
  };
  cairo_set_source_rgb(pen, 0.85, 0.85, 0.85);
  for (int note = 36; note < Spectrogram::kHighestNote; note += 12) {
    label(pen, 6, y_of(note) + 4, take_string(g_strdup_printf("C%d", note / 12 - 1)));
    label(pen, kLeftMargin + kPanelWidthPixels + 16, y_of(note) + 4,
          std::to_string(std::lround(440 * ratio_of(note - 69))) + " Hz");
  }
  constexpr int kTimeLabels = 6;
  for (int i = 0; i <= kTimeLabels; ++i) {
    label(pen, kLeftMargin + kPanelWidthPixels * i / double{kTimeLabels} - 8,
          top + kPanelHeightPixels + 15,
          take_string(
              g_strdup_printf(seconds < 60 ? "%.1f s" : "%.0f s", seconds * i / kTimeLabels)));
  }
  cairo_set_source_rgb(pen, 0.3, 0.9, 1);
  for (const double note : notes) {
    for (const int x : {kLeftMargin - 11, kLeftMargin + kPanelWidthPixels + 1})
      cairo_rectangle(pen, x, std::floor(y_of(note)), 10, 1);
  }
  cairo_fill(pen);
}

}  // namespace

Picture::Picture(const Path& path) : file_(path) {
  if (!lower_case(path.filename()).ends_with(".png"))
    throw Failure(path.string() + " has to end in .png");
}

Chain::Watcher Picture::start(Layout layout, bool tunes_a_voice) {
  if (tunes_a_voice) pitch_.emplace();
  before_.emplace(layout.rate, layout.channels);
  after_.emplace(layout.rate, layout.channels);
  return [this](const Processor& processor) { watch(processor); };
}

/// Records the voice's pitch, and the notes of the latest key. Notes from MIDI are not marked,
/// since they change all the time.
void Picture::watch(const Processor& processor) {
  if (pitch_) pitch_->watch(processor);
  if (processor.follows_keys()) {
    pitch_has_input_times_ = true;
    notes_.clear();
  } else if (std::exchange(key_, processor.key()) != processor.key()) {
    notes_.clear();
    const Notes notes = processor.notes();
    for (int i = notes.nearest(1); notes.hz(i) > 0; ++i) {
      const double note = note_of(notes.hz(i));
      if (note > Spectrogram::kLowestNote && note < Spectrogram::kHighestNote)
        notes_.push_back(note);
    }
  }
}

void Picture::draw(bool marks_notes, const std::string& caption) {
  before_->finish();
  after_->finish();
  constexpr int kPanelWithMargins = kTopMargin + kPanelHeightPixels + kBottomMargin;
  const int first = pitch_ ? kTopMargin + kPitchHeightPixels : 0;
  const Surface surface(
      cairo_image_surface_create(CAIRO_FORMAT_RGB24, kLeftMargin + kPanelWidthPixels + kRightMargin,
                                 first + 2 * kPanelWithMargins),
      cairo_surface_destroy);
  const std::unique_ptr<cairo_t, decltype(&cairo_destroy)> pen(cairo_create(surface.get()),
                                                               cairo_destroy);
  cairo_set_font_size(pen.get(), 12);
  const float full_power = std::max(strongest_power(*before_), strongest_power(*after_));
  const std::vector<double> notes = marks_notes ? notes_ : std::vector<double>{};
  const auto panel = [&](int top, const Spectrogram& spectrogram, const std::string& title) {
    paint(surface.get(), top, spectrogram, full_power);
    draw_axes(pen.get(), top, spectrogram.seconds(), notes);
    cairo_set_source_rgb(pen.get(), 1, 1, 1);
    label(pen.get(), kLeftMargin, top - 8, title);
  };
  if (pitch_) {
    pitch_->draw(pen.get(), {kLeftMargin, kTopMargin, kPanelWidthPixels, kPitchHeightPixels}, notes,
                 (pitch_has_input_times_ ? before_ : after_)->seconds());
    cairo_set_source_rgb(pen.get(), 1, 1, 1);
    label(pen.get(), kLeftMargin, kTopMargin - 8, "Pitch: as sung in grey, and as tuned in orange");
  }
  panel(first + kTopMargin, *before_, "Before");
  panel(first + kPanelWithMargins + kTopMargin, *after_, "After " + caption);
  const cairo_status_t status =
      cairo_surface_write_to_png(surface.get(), file_.temporary_path().c_str());
  if (status != CAIRO_STATUS_SUCCESS)
    throw Failure(file_.name().string() + " cannot be written: " + cairo_status_to_string(status));
}

}  // namespace hpshift::tool
