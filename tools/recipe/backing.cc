// SPDX-License-Identifier: GPL-2.0-or-later

#include "recipe/backing.h"

#include "media/reader.h"
#include "stream/backing/backing_analyser.h"
#include "system/pipeline.h"
#include "system/terminal.h"

namespace hpshift::tool {

BackingQueue load_backing(const Path& path) {
  const AudioFile file(path);
  try {
    Decoder decoder(file.path());
    const Layout layout = Layout::of(*decoder.frame()).workable();
    BackingAnalyser analyser({.rate = static_cast<double>(layout.rate),
                              .channels = static_cast<std::size_t>(layout.channels)});
    BackingQueue queue(SIZE_MAX);
    Reader reader(decoder, layout);
    while (const std::optional piece = reader.read(1 << 15)) {
      stop_if_interrupted();
      for (std::span<const float> rest = *piece; analyser.hear(rest);)
        queue.push(nanoseconds_in(analyser.frames_heard(), layout.rate), analyser.backing());
    }
    if (analyser.backing().chord_notes == 0)
      complain(path.string() + ": no notes are heard in it, so every semitone is a note");
    if (decoder.is_damaged())
      complain(path.string() +
               take_string(g_strdup_printf(": it is cut off or damaged, and %.1f s could be read",
                                           reader.seconds())));
    return queue;
  } catch (const Failure& failure) {
    file.fail(failure);
  }
}

}  // namespace hpshift::tool
