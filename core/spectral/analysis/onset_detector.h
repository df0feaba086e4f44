// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <span>
#include <vector>

#include "support/sample_queue.h"

namespace hpshift {

/// The moment at which a hit or a new note begins.
struct Onset {
  /// The position in the stream, in samples.
  Frame frame;
  /// The energy of the signal's first difference in the onset's first blocks, and more if it comes
  /// out of near silence. It serves only to choose among onsets.
  float strength;
  /// The onset stands out only a little, as a drum does from a wall of guitars. A soft onset gets
  /// its attack extracted, but it gets no gate, and frames are not aligned with it.
  bool soft;
};

/// Onsets that lie closer together than this are steps in the rise of one hit.
inline constexpr double kSameHitSeconds = 0.02;

/// Finds onsets in the time domain. The input goes in, and a list of its recent onsets comes out.
///
/// It compares the energy of each block of about 1.5 ms with a peak follower of the blocks before.
/// It does that for the signal itself, which shows low hits, and for its first and second
/// differences, which act as high-pass filters and show hits that a bass would hide. A large rise
/// in any of the three is a hard onset. A smaller rise of the first difference, summed over four
/// blocks, is a soft one.
class OnsetDetector {
 public:
  /// Onsets stay in the list for `span_frames` samples. scan() is called every `hop_frames`.
  OnsetDetector(double rate, std::size_t hop_frames, std::size_t span_frames);

  /// Forgets everything. The next scan begins at sample `first`.
  void reset(Frame first) noexcept;

  /// Reads on to the end of the input.
  void scan(const SampleQueue& input) noexcept;

  /// The recent onsets, from the oldest to the newest.
  std::span<const Onset> onsets() const { return onsets_; }

 private:
  /// An attack may take this many blocks to rise. The peak followers lag by as many, so that an
  /// attack is not compared with its own beginning.
  static constexpr std::size_t kRiseBlocks = 3;

  /// A peak follower with an exponential decay, behind a short delay line.
  struct PeakFollower {
    std::array<float, kRiseBlocks> recent{};
    float peak = 0;
  };

  bool rises(PeakFollower& follower, float energy, float factor) const;
  void record(bool is_hard, bool is_soft, float strength);

  std::size_t block_frames_;
  Frame span_frames_;
  float peak_decay_;
  Frame scanned_ = 0;
  /// For the signal, its first difference and its second difference.
  std::array<PeakFollower, 3> followers_{};
  /// The energy of the first difference in each of the last blocks. `soft_follower_` follows their
  /// sum.
  std::array<float, kRiseBlocks + 1> slope_energies_{};
  PeakFollower soft_follower_;
  std::vector<Onset> onsets_;
};

}  // namespace hpshift
