// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

namespace hpshift::test {

inline constexpr int kRate = 44100;
/// The peak amplitude of each test tone, and so the 0 dB of level_at().
inline constexpr double kAmplitude = 0.12;

/// A piece of audio as interleaved samples. Every operation on it returns a copy.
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
  /// The audio without its first 0.6 and last 0.4 seconds, in which the effect settles and drains.
  Audio steady() const { return between(0.6, seconds() - 0.4); }
  Audio channel(std::size_t c) const;
  /// This audio, followed by `next`, which is taken to have the same rate and channels.
  Audio then(const Audio& next) const;

  bool operator==(const Audio&) const = default;
};

/// Mixes `b` into `a`. The result has the length of `a`.
Audio operator+(Audio a, const Audio& b);
Audio operator*(double gain, Audio a);
inline Audio operator-(const Audio& a, const Audio& b) {
  return a + -1 * b;
}

Audio interleave(const std::vector<Audio>& channels);
Audio silence(double seconds, std::size_t channels = 1, int rate = kRate);
/// A sum of steady sinusoids, each of kAmplitude. Each starts `phase_step` radians ahead of the
/// one before it, so that their peaks do not coincide.
Audio tones(const std::vector<double>& hz, double seconds = 2, int rate = kRate,
            double phase_step = 1.3);
/// One tone, whose frequency is a function of the time in seconds.
Audio sweep(double (*hz)(double), double seconds);
/// White Gaussian noise.
Audio noise(double seconds, unsigned seed, double rms = 0.05);

Audio read_file(const std::string& path);
/// Writes a WAV file of 32-bit floats.
void write_file(const std::string& path, const Audio& audio);

inline constexpr const char* kRecordings = "/usr/share/sonic-pi/samples/";
/// The first `seconds` of one of Debian's sonic-pi-samples, in stereo and at half its amplitude. A
/// quarter second of silence is added at each end.
Audio recording(const std::string& name, double seconds = 6);
/// A stereo mix of four looped recordings: a choir, a guitar, a piano and drums.
Audio music(double seconds);

}  // namespace hpshift::test
