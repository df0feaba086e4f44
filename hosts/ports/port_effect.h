// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "ports/controls.h"
#include "ports/meters.h"
#include "stream/fixed_delay.h"

namespace hpshift {

/// The effect as a plugin host drives it: through numbered ports. Only the constructor allocates or
/// locks.
///
/// The ports are the audio inputs, the audio outputs, the latency, the controls, the meters, and
/// the controls that are newer than those.
class PortEffect {
 public:
  /// Null if the rate cannot be used, or there is no memory. The face has to outlive it.
  static std::unique_ptr<PortEffect> make(Format format, const Face& face) noexcept;
  PortEffect(Format format, const Face& face);

  static constexpr std::size_t latency_port(std::size_t channels) { return 2 * channels; }
  static constexpr std::size_t first_control_port(std::size_t channels) { return 2 * channels + 1; }
  std::size_t control_port(std::size_t control) const {
    const bool is_newer = control >= face_.controls_before_meters();
    return first_control_port(channels_) + control + (is_newer ? kMeters.size() : 0);
  }
  std::size_t meter_port(std::size_t meter) const {
    return first_control_port(channels_) + face_.controls_before_meters() + meter;
  }

  /// A control that is not connected has its default.
  void connect(std::size_t port, float* data) noexcept;
  void reset() noexcept;
  /// For a frame of the next run().
  void midi(std::span<const std::uint8_t> message, Frame offset) noexcept;
  /// Outputs may be the same memory as inputs.
  void run(std::size_t frames) noexcept;

 private:
  void read_controls();
  double heard_note() const;
  void show_meters();

  const Face& face_;
  std::size_t channels_;
  std::vector<float*> ports_;
  std::vector<float> last_values_;
  Settings settings_;
  double semitones_ = 0;
  bool is_enabled_ = true;
  NoteSet notes_ = 0;
  std::shared_ptr<NoteGrid> note_grid_;
  MidiQueue midi_;
  Processor processor_;
  FixedDelay delay_;
};

}  // namespace hpshift
