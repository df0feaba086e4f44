#pragma once

#include <array>
#include <bitset>

#include "midi/message.h"

namespace hpshift {

/// The notes that MIDI messages have left sounding.
class Keyboard {
 public:
  void receive(MidiMessage message) noexcept;

  /// Calls visit() with each as a note number, bend included: 60 is middle C.
  template <class Visit>
  void for_each_note(Visit visit) const {
    for (const Channel& channel : channels_) {
      const Keys sounding = channel.down | channel.sustained;
      if (sounding.none()) continue;
      for (std::size_t note = 0; note < sounding.size(); ++note) {
        if (sounding[note]) visit(static_cast<double>(note) + kSemitonesPerBend * channel.bend);
      }
    }
  }

  bool operator==(const Keyboard&) const = default;

 private:
  static constexpr double kSemitonesPerBend = 2.0 / 8192;
  using Keys = std::bitset<128>;

  struct Channel {
    Keys down;
    /// Let go while the pedal was down.
    Keys sustained;
    bool pedal = false;
    std::int16_t bend = 0;

    bool operator==(const Channel&) const = default;
  };

  std::array<Channel, 16> channels_{};
};

}  // namespace hpshift
