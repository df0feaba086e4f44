// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <gst/audio/audio.h>

#include <span>

#include "handles.h"
#include "stream/audio_view.h"

namespace hpshift::gst {

/// Maps a GstBuffer of interleaved or planar audio, and presents its samples as the views that the
/// core reads and writes. The buffer stays mapped for as long as this object lives.
class MappedAudio {
 public:
  /// Throws std::runtime_error if the buffer does not hold the audio that `info` describes.
  MappedAudio(GstBuffer* buffer, const GstAudioInfo& info, GstMapFlags flags);
  ~MappedAudio() { gst_audio_buffer_unmap(&audio_); }
  MappedAudio(const MappedAudio&) = delete;
  MappedAudio& operator=(const MappedAudio&) = delete;

  std::size_t frames() const { return audio_.n_samples; }
  InputView input() const { return {format(), audio_.planes, audio_.n_planes == 1}; }
  OutputView output() const { return {format(), audio_.planes, audio_.n_planes == 1}; }

 private:
  SampleFormat format() const;

  GstAudioBuffer audio_{};
};

/// The allocator and the memory alignment that downstream wants for its buffers.
struct Allocation {
  /// Sends an allocation query from a source pad. Gives GStreamer's defaults if there is no usable
  /// answer.
  static Allocation ask(GstPad* source);

  ObjectPtr<GstAllocator> allocator;
  GstAllocationParams params{};
};

/// Copies those metas that are still true when the same audio is in other memory, and is divided
/// into buffers differently. A reference timestamp is an example.
void copy_lasting_metas(GstBuffer* from, GstBuffer* to);
/// An empty buffer that carries those metas of `buffer`, so that they can wait for their audio to
/// come out of the effect. Null if there are none.
BufferPtr lasting_metas(GstBuffer* buffer);

/// Allocates a buffer for `frames` frames. For planar audio it adds the GstAudioMeta that is
/// required.
BufferPtr new_audio_buffer(const GstAudioInfo& info, const Allocation& allocation,
                           std::size_t frames);

/// Copies consecutive buffers into one. It gets the timestamp, the flags and the metas of the
/// first, and a duration that spans them all.
BufferPtr join_audio_buffers(const GstAudioInfo& info, const Allocation& allocation,
                             std::span<const BufferPtr> parts);

/// Repairs frames that are split between two buffers, as when raw audio comes straight from a file
/// or a socket. Buffers of any size go in, and buffers of whole frames come out.
class FrameAligner {
 public:
  /// Returns the whole frames that are available now, which may be none, and keeps the remaining
  /// bytes for the next call. A discontinuity discards the bytes that were kept.
  BufferPtr align(BufferPtr buffer, const GstAudioInfo& info);
  void reset() { leftover_bytes_.reset(); }

 private:
  BufferPtr leftover_bytes_;
};

}  // namespace hpshift::gst
