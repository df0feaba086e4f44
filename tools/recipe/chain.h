// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <functional>

#include "media/reader.h"
#include "recipe/recipe.h"
#include "stream/processor.h"

namespace hpshift::tool {

/// Runs the stages of a Recipe one after the other, each in its own Processor. Interleaved samples
/// go in and come out, with the delay removed.
class Chain {
 public:
  /// A function that is called with the shift's processor after each of its hops, to read its
  /// findings.
  using Watcher = std::function<void(const Processor&)>;

  Chain(const std::vector<Recipe::Stage>& stages, const std::optional<Song>& song, Layout layout,
        std::vector<Watcher> watchers);

  /// Takes new settings for the same stages, after a word has been typed.
  void update(const std::vector<Recipe::Stage>& stages);
  /// Replaces `samples` by the output that is ready. If they `are_last`, that includes all the
  /// output that was still held.
  void process(std::vector<float>& samples, bool are_last);

  /// Whether any samples were NaN, infinite or absurdly large.
  bool met_bad_samples() const { return met_bad_samples_; }

  /// The loops in stream/interleaved.h call this before each write, and after_hop() after each hop.
  void before_write(Processor& processor);
  void after_hop(const Processor& processor) const;

 private:
  void follow_timed_keys(Processor& processor) const;

  std::vector<Recipe::Stage> stages_;
  std::vector<Processor> processors_;
  /// The buffer into which a processor writes each batch of output.
  std::vector<float> batch_;
  std::optional<SongPlayer> song_;
  std::optional<BackingQueue> backing_;
  std::vector<Watcher> watchers_;
  bool met_bad_samples_ = false;
};

}  // namespace hpshift::tool
