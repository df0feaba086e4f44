// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <map>

#include "media/av.h"

namespace hpshift::tool {

/// Repairs timestamps that jump, as they do where .ts pieces have been joined. The packets of a
/// file go in. They come out with an offset added to their timestamps, so that each track continues
/// without a jump and the tracks stay in sync.
class ContinuousClock {
 public:
  /// Corrects a packet's timestamps. Call it for every packet, in the order of the file.
  void retime(AVPacket& packet, const AVFormatContext& file);

 private:
  struct Track {
    /// The corrected time at which the track's next packet is expected.
    double next_seconds;
    /// What is being added to this track's timestamps.
    double offset_seconds;
  };

  /// By stream index.
  std::map<int, Track> tracks_;
  /// The offset of the track that jumped most recently. The others adopt it when they jump too.
  double offset_seconds_ = 0;
};

}  // namespace hpshift::tool
