#include "picture.h"

#include <cairo.h>
#include <gst/audio/audio.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "effect/parameters.h"
#include "effect/tunings.h"

namespace hpshift::tool {
namespace {

/// In pixels.
constexpr int kPanelWidth = 900;
constexpr int kPanelHeight = Spectrogram::kRows;
constexpr int kLeft = 44;
constexpr int kRight = 76;
constexpr int kAbove = 28;
constexpr int kBelow = 22;

constexpr float kRangeDb = 60;
/// Few shades make a small file.
constexpr float kShades = 32;

using Surface = std::unique_ptr<cairo_surface_t, decltype(&cairo_surface_destroy)>;

void tap(GstElement* element, std::optional<Spectrogram>& spectrogram) {
  Pipeline::on_floats(element, [&](const GstAudioInfo& audio, std::span<const float> samples) {
    if (!spectrogram) spectrogram.emplace(audio.rate, audio.channels);
    spectrogram->add(samples);
  });
}

float strongest_power(const Spectrogram& spectrogram) {
  float most = 1e-20F;
  for (std::size_t column = 0; column < spectrogram.columns(); ++column) {
    for (std::size_t row = 0; row < Spectrogram::kRows; ++row)
      most = std::max(most, spectrogram.power(column, row));
  }
  return most;
}

/// From black through violet and orange to nearly white.
guint32 colour(float share) {
  const auto channel = [&](float value) {
    return static_cast<guint32>(255 * std::clamp(value, 0.0F, 1.0F));
  };
  const float blue = share < 0.3F   ? 1.7F * share
                     : share < 0.7F ? 0.78F - 0.9F * share
                                    : 2.2F * share - 1.39F;
  return channel(1.5F * share - 0.05F) << 16 | channel(share * share * share) << 8 | channel(blue);
}

void paint(cairo_surface_t* surface, int top, const Spectrogram& spectrogram, float full_power) {
  cairo_surface_flush(surface);
  const std::size_t columns = spectrogram.columns();
  for (std::size_t row = 0; row < Spectrogram::kRows; ++row) {
    const std::ptrdiff_t y = top + kPanelHeight - 1 - static_cast<std::ptrdiff_t>(row);
    auto* pixels = reinterpret_cast<guint32*>(cairo_image_surface_get_data(surface) +
                                              y * cairo_image_surface_get_stride(surface));
    for (std::size_t x = 0; x < kPanelWidth; ++x) {
      const std::size_t first = x * columns / kPanelWidth;
      const std::size_t end =
          std::min(std::max((x + 1) * columns / kPanelWidth, first + 1), columns);
      float power = 1e-30F;
      for (std::size_t column = first; column < end; ++column)
        power = std::max(power, spectrogram.power(column, row));
      const float share =
          std::clamp(1 + 10 * std::log10(power / full_power) / kRangeDb, 0.0F, 1.0F);
      pixels[kLeft + x] = colour(std::round(share * kShades) / kShades);
    }
  }
  cairo_surface_mark_dirty(surface);
}

void label(cairo_t* pen, double x, double y, const std::string& text) {
  cairo_move_to(pen, x, y);
  cairo_show_text(pen, take(g_utf8_make_valid(text.c_str(), -1)).c_str());
}

void draw_axes(cairo_t* pen, int top, double seconds, const std::vector<double>& notes) {
  const auto y_of = [&](double note) {
    return top + kPanelHeight - (note - Spectrogram::kLowestNote) * Spectrogram::kRowsPerNote;
  };
  cairo_set_source_rgb(pen, 0.85, 0.85, 0.85);
  for (int note = 36; note < Spectrogram::kHighestNote; note += 12) {
    label(pen, 6, y_of(note) + 4, take(g_strdup_printf("C%d", note / 12 - 1)));
    label(pen, kLeft + kPanelWidth + 16, y_of(note) + 4,
          std::to_string(std::lround(440 * std::exp2((note - 69) / 12.0))) + " Hz");
  }
  constexpr int kTimeLabels = 6;
  for (int i = 0; i <= kTimeLabels; ++i) {
    label(pen, kLeft + kPanelWidth * i / double{kTimeLabels} - 8, top + kPanelHeight + 15,
          take(g_strdup_printf(seconds < 60 ? "%.1f s" : "%.0f s", seconds * i / kTimeLabels)));
  }
  cairo_set_source_rgb(pen, 0.3, 0.9, 1);
  for (const double note : notes) {
    for (const int x : {kLeft - 11, kLeft + kPanelWidth + 1})
      cairo_rectangle(pen, x, std::floor(y_of(note)), 10, 1);
  }
  cairo_fill(pen);
}

}  // namespace

Picture::Picture(const Path& path) : file_(path) {
  if (!lower_case(path.filename()).ends_with(".png"))
    throw Failure(path.string() + " has to end in .png");
}

void Picture::watch(GstElement* before, GstElement* after) {
  tap(before, before_);
  tap(after, after_);
}

void Picture::hear(GstMessage* message) {
  if (!gst_message_has_name(message, "hpshift")) return;
  found_root_ = gst_structure_get_string(gst_message_get_structure(message), "root");
  found_scale_ = gst_structure_get_string(gst_message_get_structure(message), "scale");
}

/// As MIDI numbers. Notes from MIDI change all the time, and are not marked.
std::vector<double> Picture::notes_of(const Effects& effects) const {
  const auto root = find_parameter(Job::kShift, "root")->choice(found_root_);
  const auto scale = find_parameter(Job::kShift, "scale")->choice(found_scale_);
  if (!effects.snaps() || !root || found_scale_ == "midi") return {};
  double tuning_hz = 0;
  g_object_get(effects.shift(), "tuning", &tuning_hz, nullptr);
  std::shared_ptr<const NoteGrid> grid;
  if (scale) {
    grid = std::make_shared<NoteGrid>(kScales.at(static_cast<std::size_t>(scale->value)).notes);
  } else {
    gchar* text = nullptr;
    g_object_get(effects.shift(), found_scale_.c_str(), &text, nullptr);
    grid = find_tuning(Job::kShift, found_scale_)->load(take(text));
  }
  const double from_hz = root_hz(found_scale_ == "notes" ? 0 : root->value, tuning_hz);
  std::vector<double> notes;
  for (int i = 0; i < grid->size(); ++i) {
    const double note = 69 + 12 * std::log2(from_hz * grid->ratio(i) / 440);
    if (note > Spectrogram::kLowestNote && note < Spectrogram::kHighestNote) notes.push_back(note);
  }
  return notes;
}

void Picture::draw(const Effects& effects, const std::string& caption) {
  if (!before_ || !after_) throw Failure("there is no audio to draw");
  before_->finish();
  after_->finish();
  constexpr int kEach = kAbove + kPanelHeight + kBelow;
  const Surface surface(
      cairo_image_surface_create(CAIRO_FORMAT_RGB24, kLeft + kPanelWidth + kRight, 2 * kEach),
      cairo_surface_destroy);
  const std::unique_ptr<cairo_t, decltype(&cairo_destroy)> pen(cairo_create(surface.get()),
                                                               cairo_destroy);
  cairo_set_font_size(pen.get(), 12);
  const float full_power = std::max(strongest_power(*before_), strongest_power(*after_));
  const std::vector<double> notes = notes_of(effects);
  const auto panel = [&](int top, const Spectrogram& spectrogram, const std::string& title) {
    paint(surface.get(), top, spectrogram, full_power);
    draw_axes(pen.get(), top, spectrogram.seconds(), notes);
    cairo_set_source_rgb(pen.get(), 1, 1, 1);
    label(pen.get(), kLeft, top - 8, title);
  };
  panel(kAbove, *before_, "Before");
  panel(kEach + kAbove, *after_, "After" + caption);
  const cairo_status_t status = cairo_surface_write_to_png(surface.get(), file_.partial().c_str());
  if (status != CAIRO_STATUS_SUCCESS)
    throw Failure(file_.name().string() + " cannot be written: " + cairo_status_to_string(status));
}

}  // namespace hpshift::tool
