#include "render.h"

#include <sstream>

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
