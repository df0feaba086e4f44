#pragma once

#include <span>

#include "effect/partial.h"
#include "effect/settings.h"
#include "music/key_finder.h"

namespace hpshift {

/// Shows the key finder those of an engine's partials that tell of the key.
class AutoKey {
 public:
  void reset() noexcept { *this = {}; }
  void start_track() noexcept { finder_.start_afresh(); }

  void listen(std::span<const Partial> partials, double hop_seconds, double a4_hz) noexcept;

  const KeyFinder& finder() const { return finder_; }

 private:
  KeyFinder finder_;
  double waited_seconds_ = 0;
};

}  // namespace hpshift
