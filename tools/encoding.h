#pragma once

#include "pipeline.h"
#include "source.h"

namespace hpshift::tool {

enum class Codec { kPcm, kFlac, kVorbis, kOpus, kMp3, kAac, kAlac };

/// A kind of file that can be written.
struct Container {
  enum class Tags { kRiff, kVorbis, kId3, kMp4, kMatroska };

  /// By the ending of a name, in any case. Null, or for the second a failure, if there is none.
  static const Container* find(const Path& path);
  static const Container& of(const Path& path);

  const char* ending;
  Codec codec;
  /// Null if the encoder writes the file itself.
  const char* muxer;
  Tags tags;
  bool holds_video = false;
};

/// How to write a source's audio so that as little changes as the format allows.
class Encoding {
 public:
  /// Throws if the format cannot hold it.
  Encoding(const Container& container, const Source& source, Remarks& remarks);

  /// What the effect is to work on: its limiter has to come after any mixing or resampling.
  std::string working_caps() const;
  /// Lossy codecs overshoot, and need more room.
  double ceiling_db() const;

  struct Parts {
    GstElement* encoder;
    /// The one that writes the file.
    GstElement* last;
  };
  Parts add_to(Pipeline& pipeline, GstElement* after, double seconds) const;

 private:
  void choose_layout(const Source& source, Remarks& remarks);
  void choose_depth(const Source& source, Remarks& remarks);
  void choose_bit_rate(const Source& source, Remarks& remarks);
  void configure(GstElement* encoder) const;

  const Container& container_;
  Codec codec_;
  const char* encoder_;
  int rate_ = 0;
  int channels_ = 0;
  /// A sample format for the lossless codecs, and a rate for the others.
  std::string format_;
  int kbits_per_second_ = 0;
};

}  // namespace hpshift::tool
