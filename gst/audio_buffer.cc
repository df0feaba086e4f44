#include "audio_buffer.h"

#include <cstring>
#include <stdexcept>

namespace hpshift::gst {
namespace {

bool is_planar(const GstAudioInfo& info) {
  return info.layout == GST_AUDIO_LAYOUT_NON_INTERLEAVED;
}

}  // namespace

MappedAudio::MappedAudio(GstBuffer* buffer, const GstAudioInfo& info, GstMapFlags flags) {
  if (is_planar(info) && gst_buffer_get_audio_meta(buffer) == nullptr) {
    throw std::runtime_error("a buffer of non-interleaved audio has no GstAudioMeta");
  }
  if (!gst_audio_buffer_map(&audio_, &info, buffer, flags)) {
    throw std::runtime_error("a buffer could not be mapped as the audio that the caps describe");
  }
}

SampleFormat MappedAudio::format() const {
  switch (GST_AUDIO_BUFFER_FORMAT(&audio_)) {
    case GST_AUDIO_FORMAT_F64:
      return SampleFormat::kF64;
    case GST_AUDIO_FORMAT_S16:
      return SampleFormat::kS16;
    case GST_AUDIO_FORMAT_S32:
      return SampleFormat::kS32;
    default:
      return SampleFormat::kF32;
  }
}

// There is no GstBufferPool: it makes system calls whenever it runs empty, which costs more than
// the allocation that it saves.
BufferPtr new_audio_buffer(const GstAudioInfo& info, std::size_t frames) {
  BufferPtr buffer(
      gst_buffer_new_allocate(nullptr, frames * static_cast<gsize>(info.bpf), nullptr));
  if (!buffer) throw std::bad_alloc();
  if (is_planar(info)) gst_buffer_add_audio_meta(buffer.get(), &info, frames, nullptr);
  return buffer;
}

BufferPtr join_audio_buffers(const GstAudioInfo& info, std::span<const BufferPtr> parts) {
  gsize size = 0;
  for (const BufferPtr& part : parts) size += gst_buffer_get_size(part.get());
  BufferPtr whole = new_audio_buffer(info, size / static_cast<gsize>(info.bpf));
  {
    const MappedAudio audio(whole.get(), info, GST_MAP_WRITE);
    const auto planes = static_cast<gsize>(is_planar(info) ? info.channels : 1);
    gsize done = 0;
    for (const BufferPtr& part : parts) {
      const gsize plane_size = gst_buffer_get_size(part.get()) / planes;
      for (gsize p = 0; p < planes; ++p) {
        gst_buffer_extract(part.get(), p * plane_size,
                           static_cast<char*>(audio.output().planes[p]) + done, plane_size);
      }
      done += plane_size;
    }
  }
  const auto stamps =
      static_cast<GstBufferCopyFlags>(GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS);
  gst_buffer_copy_into(whole.get(), parts.front().get(), stamps, 0,
                       gst_buffer_get_size(parts.front().get()));
  const GstBuffer& last = *parts.back();
  whole->offset_end = last.offset_end;
  if (GST_CLOCK_TIME_IS_VALID(whole->pts) && GST_CLOCK_TIME_IS_VALID(last.pts))
    whole->duration = last.pts + last.duration - whole->pts;
  return whole;
}

BufferPtr FrameAligner::align(BufferPtr buffer, const GstAudioInfo& info) {
  if (gst_buffer_get_audio_meta(buffer.get()) != nullptr) return buffer;
  if (rest_ && !GST_BUFFER_IS_DISCONT(buffer.get())) {
    buffer.reset(gst_buffer_append(rest_.release(), buffer.release()));
  }
  rest_.reset();
  const gsize size = gst_buffer_get_size(buffer.get());
  const gsize extra = size % static_cast<gsize>(info.bpf);
  if (extra == 0) return buffer;
  rest_.reset(gst_buffer_copy_region(buffer.get(), GST_BUFFER_COPY_MEMORY, size - extra, extra));
  return BufferPtr(gst_buffer_copy_region(
      buffer.get(), static_cast<GstBufferCopyFlags>(GST_BUFFER_COPY_ALL), 0, size - extra));
}

}  // namespace hpshift::gst
