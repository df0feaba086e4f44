// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <optional>
#include <vector>

#include "handles.h"
#include "settings/settings.h"

namespace hpshift::gst {

/// The musical key that a tag event names. Nothing for any other event, or if it cannot be read.
std::optional<Key> key_in_tags(GstEvent* event);

/// Keeps a stream's key tag true downstream. Tag events go in, and come out with the key of the
/// output, or with no key if the output has none that a tag can name.
class KeyTags {
 public:
  /// Takes any event, and returns it or its corrected copy.
  EventPtr pass(EventPtr event, const Settings& settings);
  /// Whether the track has a key tag, which a change of the settings can make untrue.
  bool has_any() const;
  /// The tag events to send again, because the key of the output has changed since they were sent.
  std::vector<EventPtr> renew(const Settings& settings);

 private:
  struct Sent {
    EventPtr original;
    /// The tags as they were last sent on.
    EventPtr corrected;
  };

  /// For each GstTagScope, the last event if it had a key.
  std::array<Sent, 2> sent_;
};

}  // namespace hpshift::gst
