// SPDX-License-Identifier: GPL-2.0-or-later

#include "audio.h"

#include <sndfile.hh>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>
#include <stdexcept>

namespace hpshift::test {

using std::numbers::pi;

std::size_t Audio::frame_at(double seconds) const {
  return static_cast<std::size_t>(std::llround(seconds * rate));
}

Audio Audio::frames_between(std::size_t first, std::size_t end) const {
  const auto at = [&](std::size_t frame) {
    return samples.data() + std::min(frame, frames()) * channels;
  };
  return {{at(first), at(end)}, channels, rate};
}

Audio Audio::channel(std::size_t c) const {
  Audio result{std::vector<float>(frames()), 1, rate};
  for (std::size_t n = 0; n < frames(); ++n) result.samples[n] = samples[n * channels + c];
  return result;
}

Audio Audio::then(const Audio& next) const {
  Audio result = *this;
  result.samples.insert(result.samples.end(), next.samples.begin(), next.samples.end());
  return result;
}

Audio operator+(Audio a, const Audio& b) {
  for (std::size_t i = 0; i < std::min(a.samples.size(), b.samples.size()); ++i)
    a.samples[i] += b.samples[i];
  return a;
}

Audio operator*(double gain, Audio a) {
  for (float& sample : a.samples) sample = static_cast<float>(gain * sample);
  return a;
}

Audio interleave(const std::vector<Audio>& channels) {
  Audio result{{}, channels.size(), channels[0].rate};
  for (std::size_t n = 0; n < channels[0].frames(); ++n) {
    for (const Audio& channel : channels) result.samples.push_back(channel.samples[n]);
  }
  return result;
}

Audio silence(double seconds, std::size_t channels, int rate) {
  Audio result{{}, channels, rate};
  result.samples.resize(result.frame_at(seconds) * channels);
  return result;
}

Audio tones(const std::vector<double>& hz, double seconds, int rate, double phase_step) {
  Audio result = silence(seconds, 1, rate);
  for (std::size_t n = 0; n < result.frames(); ++n) {
    double sum = 0;
    for (std::size_t i = 0; i < hz.size(); ++i) {
      sum += std::cos(2 * pi * hz[i] * static_cast<double>(n) / rate +
                      phase_step * static_cast<double>(i));
    }
    result.samples[n] = static_cast<float>(kAmplitude * sum);
  }
  return result;
}

Audio sweep(double (*hz)(double), double seconds) {
  Audio result = silence(seconds);
  double phase = 0;
  for (std::size_t n = 0; n < result.frames(); ++n) {
    result.samples[n] = static_cast<float>(kAmplitude * std::sin(phase));
    phase += 2 * pi * hz(static_cast<double>(n) / kRate) / kRate;
  }
  return result;
}

Audio noise(double seconds, unsigned seed, double rms) {
  std::mt19937 random(seed);
  std::normal_distribution<double> normal(0, rms);
  Audio result = silence(seconds);
  for (float& sample : result.samples) sample = static_cast<float>(normal(random));
  return result;
}

Audio read_file(const std::string& path) {
  SndfileHandle file(path);
  if (file.error() != 0) throw std::runtime_error(path + ": " + file.strError());
  Audio result{{}, static_cast<std::size_t>(file.channels()), file.samplerate()};
  result.samples.resize(static_cast<std::size_t>(file.frames()) * result.channels);
  file.readf(result.samples.data(), file.frames());
  return result;
}

void write_file(const std::string& path, const Audio& audio) {
  SndfileHandle file(path, SFM_WRITE, SF_FORMAT_WAV | SF_FORMAT_FLOAT,
                     static_cast<int>(audio.channels), audio.rate);
  if (file.error() != 0) throw std::runtime_error(path + ": " + file.strError());
  file.writef(audio.samples.data(), static_cast<sf_count_t>(audio.frames()));
}

Audio recording(const std::string& name, double seconds) {
  const Audio file = read_file(kRecordings + name + ".flac").between(0, seconds);
  const Audio pause = silence(0.25, 2, file.rate);
  return pause.then(0.5 * interleave({file.channel(0), file.channel(file.channels - 1)}))
      .then(pause);
}

Audio music(double seconds) {
  Audio result = silence(seconds, 2);
  for (const char* name : {"guit_em9", "ambi_choir", "ambi_piano", "loop_amen_full"}) {
    const std::vector<float> part = recording(name).samples;
    // Each loop is entered half a second in, past the silence that recording() puts before it.
    for (std::size_t i = 0; i < result.samples.size(); ++i)
      result.samples[i] += part[(i + kRate) % part.size()] / 2;
  }
  return result;
}

}  // namespace hpshift::test
