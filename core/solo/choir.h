// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "solo/arranger.h"
#include "solo/harmony_part.h"
#include "solo/solo_voice.h"

namespace hpshift {

/// The harmony parts of a lone voice, and their mix with the lead. The input, its pitch track and
/// the lead's note go in, and the parts are added to the output.
///
/// The parts sing only while the voice has a pitch, and end within 25 ms of a vowel. Whatever share
/// of the power they take is taken from the lead. So the level stays that of the input, and a
/// consonant or a breath comes from the lead alone, and is heard once.
class Choir {
 public:
  /// The parts may be played up to `ahead_frames` ahead of the output that they are mixed into.
  Choir(Format format, std::size_t block_frames, std::size_t ahead_frames);

  /// The next block that is played belongs at `first` in the output.
  void reset(Frame first) noexcept;
  /// Plays the block that `lead` has just played, which stands for the input from `position` on.
  /// Unless the voice `is_alone`, the parts fade out.
  void play(const SampleQueue& input, const PitchTrack& track, const SoloVoice& lead,
            double position, const Guide& guide, bool is_alone) noexcept;
  /// Mixes the parts into `output`, which holds the lead, from `first` to its end.
  void mix_into(SampleQueue& output, Frame first) noexcept;

  /// All that the parts have sung has been mixed.
  bool is_silent() const { return sung_until_ <= mixed_until_; }

 private:
  /// A part with its place in the mix.
  struct Singer {
    HarmonyPart part;
    /// How far it lags behind the lead.
    Frame delay_frames;
    /// Its share of the power while it is fully present, and its place from -1 (left) to 1 (right).
    /// Both follow the settings smoothly.
    float share = 0;
    float pan = 0;
    /// Its gain in the left and the right channel at the end of the last block.
    std::array<float, 2> gains{};
    /// The share of the power that it took there, with its fade.
    float taken_share = 0;
  };

  void seat(const Guide::Parts& parts);
  void add_block(Singer& singer);

  double rate_;
  std::size_t channels_;
  Planes block_;
  float control_step_;
  Arranger arranger_;
  std::vector<Singer> singers_;
  /// The sum of the parts, each at its delay. A further row has their summed share of the power.
  SampleQueue pending_;

  /// Where the next block belongs in the output.
  Frame next_ = 0;
  Frame sung_until_ = 0;
  Frame mixed_until_ = 0;
};

}  // namespace hpshift
