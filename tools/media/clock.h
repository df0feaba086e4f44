// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <map>

#include "media/av.h"

namespace hpshift::tool {

/// Gives the tracks of a file one clock that runs on, where that of the file starts again or leaps.
class Clock {
 public:
  /// For every packet of the file, in its order.
  void retime(AVPacket& packet, const AVFormatContext& file);

 private:
  struct Track {
    double next_seconds;
    double offset_seconds;
  };

  std::map<int, Track> tracks_;
  /// That of the track which has leapt last. The others follow it when they leap too.
  double offset_seconds_ = 0;
};

}  // namespace hpshift::tool
