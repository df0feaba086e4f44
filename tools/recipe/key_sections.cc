// SPDX-License-Identifier: GPL-2.0-or-later

#include "recipe/key_sections.h"

#include <algorithm>

namespace hpshift::tool {
namespace {

/// A change of key is accepted only if it brings at least this much more singing into the scale.
constexpr double kChangeCostSeconds = 2;
/// Pitches are counted from a C ten octaves below the reference C, so that all are positive.
constexpr double kLowCDivisor = 1024;

/// How strongly a pitch speaks against the major scale on `root`. It is 0 if the nearest semitone
/// is in the scale. Otherwise it goes from 1, exactly on that semitone, to 0, midway to the next.
double out_of_scale_cost(double semitones, std::size_t root) {
  const auto degree =
      static_cast<int>((std::lround(semitones) + 12 - static_cast<long>(root)) % 12);
  return (kMajorNotes & note_set({degree})) != 0 ? 0 : square(std::cos(kPi * semitones));
}

}  // namespace

void KeySectionFinder::listen(const Findings& found, double start_seconds, double hop_seconds,
                              double a4_hz) {
  if (!found.voices.empty() && found.voices[0].hz > 0) {
    sung_hops_.push_back(
        {.start_seconds = std::max(start_seconds, 0.0),
         .seconds = hop_seconds,
         .semitones = semitones_in(found.voices[0].hz * kLowCDivisor / root_hz(0, a4_hz))});
  }
}

/// The Viterbi search. Returns the scale of each sung hop, as the root of a major scale. A minor
/// key has the notes of its relative major, so twelve states are enough.
std::vector<std::size_t> KeySectionFinder::best_scales() const {
  std::array<double, 12> costs{};
  const auto cheapest = [&] {
    return static_cast<std::size_t>(std::ranges::min_element(costs) - costs.begin());
  };
  std::vector<std::array<std::uint8_t, 12>> came_from(sung_hops_.size());
  for (std::size_t i = 0; i < sung_hops_.size(); ++i) {
    const std::size_t best = cheapest();
    const double cost_of_change = costs[best] + kChangeCostSeconds;
    for (std::size_t root = 0; root < 12; ++root) {
      // A tie counts as a change here, so that of equally good moments to change the latest is
      // taken. That is the first note outside the old scale.
      came_from[i][root] = static_cast<std::uint8_t>(costs[root] < cost_of_change ? root : best);
      costs[root] = std::min(costs[root], cost_of_change) +
                    sung_hops_[i].seconds * out_of_scale_cost(sung_hops_[i].semitones, root);
    }
  }
  std::vector<std::size_t> roots(sung_hops_.size());
  for (std::size_t i = sung_hops_.size(), root = cheapest(); i-- > 0; root = came_from[i][root])
    roots[i] = root;
  return roots;
}

std::vector<KeySection> KeySectionFinder::sections() const {
  const std::vector<std::size_t> roots = best_scales();
  std::vector<KeySection> sections;
  for (std::size_t i = 0; i < sung_hops_.size();) {
    const std::size_t first = i;
    // The search gives only the set of notes. A KeyFinder names the key, major or minor.
    KeyFinder finder(KeyFinder::Scope::kPiece);
    for (; i < sung_hops_.size() && roots[i] == roots[first]; ++i) {
      finder.add_partial(sung_hops_[i].semitones, 1);
      finder.add_lone_voice(sung_hops_[i].semitones, 1);
      finder.finish_step(sung_hops_[i].seconds);
    }
    sections.push_back({.start_seconds = first == 0 ? 0 : sung_hops_[first].start_seconds,
                        .guess = finder.guess().value_or(KeyFinder::Guess{})});
  }
  return sections;
}

}  // namespace hpshift::tool
