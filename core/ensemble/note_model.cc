#include "ensemble/note_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "support/numbers.h"

namespace hpshift {
namespace {

using simd::kernels;

constexpr double kModelTopHz = 6000;
/// A cell is a bin, or this share of its frequency.
constexpr double kCellShare = 0.008;
/// The knots of the noise lie this far apart, above this frequency.
constexpr double kKnotOctaves = 0.75;
constexpr double kKnotHz = 60;
/// A harmonic is a bell whose deviation is this many bins, or this share of its frequency.
constexpr double kToothBins = 1.05;
constexpr double kToothShare = 0.003;

/// More rounds gain nothing that can be measured.
constexpr double kRoundsPerSecond = 140;
constexpr int kMostRounds = 12;
constexpr float kSeedShare = 0.01F;
/// A note with less than this share of the spectrum takes part only in the first round.
constexpr float kSilentShare = 3e-4F;
/// A lead is favoured by this much, or the semitones on either side of it would share it out.
constexpr float kLeadFavour = 1.2F;

/// Harmonic h is expected to weigh h to the power of minus this. That counts as much as all that
/// has been heard of the note, and a share of all that has been heard of the piece.
constexpr float kSlope = 0.85F;
constexpr float kLeadSlope = 0.25F;
constexpr float kPieceShare = 0.002F;
constexpr double kLearningSeconds = 8;
/// That is so slow that the notes can take turns, each in one hop of this many.
constexpr std::size_t kHopsPerLesson = 4;
/// The harmonics of a singer change with every vowel. So a lead learns far quicker, and what is
/// expected of it counts less.
constexpr double kLeadLearningSeconds = 0.13;
constexpr float kLeadPriorShare = 0.3F;

/// A note whose name has less than this share of the piece is taken for the overtones of others.
/// Without that, a piece in minor would be heard to have major thirds, and be changed.
constexpr float kUnusedShare = 0.018F;
constexpr double kUsageSeconds = 5;

/// A share within this of 0 or 1 is rounded there.
constexpr float kCutShare = 0.02F;
constexpr float kNothing = 1e-12F;

}  // namespace

NoteModel::NoteModel(double bin_hz, std::size_t bins, double hop_seconds)
    : bin_hz_(bin_hz),
      rounds_(std::clamp(nearest_whole(kRoundsPerSecond * hop_seconds), 1, kMostRounds)),
      heard_step_(smoothing(hop_seconds, kLearningSeconds)),
      learning_step_(smoothing(kHopsPerLesson * hop_seconds, kLearningSeconds)),
      lead_learning_step_(smoothing(hop_seconds, kLeadLearningSeconds)),
      usage_step_(smoothing(hop_seconds, kUsageSeconds)),
      cell_of_bin_(std::min(bins, static_cast<std::size_t>(kModelTopHz / bin_hz) + 1)),
      cells_(static_cast<std::size_t>(cell_of(static_cast<double>(cell_of_bin_.size()) * bin_hz)) +
             Tooth::kCells),
      below_(cells_),
      above_(cells_),
      spectrum_(cells_),
      model_(cells_),
      picked_(cells_),
      owners_(cells_),
      shares_(cell_of_bin_.size()) {
  for (std::size_t h = 0; h < kHarmonics; ++h) {
    expected_[0].at(h) = std::pow(static_cast<float>(h + 1), -kSlope);
    expected_[1].at(h) = std::pow(static_cast<float>(h + 1), -kLeadSlope);
  }
  for (std::size_t k = 0; k < cell_of_bin_.size(); ++k)
    cell_of_bin_[k] = static_cast<float>(cell_of(static_cast<double>(k) * bin_hz));
  place_knots();
  for (std::size_t n = 0; n < kNotes; ++n) {
    const double lowest_hz = n < kSemitones ? hz_of(n, -0.5) : 1;
    first_teeth_.at(n + 1) =
        first_teeth_.at(n) +
        std::min(kHarmonics, static_cast<std::size_t>(kModelTopHz / lowest_hz));
  }
  teeth_.resize(first_teeth_.back());
  teeth_heard_.resize(teeth_.size());
}

void NoteModel::place_knots() {
  std::vector<float> widths(cells_);
  std::vector<double> places(cells_);
  for (std::size_t k = 0; k < cell_of_bin_.size(); ++k) {
    const auto cell = static_cast<std::size_t>(cell_of_bin_[k]);
    const float part = cell_of_bin_[k] - std::floor(cell_of_bin_[k]);
    widths[cell] += 1 - part;
    widths[cell + 1] += part;
    places[cell] = places[cell + 1] =
        std::log2(1 + static_cast<double>(k) * bin_hz_ / kKnotHz) / kKnotOctaves;
  }
  knots_.assign(static_cast<std::size_t>(std::ranges::max(places)) + 2,
                {.first_cell = cells_, .width = kNothing});
  for (std::size_t c = 0, reached = 0; c < cells_; ++c) {
    if (widths[c] == 0) continue;
    const auto knot = static_cast<std::size_t>(places[c]);
    while (reached <= knot) knots_[reached++].first_cell = c;
    above_[c] = widths[c] * static_cast<float>(places[c] - std::floor(places[c]));
    below_[c] = widths[c] - above_[c];
    knots_[knot].width += below_[c];
    knots_[knot + 1].width += above_[c];
  }
}

double NoteModel::hz_of(std::size_t semitone, double detuning) {
  return 440 * ratio_of(static_cast<double>(semitone) + kLowestNote - 69 + detuning);
}

double NoteModel::cell_of(double hz) const {
  const double bins = hz / bin_hz_;
  return bins * kCellShare < 1 ? bins : (1 + std::log(bins * kCellShare)) / kCellShare;
}

void NoteModel::reset() noexcept {
  notes_ = {};
  heard_ = 0;
  hops_ = 0;
  for (Knot& knot : knots_) knot.level = 0;
  std::ranges::fill(teeth_heard_, 0.0F);
}

void NoteModel::place(std::size_t note, double hz, float spread) noexcept {
  const double top_hz = static_cast<double>(cell_of_bin_.size() - 1) * bin_hz_;
  notes_[note].teeth = hz < 2 * bin_hz_ ? 0
                                        : std::min(first_teeth_[note + 1] - first_teeth_[note],
                                                   static_cast<std::size_t>(top_hz / hz));
  double tooth_hz = 0;
  for (Tooth& tooth : teeth(note)) {
    tooth_hz += hz;
    const double centre = cell_of(tooth_hz);
    const double cell_hz = std::max<double>(bin_hz_, kCellShare * tooth_hz);
    // Pooling widens it.
    const double variance =
        square(std::max<double>(kToothBins * bin_hz_, (kToothShare + spread) * tooth_hz) /
               cell_hz) +
        (1 - bin_hz_ / cell_hz) / 6;
    tooth.first_cell = static_cast<std::uint32_t>(centre) - 1;
    float sum = 0;
    for (std::size_t c = 0; c < Tooth::kCells; ++c)
      sum += tooth.shape[c] = std::exp(static_cast<float>(
          -square(static_cast<double>(tooth.first_cell + c) - centre) / (2 * variance)));
    for (float& share : tooth.shape) share /= sum;
  }
  weigh(note);
}

void NoteModel::weigh(std::size_t note) {
  const std::span<Tooth> all = teeth(note);
  const float* expected = expected_[note < kSemitones ? 0 : 1].data();
  const float* each = teeth_heard_.data() + first_teeth_[note];
  const float heard = std::reduce(each, each + all.size());
  const float prior =
      (note < kSemitones ? 1 : kLeadPriorShare) * heard + kPieceShare * heard_ + kNothing;
  const float per_expected = prior / std::reduce(expected, expected + all.size(), kNothing);
  const float per_heard = 1 / (heard + prior);
  for (std::size_t h = 0; h < all.size(); ++h)
    all[h].weight = (each[h] + per_expected * expected[h]) * per_heard;
}

void NoteModel::fit(std::span<const float> power) noexcept {
  std::ranges::fill(spectrum_, 0.0F);
  for (std::size_t k = 0; k < cell_of_bin_.size(); ++k) {
    const auto cell = static_cast<std::size_t>(static_cast<int>(cell_of_bin_[k]));
    const float amplitude = std::sqrt(power[k]);
    const float above = amplitude * (cell_of_bin_[k] - static_cast<float>(cell));
    spectrum_[cell] += amplitude - above;
    spectrum_[cell + 1] += above;
  }
  // A level that has gone to 0 could never come back.
  for (std::size_t n = 0; n < kNotes; ++n) {
    for (const Tooth& tooth : teeth(n))
      notes_[n].level += kSeedShare * tooth.weight *
                         (spectrum_[tooth.first_cell + 1] + spectrum_[tooth.first_cell + 2]);
  }
  const float sum = std::reduce(spectrum_.begin(), spectrum_.end());
  for (Knot& knot : knots_)
    knot.level += kSeedShare * sum / static_cast<float>(10 * cell_of_bin_.size());
  for (int round = 0; round < rounds_; ++round) improve(round == 0 ? 0 : kSilentShare * sum);
  heard_ += heard_step_ * (sum - heard_);

  float total = kNothing;
  for (const Note& note : notes_) total += note.level;
  for (Note& note : notes_) note.usage += usage_step_ * (square(note.level / total) - note.usage);
  for (std::size_t n = hops_++ % kHopsPerLesson; n < kSemitones; n += kHopsPerLesson)
    learn(n, learning_step_);
  for (std::size_t n = kSemitones; n < kNotes; ++n) learn(n, lead_learning_step_);
}

void NoteModel::draw_noise(float* cells) const {
  for (std::size_t j = 0; j + 1 < knots_.size(); ++j) {
    const float below = knots_[j].level;
    const float above = knots_[j + 1].level;
    for (std::size_t c = knots_[j].first_cell; c < knots_[j + 1].first_cell; ++c)
      cells[c] = kNothing + below * below_[c] + above * above_[c];
  }
}

/// Each level is multiplied by the mean, over what it covers, of the spectrum over the model. Those
/// ratios are left in `model_`.
void NoteModel::improve(float least_level) {
  draw_noise(model_.data());
  for (std::size_t n = 0; n < kNotes; ++n) {
    if (notes_[n].level >= least_level)
      kernels().add_teeth(teeth(n), notes_[n].level, model_.data());
  }
  for (std::size_t c = 0; c < cells_; ++c) model_[c] = spectrum_[c] / model_[c];

  for (std::size_t n = 0; n < kNotes; ++n) {
    if (notes_[n].level < least_level) continue;
    const float gain = kernels().dot_teeth(teeth(n), model_.data());
    notes_[n].level *= n < kSemitones ? gain : kLeadFavour * gain;
  }
  improve_noise();
}

void NoteModel::improve_noise() {
  float from_below = 0;
  for (std::size_t j = 0; j < knots_.size(); ++j) {
    const std::size_t first = knots_[j].first_cell;
    const std::size_t end = j + 1 < knots_.size() ? knots_[j + 1].first_cell : first;
    const auto sum_with = [&](const std::vector<float>& parts) {
      return std::transform_reduce(model_.data() + first, model_.data() + end, parts.data() + first,
                                   0.0F);
    };
    knots_[j].level *=
        (std::exchange(from_below, sum_with(above_)) + sum_with(below_)) / knots_[j].width;
  }
}

void NoteModel::learn(std::size_t note, float step) {
  float* heard = teeth_heard_.data() + first_teeth_[note];
  for (const Tooth& tooth : teeth(note)) {
    const float ratio = std::transform_reduce(tooth.shape.begin(), tooth.shape.end(),
                                              &model_[tooth.first_cell], 0.0F);
    *heard += step * (notes_[note].level * tooth.weight * ratio - *heard);
    ++heard;
  }
  weigh(note);
}

void NoteModel::divide(const std::array<bool, kNotes>& picked) noexcept {
  draw_noise(model_.data());
  std::ranges::fill(picked_, 0.0F);
  std::ranges::fill(owners_, static_cast<std::int32_t>(kNotes));
  std::array<float, 12> usage{};
  for (std::size_t n = 0; n < kSemitones; ++n) usage.at(n % 12) += notes_[n].usage;
  const float unused = kUnusedShare * std::reduce(usage.begin(), usage.end(), kNothing);
  for (std::size_t n = 0; n < kNotes; ++n) {
    const float sure = !picked[n] ? 0 : n < kSemitones ? smoothstep(usage.at(n % 12) / unused) : 1;
    if (sure < 1) kernels().add_teeth(teeth(n), (1 - sure) * notes_[n].level, model_.data());
    if (sure == 0) continue;
    kernels().add_teeth(teeth(n), sure * notes_[n].level, picked_.data());
    kernels().claim_cells(teeth(n), notes_[n].level, static_cast<std::int32_t>(n), owners_.data());
  }
  for (std::size_t c = 0; c < cells_; ++c) {
    // A little steeper than by power.
    const float ratio = std::min(picked_[c] / model_[c], 1e6F);
    const float odds = square(ratio) * std::sqrt(ratio);
    picked_[c] = std::clamp((odds / (1 + odds) - kCutShare) / (1 - 2 * kCutShare), 0.0F, 1.0F);
  }
  for (std::size_t k = 0; k < shares_.size(); ++k) {
    const auto cell = static_cast<std::size_t>(static_cast<int>(cell_of_bin_[k]));
    shares_[k] = picked_[cell] +
                 (cell_of_bin_[k] - static_cast<float>(cell)) * (picked_[cell + 1] - picked_[cell]);
  }
}

}  // namespace hpshift
