// SPDX-License-Identifier: GPL-2.0-or-later

#include "media/writer.h"

#include <algorithm>

namespace hpshift::tool {
namespace {

using Family = Container::Family;

/// The block size for encoders that accept any, as those of PCM do.
constexpr int kPcmBlockFrames = 8192;

int checked(int result) {
  return av::check<WriteFailure>(result);
}

}  // namespace

Writer::Writer(const Path& path, const Encoding& encoding, const Decoder& source, Tags& tags,
               double tempo, Remarks& remarks)
    : path_(path),
      encoding_(encoding),
      tags_(tags),
      file_(encoding.container().make_file()),
      encoder_(encoding.open_encoder((file_->oformat->flags & AVFMT_GLOBALHEADER) != 0)),
      audio_(avformat_new_stream(file_.get(), nullptr)),
      copier_(source, encoding.container(), tempo, *file_, remarks),
      is_rotated_(origin_seconds() && TrackCopier::has_rotation(source)) {
  checked(avcodec_parameters_from_context(audio_->codecpar, encoder_.get()));
  audio_->time_base = encoder_->time_base;
  if (encoding.codec() == Codec::kVorbis)
    vorbis_.reset(av_vorbis_parse_init(encoder_->extradata, encoder_->extradata_size));
  audio_->disposition = AV_DISPOSITION_DEFAULT;
  tags.give_to_muxer(encoding.container(), *file_);

  SwrContext* converter = nullptr;
  checked(swr_alloc_set_opts2(&converter, &encoder_->ch_layout, encoder_->sample_fmt,
                              encoder_->sample_rate, &encoder_->ch_layout, AV_SAMPLE_FMT_FLT,
                              encoder_->sample_rate, 0, nullptr));
  converter_.reset(converter);
  checked(swr_init(converter));

  // A muxer ignores the options that it does not know. A WAV becomes RF64 if it grows beyond 4 GB.
  // An MP3 gets no ID3 tag from FFmpeg, since Tags writes one. An MP4 counts time in samples, since
  // its length would otherwise be rounded to a millisecond.
  AVDictionary* options = nullptr;
  av_dict_set(&options, "rf64", "auto", 0);
  if (encoding.codec() == Codec::kMp3) av_dict_set(&options, "id3v2_version", "0", 0);
  av_dict_set_int(&options, "movie_timescale", encoder_->sample_rate, 0);
  // This keeps FFmpeg from writing a LIST chunk with its own name, where the source's will go.
  if (encoding.container().family == Family::kWav) file_->flags |= AVFMT_FLAG_BITEXACT;
  int result = avio_open(&file_->pb, ("file:" + path.string()).c_str(), AVIO_FLAG_WRITE);
  if (result >= 0) result = avformat_write_header(file_.get(), &options);
  av_dict_free(&options);
  checked(result);
}

void Writer::write(const std::vector<float>& samples) {
  pending_samples_.insert(pending_samples_.end(), samples.begin(), samples.end());
  const auto block_samples =
      static_cast<std::size_t>(encoder_->frame_size > 0 ? encoder_->frame_size : kPcmBlockFrames) *
      static_cast<std::size_t>(encoder_->ch_layout.nb_channels);
  std::span<float> rest = pending_samples_;
  for (; rest.size() >= block_samples; rest = rest.subspan(block_samples))
    encode(rest.first(block_samples));
  pending_samples_.erase(pending_samples_.begin(), pending_samples_.end() - std::ssize(rest));
  copier_.copy_until(static_cast<double>(encoded_frames_) / encoder_->sample_rate);
}

/// Encodes one block. It may change the samples.
void Writer::encode(std::span<float> samples) {
  int over = 0;
  for (const float sample : samples) over += std::abs(sample) > 1 ? 1 : 0;
  clipped_ |= over > 0;
  // For 24 bits, FFmpeg's encoders take samples of 32 bits and drop the lowest eight, which always
  // rounds down. Adding half a step first makes that round to the nearest. From 0.5 upwards it is
  // not needed, since a float there lies either on a step or exactly between two.
  constexpr float kHalfOf24Bits = 0x1p-24F;
  if (encoding_.depth() == 24)
    std::ranges::for_each(
        samples, [](float& sample) { sample += std::abs(sample) < 0.5F ? kHalfOf24Bits : 0; });

  const av::Owned<AVFrame> frame(av_frame_alloc());
  frame->nb_samples = static_cast<int>(samples.size()) / encoder_->ch_layout.nb_channels;
  frame->format = encoder_->sample_fmt;
  frame->ch_layout = encoder_->ch_layout;
  frame->pts = encoded_frames_;
  checked(av_frame_get_buffer(frame.get(), 0));
  const auto* from = reinterpret_cast<const std::uint8_t*>(samples.data());
  encoded_frames_ += checked(swr_convert(converter_.get(), frame->extended_data, frame->nb_samples,
                                         &from, frame->nb_samples));
  send(frame.get());
}

/// Gives a block to the encoder, and writes the packets that come out. Null flushes the encoder.
void Writer::send(const AVFrame* frame) {
  checked(avcodec_send_frame(encoder_.get(), frame));
  const av::Owned<AVPacket> packet(av_packet_alloc());
  int result = 0;
  while ((result = avcodec_receive_packet(encoder_.get(), packet.get())) >= 0) {
    ++packets_;
    mark_padding(*packet);
    av_packet_rescale_ts(packet.get(), encoder_->time_base, audio_->time_base);
    packet->stream_index = audio_->index;
    checked(av_interleaved_write_frame(file_.get(), packet.get()));
  }
  if (result != AVERROR(EAGAIN) && result != AVERROR_EOF) checked(result);
}

/// Marks the part of a packet that lies beyond the end of the audio, so that the muxer records it
/// and the file is gapless. FFmpeg's encoders do not mark it for Vorbis, and for MP3 they mark only
/// as much as one packet holds.
void Writer::mark_padding(AVPacket& packet) {
  if (vorbis_) {
    const int frames = av_vorbis_parse_frame(vorbis_.get(), packet.data, packet.size);
    // The first Vorbis packet gives no audio. It only primes the decoder.
    decodable_frames_ = decodable_frames_ ? *decodable_frames_ + frames : 0;
  } else if (encoding_.codec() == Codec::kMp3) {
    decodable_frames_ =
        decodable_frames_.value_or(-encoder_->initial_padding) + encoder_->frame_size;
  }
  if (decodable_frames_ <= encoded_frames_) return;
  GST_WRITE_UINT32_LE(av::skip_data(packet) + 4,
                      static_cast<guint32>(*decodable_frames_ - encoded_frames_));
}

void Writer::finish(Remarks& remarks) {
  if (!pending_samples_.empty()) encode(pending_samples_);
  send(nullptr);
  copier_.copy_until(HUGE_VAL);
  if (copier_.has_stale_times())
    remarks.emplace_back("times inside its subtitles, as for karaoke, keep the old tempo");
  checked(av_write_trailer(file_.get()));
  checked(avio_closep(&file_->pb));
  tags_.write(encoding_, path_);
  read_back(remarks);
}

/// Decodes the finished file, checks its length, and adds a remark for whatever it has lost.
void Writer::read_back(Remarks& remarks) const {
  // FFmpeg cannot open an Opus file of less than its shortest packet.
  constexpr std::int64_t kShortestOpusFrames = 120;
  if (encoding_.codec() == Codec::kOpus && encoded_frames_ < kShortestOpusFrames) return;
  std::int64_t found = 0;
  try {
    Decoder decoder(path_);
    if (is_rotated_ && !TrackCopier::has_rotation(decoder))
      remarks.emplace_back("the picture's rotation cannot be written to this format, and is lost");
    tags_.compare(decoder, encoding_.container(), remarks);
    for (; decoder.frame() != nullptr; decoder.next()) found += decoder.frame()->nb_samples;
    if (decoder.is_damaged()) throw Failure("it is damaged");
  } catch (const Failure& failure) {
    throw WriteFailure(std::string("it could not be read back: ") + failure.what());
  }
  // ADTS cannot mark the encoder's delay and padding, so every packet is decoded in full.
  const bool is_adts = encoding_.container().family == Family::kAdts;
  const std::int64_t expected = is_adts ? packets_ * encoder_->frame_size : encoded_frames_;
  if (found != expected) {
    throw WriteFailure(std::to_string(expected) + " frames were written, but " +
                       std::to_string(found) + " were read back");
  }
  if (is_adts)
    remarks.emplace_back(".aac cannot be gapless, so it begins late and is longer; .m4a can");
}

}  // namespace hpshift::tool
