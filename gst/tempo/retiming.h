// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "tempo/timeline.h"

/// Translates the times in events and queries that cross hpstretch, between the input's timeline
/// and the stretched one of the output. Those that carry no time are left as they are.
namespace hpshift::gst {

/// Translates a gap, a segment-done event, a table of contents or a duration tag to the output's
/// times. Segment events are translated by Timeline::enter() instead.
EventPtr retime_downstream(EventPtr event, const Timeline& timeline, double tempo);

/// Translates a seek, a QoS event, a latency event or the time of an instant rate change to the
/// input's times.
EventPtr retime_upstream(EventPtr event, const Times& times);

/// Translates the answer to a duration, position, seeking, segment or buffering query, in place. A
/// query that arrived at the source pad was answered upstream, and gets the output's times. One
/// that arrived at the sink pad gets the input's.
void retime_answer(GstQuery* query, GstPadDirection asked_at, const Times& times);

}  // namespace hpshift::gst
