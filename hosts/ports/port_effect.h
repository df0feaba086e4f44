// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "ports/controls.h"
#include "ports/meters.h"
#include "stream/fixed_delay.h"

namespace hpshift {

/// The effect behind numbered ports, which is all that the LADSPA and LV2 plugins have in common.
/// The host connects a buffer or a number to each port. run() then reads the controls, processes a
/// block of audio with a fixed delay, and writes the latency and the meters. Only the constructor
/// allocates or locks.
///
/// The ports are in this order: the audio inputs, the audio outputs, the latency, the controls, the
/// meters, and the controls that were added after the meters.
class PortEffect {
 public:
  /// Returns null if the sample rate is not supported, or memory runs out. The control set has to
  /// outlive the effect.
  static std::unique_ptr<PortEffect> make(Format format, const ControlSet& control_set) noexcept;
  PortEffect(Format format, const ControlSet& control_set);

  static constexpr std::size_t latency_port(std::size_t channels) { return 2 * channels; }
  static constexpr std::size_t first_control_port(std::size_t channels) { return 2 * channels + 1; }
  std::size_t control_port(std::size_t control) const {
    const bool follows_meters = control >= control_set_.controls_before_meters();
    return first_control_port(channels_) + control + (follows_meters ? kMeters.size() : 0);
  }
  std::size_t meter_port(std::size_t meter) const {
    return first_control_port(channels_) + control_set_.controls_before_meters() + meter;
  }

  /// Tells the effect where a port's data is. A control that is not connected has its default
  /// value.
  void connect(std::size_t port, float* data) noexcept;
  /// Forgets all audio and MIDI notes, as when the host activates the plugin.
  void reset() noexcept;
  /// Queues one MIDI message, to take effect `offset` frames into the next run().
  void midi(std::span<const std::uint8_t> message, Frame offset) noexcept;
  /// Processes one block of any size. The outputs may be the same buffers as the inputs.
  void run(std::size_t frames) noexcept;

 private:
  void read_controls();
  double heard_note() const;
  void write_meters();

  const ControlSet& control_set_;
  std::size_t channels_;
  std::vector<float*> ports_;
  /// Each control's value in the last block, so that only changes are applied.
  std::vector<float> last_values_;
  /// What the controls have set, without the transposition by `semitones_`.
  Settings settings_;
  double semitones_ = 0;
  bool is_enabled_ = true;
  /// The note switches that are on.
  NoteSet notes_ = 0;
  /// The target notes while any switch is on. It is refilled in place, so as not to allocate.
  std::shared_ptr<NoteGrid> note_grid_;
  MidiQueue midi_;
  Processor processor_;
  FixedDelay delay_;
};

}  // namespace hpshift
