#pragma once

#include <mutex>

#include "effect/settings.h"
#include "handles.h"

namespace hpshift::gst {

/// Carries times from the input to the output. For hpshift they stay as they are.
///
/// hpstretch makes a stream that is `tempo` times shorter, and its timestamps, segments, positions
/// and durations all count in that stream. It also applies the segment's rate, which leaves stream
/// time as it is.
///
/// duration() is for any thread, and the rest for the streaming thread.
class Timeline {
 public:
  explicit Timeline(Job job) : stretches_(job == Job::kStretch) { reset(); }

  void reset();

  /// Takes the next segment event, and returns the one for downstream.
  EventPtr enter(EventPtr event, double tempo);

  /// Changes the tempo from the input time `pts` on. Returns a segment event if downstream needs
  /// one. In reverse playback the change waits for the next segment.
  EventPtr set_tempo(double tempo, GstClockTime pts);

  /// Notes how far the input has come.
  void reach(GstClockTime pts);

  /// Frames of input for each frame of output, and what that would be if there were no limits.
  double speed() const;
  double wanted_speed() const { return stretches_ ? tempo_ * std::abs(input_.rate) : 1; }
  bool is_reversed() const { return input_.rate < 0; }

  GstClockTime to_output(GstClockTime pts) const;
  EventPtr map_gap(EventPtr event) const;
  EventPtr map_segment_done(EventPtr event) const;

  /// The output's duration, if the rest of the input is played at `tempo`.
  gint64 duration(gint64 input_duration, double tempo) const;

 private:
  /// One moment, on both sides.
  struct Knot {
    GstClockTime input = 0;
    GstClockTime output = 0;
  };

  Knot running_time_of_knot() const;
  EventPtr segment_event() const;

  bool stretches_;
  GstSegment input_{};
  GstSegment output_{};
  guint32 seqnum_ = GST_SEQNUM_INVALID;
  double tempo_ = 1;
  Knot knot_;  // timestamps, since which the speed has held

  mutable std::mutex mutex_;
  Knot reached_;  // stream times
};

/// A position or length times a factor. -1, which stands for none, stays.
gint64 scaled(gint64 value, double factor);

/// A seek in the output of hpstretch, as one in its input.
EventPtr scale_seek(EventPtr seek, double tempo);

}  // namespace hpshift::gst
