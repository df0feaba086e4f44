#pragma once

#include <functional>

#include "effects.h"
#include "media/reader.h"
#include "stream/processor.h"

namespace hpshift::tool {

/// The effects that words ask for, running on interleaved samples.
class Chain {
 public:
  /// Is shown the shifting effect after each of its hops.
  using Watcher = std::function<void(const Processor&)>;

  Chain(const Effects& effects, const Recipe& recipe, Layout layout,
        std::vector<Watcher> watchers = {});

  /// Takes up the words that have been typed since.
  void update(const Effects& effects);
  /// Puts the output that is ready in the place of `samples`. If they are the last, that is all.
  void process(std::vector<float>& samples, bool are_last);

  /// Some samples were not numbers, or absurdly large.
  bool met_bad_samples() const { return met_bad_samples_; }

 private:
  struct Stage {
    Job job;
    Processor processor;
  };

  void write(Stage& stage, const float* samples, std::size_t frames);
  void read(Processor& processor, Frame end, std::vector<float>& output) const;

  std::size_t channels_;
  std::vector<Stage> stages_;
  std::optional<SongPlayer> song_;
  std::vector<Watcher> watchers_;
  bool met_bad_samples_ = false;
};

}  // namespace hpshift::tool
