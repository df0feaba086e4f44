// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <mutex>
#include <optional>

#include "settings/settings.h"
#include "tempo/tempo_map.h"

namespace hpshift::gst {

/// Converts between the times of hpstretch's input and output, as they stand at one moment.
struct Times {
  GstClockTime to_output(GstClockTime stream_time) const {
    return map.to_output(stream_time, tempo);
  }
  GstClockTime to_input(GstClockTime stream_time) const { return map.to_input(stream_time, tempo); }
  GstClockTime running_to_input(GstClockTime time) const { return running.to_input(time, tempo); }

  TempoMap map;
  /// In running time.
  Knot running;
  double tempo = 1;
  int sample_rate = 44100;
};

/// Carries segments and timestamps from the input to the output. For hpshift they stay as they are.
///
/// hpstretch makes a stream that is `tempo` times shorter, and every time downstream counts in that
/// stream. It also applies the segment's rate, which leaves stream time as it is.
///
/// The last two functions are for any thread, and the rest for the streaming thread.
class Timeline {
 public:
  explicit Timeline(Job job) : stretches_(job == Job::kStretch) { flush(); }

  /// Forgets the segment.
  void flush();
  /// Forgets what has been played.
  void start_stream();
  void set_sample_rate(int rate);

  /// Takes the next segment event, and returns the one for downstream.
  EventPtr enter(EventPtr event, double tempo);

  /// Changes the tempo from the input time `pts` on. Returns a segment event if downstream needs
  /// one. In reverse playback the change waits for the next segment.
  EventPtr set_tempo(double tempo, GstClockTime pts);

  /// Notes how far the input has come.
  void reach(GstClockTime pts);

  /// Frames of input for each frame of output.
  double speed() const { return stretches_ ? tempo_ * applied_rate() : 1; }
  GstClockTime to_output(GstClockTime pts) const;

  /// With the rest of the input at `tempo`.
  Times times(double tempo) const;
  /// A seek is on its way: what lies beyond the stream time `heard` will not be played after all.
  /// Nothing, if it has failed.
  void expect_seek(std::optional<GstClockTime> heard);

 private:
  double applied_rate() const;
  Knot running_time_of_knot() const;
  double place_in_map(GstSegment& output);
  EventPtr segment_event() const;

  bool stretches_;
  GstSegment input_{};
  GstSegment output_{};
  guint32 seqnum_ = GST_SEQNUM_INVALID;
  double tempo_ = 1;
  Knot knot_;  // timestamps, since which the speed has held

  mutable std::mutex mutex_;
  Times shared_;
  std::optional<GstClockTime> heard_;
};

}  // namespace hpshift::gst
