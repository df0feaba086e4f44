// SPDX-License-Identifier: GPL-2.0-or-later

#include "music/note_grid.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "support/numbers.h"

namespace hpshift {
namespace {

/// How far a grid extends on either side of its root.
constexpr double kReachCents = (NoteGrid::kOctaves - 1) * 600.0;
/// Degrees that are closer together than this are one note.
constexpr double kSameNoteCents = 1e-6;

/// `ties` moves a midpoint by this share of the step between its two notes.
constexpr double kTieShare = 0.15;
/// Hysteresis is limited to this share of that step.
constexpr double kMostHysteresisShare = 0.25;
/// For those two shares, a step that is wider than a whole tone counts as a whole tone.
constexpr double kWidestStepCents = 200;

}  // namespace

NoteGrid::NoteGrid(std::vector<double> degrees_cents, double period_cents) {
  const auto degrees = static_cast<double>(degrees_cents.size());
  if (degrees_cents.empty() || !(period_cents * kMaxNotesPerOctave >= 1200 * degrees) ||
      period_cents < 1) {
    throw std::invalid_argument(
        "the period is too small to build a grid from: it must be 1 cent or more, with at most "
        "8192 notes to the octave");
  }
  for (double& degree : degrees_cents) {
    degree = std::fmod(degree, period_cents);
    if (degree < 0) degree += period_cents;
  }
  std::sort(degrees_cents.begin(), degrees_cents.end());
  lay_out(degrees_cents, period_cents);
  notes_.shrink_to_fit();
}

void NoteGrid::lay_out(std::span<const double> degrees_cents, double period_cents) {
  static std::atomic<std::uint64_t> layouts_made;
  layout_ = ++layouts_made;
  notes_.clear();
  const int periods =
      period_cents > 0 ? static_cast<int>(std::ceil(kReachCents / period_cents)) : 0;
  double last = -std::numeric_limits<double>::infinity();
  for (int period = -periods; period <= periods; ++period) {
    for (const double degree : degrees_cents) {
      const double cents = period * period_cents + degree;
      if (std::abs(cents) > 2 * kReachCents || cents - last < kSameNoteCents) continue;
      const double step_octaves = std::min(cents - last, kWidestStepCents) / 1200;
      notes_.push_back(
          {.ratio = std::exp2(cents / 1200),
           .lower_bound = std::exp2((cents + last) / 2400),
           .tie = static_cast<float>(std::exp2(kTieShare * step_octaves)),
           .most_hysteresis = static_cast<float>(std::exp2(kMostHysteresisShare * step_octaves))});
      last = cents;
    }
  }
  notes_.push_back({.ratio = 0, .lower_bound = std::numeric_limits<double>::infinity()});
}

NoteGrid::NoteGrid(NoteSet notes) {
  lay_out(notes);
  notes_.shrink_to_fit();
}

void NoteGrid::lay_out(NoteSet notes) {
  std::array<double, 12> cents{};
  std::size_t count = 0;
  for (int semitone = 0; semitone < 12; ++semitone) {
    if ((notes >> semitone & 1) != 0) cents[count++] = 100.0 * semitone;
  }
  lay_out(std::span(cents).first(count), 1200);
}

std::span<const NoteGrid> NoteGrid::of_scales() {
  static const auto grids = [] {
    std::vector<NoteGrid> all;
    all.reserve(kScales.size());
    for (const Scale& each : kScales) all.emplace_back(each.notes);
    return all;
  }();
  return grids;
}

int NoteGrid::search(double ratio) const {
  const auto above =
      std::upper_bound(notes_.begin() + 1, notes_.end() - 1, ratio,
                       [](double r, const Note& note) { return r < note.lower_bound; });
  return static_cast<int>(above - notes_.begin()) - 1;
}

double root_hz(int root, double a4_hz) {
  return a4_hz * ratio_of(root - 9);
}

}  // namespace hpshift
