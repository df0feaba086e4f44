// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "tempo/timeline.h"

/// Every event and query that carries a time, from one side of hpstretch to the other. Those that
/// carry none come back as they are.
namespace hpshift::gst {

/// A gap, a segment-done, a table of contents or tags. The timeline maps segments itself.
EventPtr retime_downstream(EventPtr event, const Timeline& timeline, double tempo);

/// A seek, QoS, the latency, or the moment of an instant rate change.
EventPtr retime_upstream(EventPtr event, const Times& times);

/// Turns the answer that one side gave into one for the other.
void retime_answer(GstQuery* query, GstPadDirection asked_at, const Times& times);

}  // namespace hpshift::gst
