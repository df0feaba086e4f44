// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <functional>

#include "media/reader.h"
#include "recipe/recipe.h"
#include "stream/processor.h"

namespace hpshift::tool {

/// The effects that words ask for, running on interleaved samples.
class Chain {
 public:
  /// Is shown the shifting effect after each of its hops.
  using Watcher = std::function<void(const Processor&)>;

  Chain(const std::vector<Recipe::Stage>& stages, const std::optional<Song>& song, Layout layout,
        std::vector<Watcher> watchers);

  /// Takes up the words that have been typed since.
  void update(const std::vector<Recipe::Stage>& stages);
  /// Puts the output that is ready in the place of `samples`. If they are the last, that is all.
  void process(std::vector<float>& samples, bool are_last);

  /// Some samples were not numbers, or absurdly large.
  bool met_bad_samples() const { return met_bad_samples_; }

  /// The core's loop calls these.
  void before_write(Processor& processor);
  void after_hop(const Processor& processor) const;

 private:
  void follow_timed_keys(Processor& processor) const;

  std::vector<Recipe::Stage> stages_;
  std::vector<Processor> processors_;
  /// Where the core puts each batch of output.
  std::vector<float> room_;
  std::optional<SongPlayer> song_;
  std::optional<BackingQueue> backing_;
  std::vector<Watcher> watchers_;
  bool met_bad_samples_ = false;
};

}  // namespace hpshift::tool
