// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <mutex>
#include <optional>

#include "settings/settings.h"
#include "tempo/tempo_map.h"

namespace hpshift::gst {

/// A snapshot of how the times of hpstretch's input and output relate. It is a copy, so any thread
/// can convert times with it and needs no lock.
struct Times {
  GstClockTime to_output(GstClockTime stream_time) const {
    return map.to_output(stream_time, tempo);
  }
  GstClockTime to_input(GstClockTime stream_time) const { return map.to_input(stream_time, tempo); }
  /// Converts a running time of the output to one of the input.
  GstClockTime running_to_input(GstClockTime time) const { return running.to_input(time, tempo); }

  /// Relates the stream times.
  TempoMap map;
  /// Relates the running times: it is the moment at which the tempo or the segment last changed.
  Knot running;
  /// The tempo for all that has not been played yet.
  double tempo = 1;
  /// For positions that are given in frames.
  int sample_rate = 44100;
};

/// Translates segments and timestamps from an element's input to its output. For hpshift they pass
/// unchanged.
///
/// hpstretch makes a stream that is `tempo` times shorter, and every time downstream refers to that
/// stream: timestamps, stream time and running time. It also applies the playback rate of the
/// segment, by stretching the audio and sending a segment with a rate of 1 (or -1). As usual in
/// GStreamer, a playback rate does not change stream time.
///
/// Any thread may call times() and expect_seek(). The rest is for the streaming thread.
class Timeline {
 public:
  explicit Timeline(Job job) : stretches_(job == Job::kStretch) { flush(); }

  /// Forgets the segment, but not the tempos at which earlier parts were played.
  void flush();
  /// Forgets the tempos at which earlier parts were played.
  void start_stream();
  void set_sample_rate(int rate);

  /// Takes a segment event from upstream, and returns the one to send downstream.
  EventPtr enter(EventPtr event, double tempo);

  /// Changes the tempo from the input timestamp `pts` on. Returns a segment event if downstream
  /// needs a new one, and otherwise null. In reverse playback the change waits for the next
  /// segment.
  EventPtr set_tempo(double tempo, GstClockTime pts);

  /// Records that the input has been processed up to the timestamp `pts`.
  void reach(GstClockTime pts);

  /// The frames of input for each frame of output: the tempo times the applied playback rate.
  double speed() const { return stretches_ ? tempo_ * applied_rate() : 1; }
  /// Converts a timestamp of the input to one of the output.
  GstClockTime to_output(GstClockTime pts) const;

  /// A snapshot for converting times, which supposes that the rest of the input is played at
  /// `tempo`.
  Times times(double tempo) const;
  /// Announces a flushing seek. The output beyond the stream time `heard` has been made but will
  /// never be played, so the next segment removes it from the tempo map. If the seek fails, call
  /// this again with nothing.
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
  /// The timestamps of the moment since which the speed has been constant.
  Knot speed_knot_;

  /// Guards the two members below, which other threads use.
  mutable std::mutex mutex_;
  Times shared_;
  /// What expect_seek() has announced.
  std::optional<GstClockTime> seek_cut_;
};

}  // namespace hpshift::gst
