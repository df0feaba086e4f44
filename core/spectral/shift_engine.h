#pragma once

#include "effect/engine.h"
#include "spectral/analysis/onset_detector.h"
#include "spectral/vocoder.h"

namespace hpshift {

/// The vocoder at the speed of the input: each hop in gives a hop out.
class ShiftEngine final : public Engine {
 public:
  ShiftEngine(StftShape shape, Format format)
      : shape_(shape),
        onsets_(format.rate, shape.hop(), 2 * shape.size),
        vocoder_(shape, format, false) {}

  static Timing timing(StftShape shape) {
    return {.hop = shape.hop(),
            .latency = shape.size - 1,
            .control_lag = shape.size / 2,
            .history = shape.size,
            .warm_up = 2 * shape.size,
            .burst = shape.hop()};
  }

  std::unique_ptr<Engine> clone() const override { return std::make_unique<ShiftEngine>(*this); }
  Frame reset(Frame first_input, Frame first_output) noexcept override {
    onsets_.reset(first_input);
    vocoder_.reset();
    return first_output - static_cast<Frame>(shape_.size - shape_.hop());
  }

  void process(const SampleQueue& input, const TimeMap& /*time*/, const Guide& guide,
               SampleQueue& output) noexcept override {
    const Frame first = input.end() - static_cast<Frame>(shape_.size);
    onsets_.scan(input);
    vocoder_.render(input, {first, first}, onsets_.onsets(), guide, output);
  }

  Findings findings() const noexcept override { return vocoder_.findings(); }

 private:
  StftShape shape_;
  OnsetDetector onsets_;
  Vocoder vocoder_;
};

}  // namespace hpshift
