// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <optional>
#include <vector>

#include "handles.h"
#include "settings/settings.h"

namespace hpshift::gst {

/// The musical key that a tag event names. Nothing if the event is of another type, has no key tag,
/// or has one that cannot be understood.
std::optional<Key> key_in_tags(GstEvent* event);

/// Keeps a stream's key tag correct when the effect changes the key. Tag events go in. They come
/// out with the key of the output, or without a key if the output has none that a tag can name.
class KeyTags {
 public:
  /// Takes any event. Returns it as it is, or a corrected copy if its key tag would be wrong.
  EventPtr pass(EventPtr event, const Settings& settings);
  /// Whether the current track has a key tag, which a change of the settings could make wrong.
  bool has_any() const;
  /// Returns the tag events that have to be sent again, because these settings give the output
  /// another key than the one that was last sent.
  std::vector<EventPtr> renew(const Settings& settings);

 private:
  struct Sent {
    /// The event as it came from upstream.
    EventPtr original;
    /// The event as it was last sent downstream.
    EventPtr corrected;
  };

  /// The last tag event of each GstTagScope (stream and global), if it had a key tag.
  std::array<Sent, 2> sent_;
};

}  // namespace hpshift::gst
