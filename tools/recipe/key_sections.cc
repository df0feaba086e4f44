// SPDX-License-Identifier: GPL-2.0-or-later

#include "recipe/key_sections.h"

#include <algorithm>

namespace hpshift::tool {
namespace {

/// A change of key is believed if it brings this much more singing into the scale.
constexpr double kChangeCostSeconds = 2;
/// Pitches count from a C ten octaves down, so that all are positive.
constexpr double kLowCDivisor = 1024;

/// How much a pitch speaks against the major scale on this root: 1 on a note outside it, and 0 on a
/// note inside it or midway between two semitones.
double foreignness(double semitones, std::size_t root) {
  const auto degree =
      static_cast<int>((std::lround(semitones) + 12 - static_cast<long>(root)) % 12);
  return (kMajorNotes & note_set({degree})) != 0 ? 0 : square(std::cos(kPi * semitones));
}

}  // namespace

void KeySectionFinder::listen(const Findings& found, double start_seconds, double hop_seconds,
                              double a4_hz) {
  if (!found.voices.empty() && found.voices[0].hz > 0) {
    sung_.push_back(
        {.start_seconds = std::max(start_seconds, 0.0),
         .seconds = hop_seconds,
         .semitones = semitones_in(found.voices[0].hz * kLowCDivisor / root_hz(0, a4_hz))});
  }
}

/// For each sung hop, the root of the major scale that has its key's notes.
std::vector<std::size_t> KeySectionFinder::best_scales() const {
  std::array<double, 12> costs{};
  const auto cheapest = [&] {
    return static_cast<std::size_t>(std::ranges::min_element(costs) - costs.begin());
  };
  std::vector<std::array<std::uint8_t, 12>> came_from(sung_.size());
  for (std::size_t i = 0; i < sung_.size(); ++i) {
    const std::size_t best = cheapest();
    const double cost_of_change = costs[best] + kChangeCostSeconds;
    for (std::size_t root = 0; root < 12; ++root) {
      // Of equally good moments to change at, the latest is taken: the first foreign note.
      came_from[i][root] = static_cast<std::uint8_t>(costs[root] < cost_of_change ? root : best);
      costs[root] = std::min(costs[root], cost_of_change) +
                    sung_[i].seconds * foreignness(sung_[i].semitones, root);
    }
  }
  std::vector<std::size_t> roots(sung_.size());
  for (std::size_t i = sung_.size(), root = cheapest(); i-- > 0; root = came_from[i][root])
    roots[i] = root;
  return roots;
}

std::vector<KeySection> KeySectionFinder::sections() const {
  const std::vector<std::size_t> roots = best_scales();
  std::vector<KeySection> sections;
  for (std::size_t i = 0; i < sung_.size();) {
    const std::size_t first = i;
    KeyFinder finder(KeyFinder::Scope::kPiece);
    for (; i < sung_.size() && roots[i] == roots[first]; ++i) {
      finder.hear(sung_[i].semitones, 1);
      finder.hear_alone(sung_[i].semitones, 1);
      finder.finish_step(sung_[i].seconds);
    }
    sections.push_back({.start_seconds = first == 0 ? 0 : sung_[first].start_seconds,
                        .guess = finder.guess().value_or(KeyFinder::Guess{})});
  }
  return sections;
}

}  // namespace hpshift::tool
