// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace hpshift::test {

inline constexpr int kRate = 44100;
/// Of each test tone.
inline constexpr double kAmplitude = 0.12;

/// Interleaved samples.
struct Audio {
  std::vector<float> samples;
  std::size_t channels = 1;
  int rate = kRate;

  std::size_t frames() const { return samples.size() / channels; }
  std::size_t frame_at(double seconds) const;
  double seconds() const { return static_cast<double>(frames()) / rate; }

  Audio frames_between(std::size_t first, std::size_t end) const;
  Audio between(double from_seconds, double to_seconds) const {
    return frames_between(frame_at(from_seconds), frame_at(to_seconds));
  }
  /// Without the first 0.6 and the last 0.4 seconds.
  Audio steady() const { return between(0.6, seconds() - 0.4); }
  Audio channel(std::size_t c) const;
  Audio then(const Audio& next) const;

  bool operator==(const Audio&) const = default;
};

/// As long as the first.
Audio operator+(Audio a, const Audio& b);
Audio operator*(double gain, Audio a);
inline Audio operator-(const Audio& a, const Audio& b) {
  return a + -1 * b;
}

Audio interleave(const std::vector<Audio>& channels);
Audio silence(double seconds, std::size_t channels = 1, int rate = kRate);
Audio tones(const std::vector<double>& hz, double seconds = 2, int rate = kRate,
            double phase_step = 1.3);
/// One tone, whose frequency is a function of the time in seconds.
Audio sweep(double (*hz)(double), double seconds);
Audio noise(double seconds, unsigned seed, double rms = 0.05);

Audio read_file(const std::string& path);
void write_file(const std::string& path, const Audio& audio);

inline constexpr const char* kRecordings = "/usr/share/sonic-pi/samples/";
/// One of Debian's sonic-pi-samples: in stereo at half level, between quarter seconds of silence.
Audio recording(const std::string& name, double seconds = 6);
/// A choir, a guitar, a piano and drums together.
Audio music(double seconds);

}  // namespace hpshift::test
