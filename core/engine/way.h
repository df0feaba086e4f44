#pragma once

#include <array>

namespace hpshift {

/// How a hop goes through the effect. Every engine has the same four ways.
enum class Way {
  /// All is shifted by the same number of Hz, which is exact.
  kShift,
  /// Each partial goes to its own target.
  kPartials,
  /// The network says whose harmonic each partial is, and the notes go to their targets whole.
  kNotes,
  /// One voice is alone, and is resampled.
  kSolo,
};

inline const char* name_of(Way way) {
  constexpr std::array kNames{"shift", "partials", "notes", "solo"};
  return kNames.at(static_cast<std::size_t>(way));
}

/// The lone voices that are taken as a solo.
enum class Solos {
  kNone,
  /// A pitch that holds still may be a chord's or an instrument's, which the other ways serve well.
  kSliding,
  kAll,
};

}  // namespace hpshift
