// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <gst/audio/audio.h>

#include <span>

#include "handles.h"
#include "stream/audio_view.h"

namespace hpshift::gst {

/// The samples of a buffer in either layout, mapped for as long as this lives.
class MappedAudio {
 public:
  /// Throws std::runtime_error if the buffer does not hold such audio.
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

/// How downstream wants its buffers allocated.
struct Allocation {
  static Allocation ask(GstPad* source);

  ObjectPtr<GstAllocator> allocator;
  GstAllocationParams params{};
};

/// Copies the metas that do not depend on the memory or on how the audio is cut into buffers.
void copy_lasting_metas(GstBuffer* from, GstBuffer* to);
/// An empty buffer with those, or null if there are none.
BufferPtr lasting_metas(GstBuffer* buffer);

/// Has the GstAudioMeta that planar audio needs.
BufferPtr new_audio_buffer(const GstAudioInfo& info, const Allocation& allocation,
                           std::size_t frames);

/// One buffer with the audio of all, and with the stamps and flags of the whole.
BufferPtr join_audio_buffers(const GstAudioInfo& info, const Allocation& allocation,
                             std::span<const BufferPtr> parts);

/// Mends frames that a byte stream has cut in two between buffers.
class FrameAligner {
 public:
  /// The whole frames that there are now, which may be none.
  BufferPtr align(BufferPtr buffer, const GstAudioInfo& info);
  void reset() { rest_.reset(); }

 private:
  BufferPtr rest_;
};

}  // namespace hpshift::gst
