#pragma once

#include "pipeline.h"

namespace hpshift::tool {

/// Takes a video file apart without decoding it. The first audio track goes on through the element
/// that is returned, and the others are copied to the muxer at a new tempo.
class TrackCopier {
 public:
  TrackCopier(Pipeline& pipeline, GstElement* file, double tempo);

  GstElement* audio() const { return audio_; }
  /// Before the pipeline runs.
  void copy_to(GstElement* muxer) { muxer_ = muxer; }
  /// After it has.
  std::size_t tracks_left_out() const { return left_out_; }

 private:
  GstElement* add_queue();
  void route(GstPad* pad);

  Pipeline& pipeline_;
  double tempo_;
  GstElement* audio_;
  GstElement* muxer_ = nullptr;
  std::size_t left_out_ = 0;
};

}  // namespace hpshift::tool
