// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <algorithm>
#include <array>
#include <bitset>

#include "midi/message.h"

namespace hpshift {

/// The state of a MIDI instrument. Messages go in, and the notes that are sounding come out. For
/// each of the 16 channels it follows the keys, the sustain and sostenuto pedals, the pitch bend
/// and the tuning.
class Keyboard {
 public:
  void receive(MidiMessage message) noexcept;

  /// Releases all keys and pedals, and centres the pitch bend. The bend range and the tuning stay,
  /// because a sender sets those only once.
  void release() noexcept;

  /// Calls visit() for each sounding note, with its MIDI note number (60 is middle C). The bend and
  /// the tuning are included, so the number may have a fraction. `only` is a channel from 1 to 16,
  /// or 0 for all but the drum channel.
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
  /// One bit for each MIDI note number.
  using Keys = std::bitset<128>;

  /// A 14-bit value as its upper and lower 7 bits, which are set by separate controllers.
  struct Pair {
    int coarse;
    int fine;
    bool operator==(const Pair&) const = default;
  };
  /// MIDI's null parameter number. While it is selected, data entry is ignored.
  static constexpr Pair kNoParameter{.coarse = 127, .fine = 127};

  struct Channel {
    Keys sounding() const { return down | sustained | held_by_sostenuto; }
    /// The number of semitones by which the bend and the tuning move every note.
    double semitones() const;
    void release_keys(Keys keys);
    void control(int number, int value);
    void enter_data(int number, int value);
    void reset_controllers();
    bool operator==(const Channel&) const = default;

    Keys down;
    /// The keys that were released while the sustain pedal was down.
    Keys sustained;
    /// The keys that were down when the sostenuto pedal was pressed.
    Keys held_by_sostenuto;
    bool sustain = false;
    bool sostenuto = false;
    /// The position of the pitch wheel, from -8192 to 8191.
    int bend = 0;
    /// The registered parameter number (RPN) that data entry goes to.
    Pair selected = kNoParameter;
    /// The values of RPNs 0 to 2: the bend range, the fine tuning and the coarse tuning.
    std::array<Pair, 3> registered{{{2, 0}, {64, 0}, {64, 0}}};
  };

  std::array<Channel, 16> channels_{};
  /// The channels from this one on have never had a message, and need not be compared. That saves
  /// time, since keyboards are compared in every hop, and most are never played.
  std::size_t used_channels_ = 0;
};

}  // namespace hpshift
