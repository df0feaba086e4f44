#include "chain.h"

#include "terminal.h"

namespace hpshift::tool {

Chain::Chain(const Effects& effects, const Recipe& recipe, Layout layout,
             std::vector<Watcher> watchers)
    : channels_(static_cast<std::size_t>(layout.channels)), watchers_(std::move(watchers)) {
  std::erase(watchers_, nullptr);
  if (recipe.song) song_.emplace(*recipe.song);
  const Format format{.rate = static_cast<double>(layout.rate), .channels = channels_};
  for (const auto& [job, settings] : effects.stages()) {
    stages_.push_back({.job = job, .processor = Processor(job, format, settings)});
  }
}

void Chain::update(const Effects& effects) {
  for (auto stage = stages_.begin(); const auto& [job, settings] : effects.stages())
    (stage++)->processor.set(settings);
}

void Chain::process(std::vector<float>& samples, bool are_last) {
  for (Stage& stage : stages_) {
    Processor& processor = stage.processor;
    std::vector<float> output;
    output.reserve(2 * samples.size());
    for (std::span<const float> rest = samples; !rest.empty();) {
      const std::size_t frames = std::min(processor.frames_wanted(), rest.size() / channels_);
      write(stage, rest.data(), frames);
      rest = rest.subspan(frames * channels_);
      read(processor, processor.output_due(), output);
    }
    for (const Frame end = processor.output_due(); are_last && processor.frames_read() < end;) {
      write(stage, nullptr, processor.frames_wanted());
      read(processor, end, output);
    }
    samples = std::move(output);
  }
}

/// Null stands for silence.
void Chain::write(Stage& stage, const float* samples, std::size_t frames) {
  stop_if_interrupted();
  Processor& processor = stage.processor;
  const bool shifts = stage.job == Job::kShift;
  if (processor.is_waiting()) processor.maintain();
  if (shifts && song_) {
    const double seconds = static_cast<double>(processor.keys_frame()) / processor.format().rate;
    processor.set_keys(song_->keys_before(std::llround(seconds * 1e9)));
  }
  const bool ends_hop = frames == processor.frames_wanted();
  const void* const input = samples;
  if (samples == nullptr) {
    processor.write_silence(frames);
  } else {
    met_bad_samples_ |= !processor.write({SampleFormat::kF32, &input, true}, 0, frames);
  }
  if (!shifts || !ends_hop) return;
  for (const Watcher& watcher : watchers_) watcher(processor);
}

void Chain::read(Processor& processor, Frame end, std::vector<float>& output) const {
  const std::size_t frames =
      std::min(processor.frames_ready(), static_cast<std::size_t>(end - processor.frames_read()));
  output.resize(output.size() + frames * channels_);
  void* const to = output.data() + output.size() - frames * channels_;
  if (frames > 0) processor.read({SampleFormat::kF32, &to, true}, 0, frames);
}

}  // namespace hpshift::tool
