// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>
#include <vector>

#include "engine/guide.h"
#include "engine/voice.h"
#include "voices/ensemble_detector.h"
#include "voices/harmonic_network.h"

namespace hpshift {

/// Attributes a share of a partial's power to one fundamental.
struct Attribution {
  /// Fundamentals are numbered. A number below this is a MIDI note, and stands for a weak note that
  /// is not followed as a voice, but taken to lie on that semitone. The voices are numbered from
  /// here on.
  static constexpr std::size_t kFirstVoice = 128;
  /// How many such numbers there are.
  static constexpr std::size_t kFundamentals = kFirstVoice + kMostVoices;

  std::uint32_t fundamental = 0;
  float share = 0;
};

/// The largest attributions of one partial, in descending order of their shares. What they leave of
/// its power is noise.
using Attributions = std::array<Attribution, 4>;

/// The notes that sound in one hop, and which partials belong to them.
struct Voices {
  /// The voices, beginning with the one that has the most votes.
  std::span<const Voice> all{};
  /// The attributions of each partial.
  std::span<const Attributions> attributions{};
  /// Whether notes are sounding, from 0 to 1. It is 1 while there are voices and for a while after,
  /// and 0 in noise or in drums alone.
  float activity = 0;
  /// If the input is an ensemble, how far its semitones lie above those of A = 440 Hz; see
  /// EnsembleDetector.
  std::optional<double> tuning_offset{};
};

/// The multiple-pitch estimator of both engines. The partials of a hop go in, and Voices come out.
///
/// HarmonicNetwork says which harmonic each partial may be. A partial that may be harmonic h votes
/// for a fundamental at 1 / h of its frequency, and the peaks in the histogram of those votes are
/// the voices. That is Schroeder's histogram of subharmonics (1968), with the network's shares as
/// the weights.
class VoiceFinder {
 public:
  /// `capacity` is the most partials that a hop can have.
  VoiceFinder(std::size_t capacity, Resolution resolution);

  void reset() noexcept;
  /// Finds nothing unless the guide keeps notes whole. The result is valid until the next call.
  Voices find(std::span<const Partial> partials, const Guide& guide) noexcept;

  /// The voices of the last hop.
  std::span<const Voice> voices() const { return voices_; }

 private:
  /// One partial's vote for one fundamental.
  struct Vote {
    /// The pitch of the fundamental, as a MIDI number with a fraction.
    double semitones;
    /// The index of the partial that votes.
    std::uint32_t partial;
    /// At first for the nearest semitone, and for a voice once that has taken the vote.
    Attribution attribution;
    /// The attributed share of the partial's power.
    float power;
    /// The same share of the square root of the partial's amplitude. That compression lets weak
    /// harmonics count.
    float weight;
  };

  void collect_votes(std::span<const Partial> partials);
  void suppress_rare_pitch_classes();
  EnsembleDetector::VoteTotals pick_voices(std::span<const Partial> partials,
                                           std::size_t most_voices);
  Voice make_voice(std::span<const Partial> partials, float power, float dominance,
                   EnsembleDetector::VoteTotals& totals);
  void attribute_partials(std::span<const Partial> partials);

  double hop_seconds_;
  HarmonicNetwork network_;
  /// How far each harmonic lies above its fundamental.
  std::array<double, HarmonicNetwork::Shares{}.size()> harmonic_semitones_{};
  std::vector<Vote> votes_;
  /// The votes for the pitch that is being considered as the next voice.
  std::vector<Vote*> candidate_votes_;
  /// How strongly each pitch class has been voted for in the last seconds.
  std::array<float, 12> pitch_class_usage_{};
  EnsembleDetector ensemble_;
  std::vector<Voice> voices_;
  std::vector<Attributions> attributions_;
  /// Ramps up while there are voices and down while there are none. Voices::activity is a steeper
  /// function of it.
  double activity_ = 0;
  /// `activity_` has reached 1 since it was last 0.
  bool was_fully_active_ = false;
};

}  // namespace hpshift
