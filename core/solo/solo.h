#pragma once

namespace hpshift {

/// Decides whether one voice has the stream to itself. That lasts through its consonants and its
/// pauses, so each step's sign only raises or lowers a confidence.
class Solo {
 public:
  enum class Sign { kLoneVoice, kDoubtful, kNoise, kChord };

  explicit Solo(double step_seconds) : step_seconds_(step_seconds) {}

  void reset() noexcept { *this = Solo(step_seconds_); }
  void weigh(Sign sign) noexcept;

  bool holds() const { return holds_; }

 private:
  double step_seconds_;
  double confidence_ = 0;
  bool holds_ = false;
};

}  // namespace hpshift
