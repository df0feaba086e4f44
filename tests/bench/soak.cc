// SPDX-License-Identifier: GPL-2.0-or-later

// Usage: soak [HOURS]. Runs the element on many hours of audio, and at its largest settings. Fails
// if it loses frames, if its memory grows, or if its sound degrades.
#include <gst/check/gstharness.h>
#include <unistd.h>

#include <cmath>
#include <functional>
#include <random>

#include "common.h"
#include "voices.h"

using namespace hpshift::test;

namespace {

bool all_well = true;

void report(const char* what, double value, double least, double most) {
  const bool well = value >= least && value <= most;
  std::printf("%-5s %s: %.10g\n", well ? "ok" : "AMISS", what, value);
  all_well &= well;
}

double resident_mb() {
  double pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * static_cast<double>(sysconf(_SC_PAGESIZE)) / 1e6;
}

/// An element in a GstHarness. Float audio is pushed in, and each output buffer goes to `take`.
class Stream {
 public:
  Stream(const std::string& element, int rate, std::size_t channels)
      : rate_(rate), channels_(channels), harness_(gst_harness_new_parse(element.c_str())) {
    const std::string caps =
        "audio/x-raw,format=F32LE,layout=interleaved,channel-mask=(bitmask)0,rate=" +
        std::to_string(rate) + ",channels=" + std::to_string(channels);
    gst_harness_set_src_caps_str(harness_, caps.c_str());
    gst_harness_set_drop_buffers(harness_, TRUE);
    gst_pad_add_probe(harness_->sinkpad, GST_PAD_PROBE_TYPE_BUFFER, probe, this, nullptr);
  }
  ~Stream() {
    if (keyboard_ != nullptr) gst_harness_teardown(keyboard_);
    gst_harness_teardown(harness_);
  }
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;

  void push(const Audio& audio) {
    const gsize size = audio.samples.size() * sizeof(float);
    GstBuffer* buffer = gst_buffer_new_wrapped_full(GST_MEMORY_FLAG_READONLY,
                                                    const_cast<float*>(audio.samples.data()), size,
                                                    0, size, nullptr, nullptr);
    buffer->pts = gst_util_uint64_scale_int(frames_in, GST_SECOND, rate_);
    frames_in += audio.frames();
    if (gst_harness_push(harness_, buffer) != GST_FLOW_OK)
      throw std::runtime_error("the element refused a buffer");
  }

  /// Changes the notes in a way that the random number chooses: it sets a property, plays a MIDI
  /// note, or ends all MIDI notes.
  void change_notes(unsigned random) {
    const std::array<std::pair<const char*, std::string>, 4> changes{
        {{"root", std::to_string(random / 8 % 12)},
         {"scale", std::to_string(random / 8 % 19)},
         {"midi-octaves", std::to_string(random / 8 % 2)},
         {"notes", random / 8 % 4 == 0 ? "D F#" : ""}}};
    if (random % 8 < changes.size())
      return set(changes[random % 8].first, changes[random % 8].second);
    if (random % 8 < 6) return play({0x90, static_cast<guint8>(48 + random / 8 % 24), 90});
    play({0xB0, 123, 0});
  }

  void set(const char* name, const std::string& value) {
    g_autoptr(GstElement) element = gst_harness_find_element(harness_, "hpshift");
    gst_util_set_object_arg(G_OBJECT(element), name, value.c_str());
  }

  void play(std::array<guint8, 3> message) {
    if (keyboard_ == nullptr) {
      g_autoptr(GstElement) element = gst_harness_find_element(harness_, "hpshift");
      keyboard_ = gst_harness_new_with_element(element, "midi", nullptr);
      gst_harness_set_src_caps_str(keyboard_, "audio/x-midi-event");
    }
    if (gst_harness_push(keyboard_, gst_buffer_new_memdup(message.data(), 3)) != GST_FLOW_OK)
      throw std::runtime_error("the element refused a MIDI message");
  }

  void finish() {
    gst_harness_push_event(harness_, gst_event_new_eos());
    report("frames lost", static_cast<double>(frames_in) - static_cast<double>(frames_out), 0, 0);
  }

  std::function<void(std::span<const float>)> take;
  guint64 frames_in = 0;
  guint64 frames_out = 0;

 private:
  static GstPadProbeReturn probe(GstPad* /*pad*/, GstPadProbeInfo* info, gpointer data) {
    auto& self = *static_cast<Stream*>(data);
    GstBuffer* buffer = gst_pad_probe_info_get_buffer(info);
    GstMapInfo map;
    gst_buffer_map(buffer, &map, GST_MAP_READ);
    if (self.take) self.take({reinterpret_cast<const float*>(map.data), map.size / sizeof(float)});
    self.frames_out += map.size / sizeof(float) / self.channels_;
    gst_buffer_unmap(buffer, &map);
    return GST_PAD_PROBE_OK;
  }

  int rate_;
  std::size_t channels_;
  GstHarness* harness_;
  GstHarness* keyboard_ = nullptr;
};

/// Loops a minute of `programme`, while the notes change four times a second. In the second and the
/// last minute a tone of `hz` plays instead, which has to come out on C5 equally pure both times.
/// The first tone also comes after the programme, because the effect treats a tone differently
/// once it has heard a lone voice.
void soak(const std::string& settings, double hz, const Audio& programme, int minutes) {
  std::printf("%s for %d minutes\n", settings.c_str(), minutes);
  const Audio tone = interleave({tones({hz}, 60), tones({hz}, 60)});
  Audio heard = silence(20, 2);
  Stream stream("hpshift " + settings, kRate, 2);
  double wild_samples = 0;
  stream.take = [&](std::span<const float> samples) {
    for (const float sample : samples) wild_samples += std::abs(sample) < 8 ? 0 : 1;
    const std::size_t at = 2 * (stream.frames_out % tone.frames()) - heard.samples.size();
    if (at < heard.samples.size())
      std::copy_n(samples.begin(), std::min(samples.size(), heard.samples.size() - at),
                  heard.samples.data() + at);
  };
  const auto tone_purity = [&] {
    stream.push(tone);
    return purity(heard.channel(0).between(1, 19), {midi_hz(72)});
  };
  std::minstd_rand random(1);
  const auto play_programme = [&] {
    for (int quarter = 0; quarter < 240; ++quarter) {
      stream.change_notes(static_cast<unsigned>(random()));
      stream.push(programme.between(quarter / 4.0, (quarter + 1) / 4.0));
    }
    for (const char* name : {"root", "scale"}) stream.set(name, "0");
    stream.set("notes", "");
    stream.play({0xB0, 123, 0});
  };
  play_programme();
  const double first = tone_purity();
  report("purity in the second minute (dB)", first, 50, 200);
  play_programme();
  const double settled_mb = resident_mb();
  for (int minute = 4; minute < minutes; ++minute) play_programme();
  report("samples that are wild or no numbers", wild_samples, 0, 0);
  report("growth of memory (MB)", resident_mb() - settled_mb, -1, 1);
  report("purity in the last minute (dB)", tone_purity(), first - 1, 200);
  stream.finish();
}

void largest_setting() {
  std::puts(
      "64 channels at 384 kHz, fft-size 32768, overlap 8, with the longest echo, in 512 MB of "
      "address space");
  rlimit limit{};
  getrlimit(RLIMIT_AS, &limit);
  const rlimit cap{512'000'000, limit.rlim_max};
  setrlimit(RLIMIT_AS, &cap);
  {
    const Audio audio = interleave(std::vector(64, noise(0.3, 1)));
    Stream stream("hpshift shift=100 fft-size=32768 overlap=8 echo-feedback=0.5 echo-time=2000",
                  384000, 64);
    for (int i = 0; i < 10; ++i) stream.push(audio);
    report("resident memory (MB)", resident_mb(), 0, 512);
    stream.finish();
  }
  setrlimit(RLIMIT_AS, &limit);
}

void longest_buffer() {
  std::puts("one buffer of ten minutes");
  const Audio audio = music(600);
  const double before_mb = resident_mb();
  double most_mb = 0;
  Stream stream("hpshift shift=100", kRate, 2);
  stream.take = [&](std::span<const float> /*samples*/) {
    most_mb = std::max(most_mb, resident_mb());
  };
  stream.push(audio);
  stream.finish();
  report("memory beyond the input (MB)", most_mb - before_mb, -5, 5);
}

}  // namespace

int main(int argc, char** argv) try {
  gst_init(&argc, &argv);
  const auto minutes = static_cast<int>(60 * (argc > 1 ? std::stod(argv[1]) : 24));
  largest_setting();
  longest_buffer();
  soak("shift=100", 440, music(60), minutes);
  soak("shift=100 mode=live", 440, music(60), minutes);
  soak("@preset=minor", 515, music(60), minutes);
  const Audio voice = singer({226, 270, 190, 335, 251, 170}, 10).between(0, 60);
  for (const char* settings : {"@preset=tune lookahead=300", "@preset=stage-tune"})
    soak(settings, 515, interleave({voice, voice}), minutes);
  return all_well ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
