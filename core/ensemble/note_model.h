#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace hpshift {

/// Explains a spectrum as a sum of notes and of broad noise, all at once. It is a non-negative
/// factorisation by Kullback and Leibler's measure, which goes on from the last frame's answer.
///
/// There is a note for each semitone, and a few that are placed anew in each frame, for voices that
/// slide. Each learns the weights of its harmonics from the piece. The spectrum is pooled in cells,
/// which are bins at first and sevenths of a semitone further up.
class NoteModel {
 public:
  static constexpr int kLowestNote = 28;
  static constexpr std::size_t kSemitones = 69;
  static constexpr std::size_t kLeads = 2;
  /// The leads come after the semitones.
  static constexpr std::size_t kNotes = kSemitones + kLeads;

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
  /// The picked note that has most of a bin.
  std::size_t owner(std::size_t bin) const {
    return owners_[static_cast<std::size_t>(cell_of_bin_[bin] + 0.5F)];
  }

 private:
  static constexpr std::size_t kHarmonics = 24;
  static constexpr std::size_t kToothCells = 4;

  /// One harmonic.
  struct Tooth {
    float mean_of(const std::vector<float>& cells) const {
      const float* x = &cells[first_cell];
      return (shape[0] * x[0] + shape[2] * x[2]) + (shape[1] * x[1] + shape[3] * x[3]);
    }

    std::array<float, kToothCells> shape;
    std::uint32_t first_cell;
    /// Its share of the note, and how much of it has been heard lately.
    float weight;
    float heard;
  };
  struct Note {
    std::size_t teeth = 0;
    float level = 0;
    /// How much of the piece it has lately been.
    float usage = 0;
  };

  double cell_of(double hz) const;
  std::span<Tooth> teeth(std::size_t note) {
    return {&teeth_[note * kHarmonics], notes_[note].teeth};
  }
  void weigh(std::size_t note);
  void draw_noise(float* cells) const;
  void draw(std::size_t note, float level, float* cells);
  void improve();
  void learn();

  double bin_hz_;
  float learning_step_;
  float usage_step_;
  /// The weights of the harmonics: of a semitone, and of a lead.
  std::array<std::array<float, kHarmonics>, 2> expected_{};
  std::vector<float> cell_of_bin_;
  std::size_t cells_;
  /// The noise is a line through a few knots. For each cell, its place among those.
  std::vector<float> knot_of_cell_;
  std::vector<float> cell_widths_;
  std::vector<float> noise_;
  std::vector<float> noise_sums_;
  std::vector<float> noise_gains_;

  std::array<Note, kNotes> notes_{};
  std::vector<Tooth> teeth_;
  float heard_ = 0;

  std::vector<float> spectrum_;
  std::vector<float> model_;
  std::vector<float> picked_;
  std::vector<float> most_;
  std::vector<std::uint8_t> owners_;
  std::vector<float> shares_;
};

}  // namespace hpshift
