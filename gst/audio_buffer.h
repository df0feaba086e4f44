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

/// Has the GstAudioMeta that planar audio needs.
BufferPtr new_audio_buffer(const GstAudioInfo& info, std::size_t frames);

/// One buffer with the audio of all, and with the stamps and flags of the whole.
BufferPtr join_audio_buffers(const GstAudioInfo& info, std::span<const BufferPtr> parts);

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
