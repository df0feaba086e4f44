// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <memory>
#include <optional>
#include <random>
#include <vector>

#include "solo/jump_finder.h"
#include "support/numbers.h"
#include "support/sample_queue.h"

namespace hpshift {

/// The mean power of `frames` frames from about `place` on, summed over the channels.
float power_at(const SampleQueue& input, double place, std::size_t frames);

/// Changes the pitch or the tempo of one voice in the time domain. The input and a Request go in,
/// and one block of output comes out.
///
/// It works like a tape head that moves at its own speed. Each block stands for a *position* in the
/// input. To raise the pitch the head reads faster than that position advances, so it drifts ahead
/// of it. When this *read offset* has grown to about a period, the head crossfades to a place one
/// period earlier. That is a *splice*, and a periodic sound does not show it. If the period is
/// unknown, JumpFinder chooses the place, as in WSOLA.
///
/// To keep the formants, the head reads at the speed that they need, and the pitch is made by a
/// splice between each two glottal pulses. That is PSOLA (Moulines and Charpentier, 1990), and each
/// period of its output is called a *grain*.
class Splicer {
 public:
  /// The largest factor by which the pitch or the formants can be raised or lowered.
  static constexpr double kMostRatio = 4;
  /// How far the splicer may read back from the position. At the lowest ratio a grain lasts four
  /// periods, is read for the length of two grains, and may start one period back. The longest
  /// period is 20 ms.
  static constexpr double kHistorySeconds = (2 * kMostRatio + 1) / 50;
  static double within_reach(double ratio) { return bounded(ratio, 1 / kMostRatio, kMostRatio); }

  /// What one block is to be.
  struct Request {
    /// The place in the source, in frames, that the start of the block stands for.
    double position;
    /// How far that position advances for each frame of output.
    double tempo;
    /// The factor for the pitch.
    double ratio;
    /// How far the reading advances for each frame of output, which is the factor for the formants.
    /// If it differs from the ratio, the sound is played in grains.
    double speed;
    /// The period of the sound. If it is 0, each jump is found by comparing waveforms, and the
    /// ratio has to equal the speed.
    double period_frames;
    /// Nothing is to change, so the read offset goes back to 0, and the sound passes untouched.
    bool returns_to_position = false;
    /// At an attack, the reading catches up with the position at once, by short jumps, so that the
    /// attack is on time. This is for input that cannot be looked ahead at.
    bool catches_attacks = false;
    /// The voice is tuned to a note, so its exact pitch matters more than the shape of its grains.
    bool stays_in_tune = false;
  };

  /// Whether a Request may have a period of 0. Comparing waveforms takes memory.
  enum class Periods { kAlwaysKnown, kMayBeUnknown };

  /// `block_frames` is a multiple of four.
  Splicer(std::size_t rows, std::size_t block_frames, double rate,
          Periods periods = Periods::kMayBeUnknown);

  void reset() noexcept;
  /// Fills a block in each row of `output`, from the same row of `source`. It never reads outside
  /// the source, whatever the request asks for.
  void play(const SampleQueue& source, Request request, Planes& output) noexcept;

  /// How far ahead of the position the splicer is reading. It is negative if it lags.
  double read_offset_frames() const { return read_offset_; }
  /// True while the output is simply the input.
  bool rests() const { return read_offset_ == 0 && splice_left_ == 0 && !has_dc_; }

 private:
  struct Filters;

  void keep_up_with_attacks(const SampleQueue& source, const Request& request);
  void consider_a_jump(const SampleQueue& source, const Request& request);
  void start_matched_jump(const SampleQueue& source, const Request& request, double excess);
  void start_splice(double read_offset, double fade_frames, float similarity);
  double longest_jump(const Request& request) const;
  void start_grain(const SampleQueue& source, const Request& request);
  double read(const SampleQueue& source, const Request& request, double read_offset,
              std::size_t frames, Planes& output) const;
  void fade(std::size_t frames);
  void remove_dc(float step, Planes& output);

  std::size_t block_frames_;
  double rate_;
  double least_fade_frames_;
  double attack_jump_frames_;
  /// The coefficient of the one-pole smoother for `recent_power_`.
  double recent_step_;
  std::shared_ptr<const Filters> filters_;
  std::optional<JumpFinder> finder_;
  /// Chooses how far back hiss is repeated from.
  std::minstd_rand random_;
  /// The samples from the place that is being read.
  Planes new_reading_;
  /// During a splice, the samples from the place that is being left.
  Planes old_reading_;
  /// The DC level of each row. It is not 0 if grains are cut shorter than a period.
  std::vector<float> dc_levels_;
  bool has_dc_ = false;

  /// How many frames the source reaches beyond the end of the block.
  double input_ahead_ = 0;
  /// The mean power of the input before this block, against which an attack stands out.
  double recent_power_ = 0;
  double since_attack_frames_ = HUGE_VAL;
  double read_offset_ = 0;
  /// During a splice, the read offset of the place that is being left.
  double old_read_offset_ = 0;
  /// The length of the splice that is under way.
  std::size_t splice_frames_ = 0;
  /// How much of that splice is still to play. It is 0 between splices.
  std::size_t splice_left_ = 0;
  /// The length of each of the two fades. The old reading fades out from the start of the splice,
  /// and the new one fades in up to the splice's end. The fades are as long as the splice, except
  /// in a grain that lowers the pitch.
  double fade_frames_ = 0;
  /// The correlation of the two waveforms that are being crossfaded.
  float similarity_ = 1;
  /// The share of the fade, at either end, over which its corner is rounded.
  float corner_share_ = 0.5F;
  /// The length of the last jump that was found by comparing waveforms.
  double last_jump_ = 0;
  /// How many grains have been played in a row.
  std::size_t grains_ = 0;
  /// Grains are whole frames long. This fraction of a frame is carried over to the next one.
  double grain_remainder_ = 0;
};

}  // namespace hpshift
