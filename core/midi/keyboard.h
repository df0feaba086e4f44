// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <algorithm>
#include <array>
#include <bitset>

#include "midi/message.h"

namespace hpshift {

/// The notes that MIDI messages have left sounding.
class Keyboard {
 public:
  void receive(MidiMessage message) noexcept;

  /// Lets go of the keys, the pedals and the wheel. A keyboard sends its bend range and its tuning
  /// only once, so those stay.
  void release() noexcept;

  /// Calls visit() with each as a note number, bend and tuning included: 60 is middle C. `only` is
  /// a channel from 1 to 16, or 0 for all but the drums'.
  template <class Visit>
  void for_each_note(unsigned only, Visit visit) const {
    for (std::size_t c = 0; c < channels_.size(); ++c) {
      if (only == 0 ? c == MidiMessage::kDrumChannel : c + 1 != only) continue;
      const Keys sounding = channels_[c].sounding();
      if (sounding.none()) continue;
      const double semitones = channels_[c].semitones();
      for (std::size_t note = 0; note < sounding.size(); ++note) {
        if (sounding[note]) visit(static_cast<double>(note) + semitones);
      }
    }
  }

  bool operator==(const Keyboard& other) const {
    const auto used = static_cast<std::ptrdiff_t>(std::max(used_channels_, other.used_channels_));
    return std::equal(channels_.begin(), channels_.begin() + used, other.channels_.begin());
  }

 private:
  using Keys = std::bitset<128>;

  /// A value of 14 bits, as two controllers set it.
  struct Pair {
    int coarse;
    int fine;
    bool operator==(const Pair&) const = default;
  };
  static constexpr Pair kNoParameter{.coarse = 127, .fine = 127};

  struct Channel {
    Keys sounding() const { return down | sustained | caught; }
    /// By how much the bend and the tuning move every note.
    double semitones() const;
    void let_go(Keys keys);
    void control(int number, int value);
    void enter_data(int number, int value);
    void reset_controllers();
    bool operator==(const Channel&) const = default;

    Keys down;
    /// Let go while the sustain pedal was down.
    Keys sustained;
    /// Down when the sostenuto pedal went down.
    Keys caught;
    bool sustain = false;
    bool sostenuto = false;
    int bend = 0;
    /// The registered parameter that data entry goes to, and the first three of them: the bend
    /// range, the fine tuning and the coarse tuning.
    Pair selected = kNoParameter;
    std::array<Pair, 3> registered{{{2, 0}, {64, 0}, {64, 0}}};
  };

  std::array<Channel, 16> channels_{};
  /// Those after them are as new. Keyboards are compared for every hop, and most are never played.
  std::size_t used_channels_ = 0;
};

}  // namespace hpshift
