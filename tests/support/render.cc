// SPDX-License-Identifier: GPL-2.0-or-later

#include "render.h"

#include <sstream>
#include <stdexcept>

#include "measures.h"

namespace hpshift::test {

Renderer::Renderer(const Audio& like, const std::string& settings)
    : effect_(settings.find("tempo=") == std::string::npos ? Effect::Kind::kShift
                                                           : Effect::Kind::kStretch,
              like.rate, static_cast<int>(like.channels)),
      output_{{}, like.channels, like.rate} {
  set(settings);
}

Renderer& Renderer::set(const std::string& settings) {
  std::istringstream words(settings);
  for (std::string each; words >> each;)
    effect_.set(each.substr(0, each.find('=')), each.substr(each.find('=') + 1));
  return *this;
}

Renderer& Renderer::back_with(const Audio& backing) {
  effect_.open_backing(backing.rate, static_cast<int>(backing.channels));
  if (effect_.backing(backing.samples) != backing.frames())
    throw std::length_error("the backing is too long to be given at once");
  return *this;
}

Renderer& Renderer::feed(const Audio& audio, std::size_t piece_frames) {
  std::vector<float> piece(piece_frames * audio.channels);
  std::span<const float> rest = audio.samples;
  for (std::size_t produced = 1; !rest.empty() || produced > 0;) {
    const Effect::Progress progress =
        effect_.process(rest.first(std::min(rest.size(), piece.size())), piece);
    rest = rest.subspan(progress.consumed * audio.channels);
    produced = progress.produced;
    output_.samples.insert(output_.samples.end(), piece.data(),
                           piece.data() + produced * audio.channels);
  }
  return *this;
}

Renderer& Renderer::run(const Audio& audio, std::size_t block_frames) {
  std::vector<Audio> channels;
  for (std::size_t c = 0; c < audio.channels; ++c) channels.push_back(audio.channel(c));
  std::vector<float*> rows(audio.channels);
  for (std::size_t done = 0; done < audio.frames(); done += block_frames) {
    for (std::size_t c = 0; c < rows.size(); ++c) rows[c] = &channels[c].samples[done];
    effect_.run(rows.data(), rows.data(), std::min(block_frames, audio.frames() - done));
  }
  const Audio played = interleave(channels);
  output_.samples.insert(output_.samples.end(), played.samples.begin(), played.samples.end());
  return *this;
}

Audio Renderer::finish() {
  std::vector<float> piece(1000 * output_.channels);
  while (const std::size_t frames = effect_.finish(piece)) {
    output_.samples.insert(output_.samples.end(), piece.data(),
                           piece.data() + frames * output_.channels);
  }
  return output_;
}

double chord_purity(std::vector<double> hz, double shift_hz, const std::string& settings) {
  const Audio output = render(tones(hz), word("shift", shift_hz) + settings);
  for (double& each : hz) each = nearest_note(each + shift_hz);
  return purity(output.steady(), hz);
}

std::string word(const std::string& name, double value) {
  std::ostringstream text;
  text.precision(17);
  text << ' ' << name << '=' << value << ' ';
  return text.str();
}

}  // namespace hpshift::test
