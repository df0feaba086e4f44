// SPDX-License-Identifier: GPL-2.0-or-later

#include "recipe/chain.h"

#include "recipe/backing.h"
#include "stream/interleaved.h"
#include "system/terminal.h"

namespace hpshift::tool {

Chain::Chain(const std::vector<Recipe::Stage>& stages, const std::optional<Song>& song,
             Layout layout, std::vector<Watcher> watchers)
    : stages_(stages), song_(song), watchers_(std::move(watchers)) {
  const Format format{.rate = static_cast<double>(layout.rate),
                      .channels = static_cast<std::size_t>(layout.channels)};
  for (const Recipe::Stage& stage : stages) {
    processors_.emplace_back(stage.job, format, stage.settings);
    if (stage.backing) backing_ = *stage.backing;
  }
}

void Chain::update(const std::vector<Recipe::Stage>& stages) {
  stages_ = stages;
  for (std::size_t i = 0; i < stages.size(); ++i) processors_[i].set(stages[i].settings);
}

void Chain::process(std::vector<float>& samples, bool are_last) {
  for (Processor& processor : processors_) {
    const std::size_t channels = processor.format().channels;
    batch_.resize(Processor::kBatchFrames * channels);
    std::vector<float> output;
    const auto keep = [&](std::size_t frames) {
      output.insert(output.end(), batch_.data(), batch_.data() + frames * channels);
      return frames > 0;
    };
    std::span<const float> rest = samples;
    for (bool has_more = true; has_more;) {
      const interleaved::Progress done = interleaved::process(processor, rest, batch_, *this);
      met_bad_samples_ |= done.damaged;
      rest = rest.subspan(done.consumed * channels);
      has_more = keep(done.produced) || !rest.empty();
    }
    const Frame end = processor.output_due();
    while (are_last && keep(interleaved::finish(processor, end, batch_, *this))) continue;
    samples = std::move(output);
  }
}

/// Sets the root and the scale of the section that the processor has reached, if its stage has
/// timed keys.
void Chain::follow_timed_keys(Processor& processor) const {
  const Recipe::Stage& stage = *std::ranges::find(stages_, processor.job(), &Recipe::Stage::job);
  if (stage.keys.empty()) return;
  const double seconds = static_cast<double>(processor.keys_frame()) / processor.format().rate;
  const Key key =
      std::prev(std::ranges::upper_bound(stage.keys, seconds, {}, &Recipe::TimedKey::start_seconds))
          ->key;
  if (key == Key{.root = processor.settings().root, .scale = processor.settings().scale}) return;
  Settings settings = stage.settings;
  settings.root = key.root;
  settings.scale = key.scale;
  processor.set(settings);
}

void Chain::before_write(Processor& processor) {
  stop_if_interrupted();
  follow_timed_keys(processor);
  if (processor.job() != Job::kShift) return;
  const double rate = processor.format().rate;
  if (song_) processor.set_keys(song_->keys_before(nanoseconds_in(processor.keys_frame(), rate)));
  if (backing_) {
    backing_->play_up_to(nanoseconds_in(processor.backing_frame(), rate));
    processor.set_backing(backing_->now());
  }
}

void Chain::after_hop(const Processor& processor) const {
  if (processor.job() != Job::kShift) return;
  for (const Watcher& watcher : watchers_) watcher(processor);
}

}  // namespace hpshift::tool
