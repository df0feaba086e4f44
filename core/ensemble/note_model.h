#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "simd/kernels.h"
#include "support/numbers.h"

namespace hpshift {

/// Explains a spectrum as a sum of notes and of broad noise, all at once. It is a non-negative
/// factorisation by Kullback and Leibler's measure, which goes on from the last frame's answer.
///
/// There is a note for each semitone, and a few that are placed anew in each frame, for leads. Each
/// learns the weights of its harmonics from the piece. The spectrum is pooled in cells, which are
/// bins at first and sevenths of a semitone further up.
class NoteModel {
 public:
  static constexpr int kLowestNote = 28;
  static constexpr std::size_t kSemitones = 69;
  static constexpr std::size_t kLeads = 2;
  /// The leads come after the semitones.
  static constexpr std::size_t kNotes = kSemitones + kLeads;

  /// With `detuning` in semitones.
  static double hz_of(std::size_t semitone, double detuning);

  NoteModel(double bin_hz, std::size_t bins, double hop_seconds);

  void reset() noexcept;

  /// `spread` is the share by which its pitch is unsure. At 0 Hz a note is silent.
  void place(std::size_t note, double hz, float spread = 0) noexcept;
  /// `power` is that of each bin.
  void fit(std::span<const float> power) noexcept;

  /// Sorts the notes in two: those that are `picked`, and the rest with the noise.
  void divide(const std::array<bool, kNotes>& picked) noexcept;
  /// The share of each bin that is of the picked notes. Above these bins there is none.
  std::span<const float> shares() const { return shares_; }
  /// The picked note that has most of a bin, or kNotes.
  std::size_t owner(std::size_t bin) const {
    return static_cast<std::size_t>(
        owners_[static_cast<std::size_t>(nearest_whole(cell_of_bin_[bin]))] & Tooth::kMarkBits);
  }

 private:
  static constexpr std::size_t kHarmonics = 24;

  /// One harmonic. Its weight is its share of the note.
  using Tooth = simd::Tooth;
  struct Note {
    std::size_t teeth = 0;
    float level = 0;
    /// How much of the piece it has lately been.
    float usage = 0;
  };

  double cell_of(double hz) const;
  std::span<Tooth> teeth(std::size_t note) {
    return {teeth_.data() + first_teeth_[note], notes_[note].teeth};
  }
  void place_knots();
  void weigh(std::size_t note);
  void draw_noise(float* cells) const;
  void improve_noise();
  void improve(float least_level);
  void learn(std::size_t note, float step);

  double bin_hz_;
  int rounds_;
  float heard_step_;
  float learning_step_;
  float lead_learning_step_;
  float usage_step_;
  /// The weights of the harmonics: of a semitone, and of a lead.
  std::array<std::array<float, kHarmonics>, 2> expected_{};
  std::vector<float> cell_of_bin_;
  std::size_t cells_;
  /// The noise is a line through a few knots.
  struct Knot {
    /// The cells from here to the next knot's lie between the two.
    std::size_t first_cell = 0;
    float level = 0;
    /// Its part of all cells together.
    float width = 0;
  };
  std::vector<Knot> knots_;
  /// For each cell, how many bins of it go with the knot below, and with the one above.
  std::vector<float> below_;
  std::vector<float> above_;

  std::array<Note, kNotes> notes_{};
  /// High notes have room for fewer.
  std::array<std::size_t, kNotes + 1> first_teeth_{};
  std::vector<Tooth> teeth_;
  /// How much has lately been heard of each tooth, and of all.
  std::vector<float> teeth_heard_;
  float heard_ = 0;
  std::size_t hops_ = 0;

  std::vector<float> spectrum_;
  std::vector<float> model_;
  std::vector<float> picked_;
  /// For each cell, the greatest claim of a note, which is marked with that note.
  std::vector<std::int32_t> owners_;
  std::vector<float> shares_;
};

}  // namespace hpshift
