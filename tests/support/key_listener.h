// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <utility>
#include <vector>

#include "audio.h"
#include "stream/processor.h"

namespace hpshift::test {

/// Feeds audio to a processor, discards the output, and calls look() after each write.
template <class Look>
void watch(Processor& processor, const Audio& audio, Look look) {
  std::vector<float> discarded;
  const void* const input = audio.samples.data();
  for (std::size_t done = 0; done < audio.frames();) {
    const std::size_t frames = std::min(processor.frames_wanted(), audio.frames() - done);
    processor.write({SampleFormat::kF32, &input, true}, done, frames);
    done += frames;
    discarded.resize(processor.frames_ready() * audio.channels + 1);
    void* const output = discarded.data();
    processor.read({SampleFormat::kF32, &output, true}, 0, processor.frames_ready());
    look();
  }
}

/// Feeds audio to a processor with auto-key on, and follows the key that it reports.
class KeyListener {
 public:
  KeyListener(const Audio& like, Mode mode)
      : processor_(Job::kShift, {static_cast<double>(like.rate), like.channels}, settings(mode)) {}

  Processor& processor() { return processor_; }

  /// Feeds this audio, and returns the key that is in use at its end.
  Key hear(const Audio& audio) {
    int root = major_root(processor_.key());
    watch(processor_, audio, [&] {
      if (std::exchange(root, major_root(processor_.key())) != major_root(processor_.key()))
        ++changes;
    });
    return processor_.key();
  }

  /// The tonic of a major key, or that of a minor key's relative major.
  static int major_root(Key key) { return (key.root + (key.scale == kMinorScale ? 3 : 0)) % 12; }

  /// How often the key has changed. A change between relative major and minor does not count.
  int changes = 0;

 private:
  static Settings settings(Mode mode) {
    Settings settings;
    settings.auto_key = true;
    settings.shift_hz = 83;
    settings.mode = mode;
    return settings;
  }

  Processor processor_;
};

}  // namespace hpshift::test
