// SPDX-License-Identifier: GPL-2.0-or-later

#include "flow/audio_buffer.h"

#include <cstring>
#include <stdexcept>
#include <string_view>

namespace hpshift::gst {
namespace {

bool is_planar(const GstAudioInfo& info) {
  return info.layout == GST_AUDIO_LAYOUT_NON_INTERLEAVED;
}

/// Whether a meta can be copied, and is still true of the same audio in another buffer. Its tags
/// say what it depends on, and the elements change neither the channels nor the sample rate.
bool is_lasting(const GstMeta& meta) {
  const GType api = meta.info->api;
  if (api == GST_AUDIO_META_API_TYPE || api == GST_AUDIO_CLIPPING_META_API_TYPE ||
      api == GST_PARENT_BUFFER_META_API_TYPE || meta.info->transform_func == nullptr)
    return false;
  for (const gchar* const* tag = gst_meta_api_type_get_tags(api); tag != nullptr && *tag != nullptr;
       ++tag) {
    const std::string_view name = *tag;
    if (name != GST_META_TAG_AUDIO_STR && name != GST_META_TAG_AUDIO_CHANNELS_STR &&
        name != GST_META_TAG_AUDIO_RATE_STR)
      return false;
  }
  return true;
}

}  // namespace

void copy_lasting_metas(GstBuffer* from, GstBuffer* to) {
  gpointer state = nullptr;
  while (GstMeta* meta = gst_buffer_iterate_meta(from, &state)) {
    GstMetaTransformCopy whole{.region = FALSE, .offset = 0, .size = static_cast<gsize>(-1)};
    if (is_lasting(*meta))
      meta->info->transform_func(to, meta, from, _gst_meta_transform_copy, &whole);
  }
}

BufferPtr lasting_metas(GstBuffer* buffer) {
  gpointer state = nullptr;
  while (const GstMeta* meta = gst_buffer_iterate_meta(buffer, &state)) {
    if (!is_lasting(*meta)) continue;
    BufferPtr carrier(gst_buffer_new());
    copy_lasting_metas(buffer, carrier.get());
    return carrier;
  }
  return nullptr;
}

Allocation Allocation::ask(GstPad* source) {
  Allocation allocation;
  g_autoptr(GstCaps) caps = gst_pad_get_current_caps(source);
  if (caps == nullptr) return allocation;
  g_autoptr(GstQuery) query = gst_query_new_allocation(caps, FALSE);
  if (!gst_pad_peer_query(source, query)) return allocation;
  for (guint i = 0; i < gst_query_get_n_allocation_params(query); ++i) {
    GstAllocator* allocator = nullptr;
    gst_query_parse_nth_allocation_param(query, i, &allocator, &allocation.params);
    allocation.allocator.reset(allocator);
    // An allocator with CUSTOM_ALLOC cannot be used through gst_allocator_alloc().
    if (allocator == nullptr || !GST_OBJECT_FLAG_IS_SET(allocator, GST_ALLOCATOR_FLAG_CUSTOM_ALLOC))
      return allocation;
  }
  return {};
}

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
    case GST_AUDIO_FORMAT_S24:
      return SampleFormat::kS24;
    case GST_AUDIO_FORMAT_S24_32:
      return SampleFormat::kS24In32;
    case GST_AUDIO_FORMAT_S32:
      return SampleFormat::kS32;
    default:
      return SampleFormat::kF32;
  }
}

// No GstBufferPool is used. A pool makes system calls whenever it runs empty, which costs more than
// the allocation that it saves.
BufferPtr new_audio_buffer(const GstAudioInfo& info, const Allocation& allocation,
                           std::size_t frames) {
  GstAllocationParams params = allocation.params;
  BufferPtr buffer(gst_buffer_new_allocate(allocation.allocator.get(),
                                           frames * static_cast<gsize>(info.bpf), &params));
  if (!buffer) throw std::bad_alloc();
  if (is_planar(info)) gst_buffer_add_audio_meta(buffer.get(), &info, frames, nullptr);
  return buffer;
}

BufferPtr join_audio_buffers(const GstAudioInfo& info, const Allocation& allocation,
                             std::span<const BufferPtr> parts) {
  gsize size = 0;
  for (const BufferPtr& part : parts) size += gst_buffer_get_size(part.get());
  BufferPtr whole = new_audio_buffer(info, allocation, size / static_cast<gsize>(info.bpf));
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
  copy_lasting_metas(parts.front().get(), whole.get());
  const GstBuffer& last = *parts.back();
  whole->offset_end = last.offset_end;
  if (GST_CLOCK_TIME_IS_VALID(whole->pts) && GST_CLOCK_TIME_IS_VALID(last.pts))
    whole->duration = last.pts + last.duration - whole->pts;
  return whole;
}

BufferPtr FrameAligner::align(BufferPtr buffer, const GstAudioInfo& info) {
  // A buffer with a GstAudioMeta states its own number of frames.
  if (gst_buffer_get_audio_meta(buffer.get()) != nullptr) return buffer;
  if (leftover_bytes_ && !GST_BUFFER_IS_DISCONT(buffer.get())) {
    buffer.reset(gst_buffer_append(leftover_bytes_.release(), buffer.release()));
  }
  leftover_bytes_.reset();
  const gsize size = gst_buffer_get_size(buffer.get());
  const gsize extra = size % static_cast<gsize>(info.bpf);
  if (extra == 0) return buffer;
  leftover_bytes_.reset(
      gst_buffer_copy_region(buffer.get(), GST_BUFFER_COPY_MEMORY, size - extra, extra));
  return BufferPtr(gst_buffer_copy_region(
      buffer.get(), static_cast<GstBufferCopyFlags>(GST_BUFFER_COPY_ALL), 0, size - extra));
}

}  // namespace hpshift::gst
