// SPDX-License-Identifier: GPL-2.0-or-later

#include "actions/folders.h"

#include <set>

#include "media/encoding.h"
#include "system/terminal.h"

namespace hpshift::tool {
namespace {

namespace fs = std::filesystem;

/// Files that belong with an album, such as covers and booklets, and are copied as they are.
constexpr const char* kCompanionEndings = "^\\.(jpe?g|png|gif|webp|bmp|tiff?|avif|pdf|txt|nfo)$";
/// Audio and video formats that the command reads but does not write. A file with such an ending
/// counts as audio even if it cannot be decoded, so that it is reported as failed and not as
/// skipped.
constexpr const char* kMediaEndings =
    "^\\.(wave|bwf|w64|rf64|aifc|caf|au|ape|tta|mpc|ds[df]|dff|spx|mp2|ac3|dts|amr|wm[av]|avi|3gp|"
    "mpe?g|m2?ts)$";

/// A name is hidden if it begins with a dot and then a letter or an underscore. A dot alone is not
/// enough, since the title of a song may begin with "...".
bool is_hidden(const Path& path) {
  return matches(path.filename(), "^\\.[a-z_]");
}

/// Whether a file is to be converted, by its ending or else by its content.
bool is_media(const Path& path) {
  if (Container::find(path) != nullptr || matches(path.extension(), kMediaEndings)) return true;
  try {
    // FFmpeg has to be sure of the format, since it makes wild guesses at unknown files. Playlists
    // are left out, because their songs would be converted twice.
    const Decoder decoder(path);
    return decoder.file().probe_score > AVPROBE_SCORE_RETRY &&
           !matches(decoder.file().iformat->name, "^(hls|concat|dash|imf)$");
  } catch (const std::exception&) {
    stop_if_interrupted();
    return false;
  }
}

}  // namespace

Collection::Collection(const std::vector<Path>& inputs, Path output_folder, std::string ending)
    : output_folder_(std::move(output_folder)), ending_(std::move(ending)) {
  std::error_code ignored;
  for (const Path& input : inputs)
    fs::is_directory(input, ignored) ? search(input, output_folder_)
                                     : add_audio(input, output_folder_);
}

/// Adds a file to convert. Without --format it keeps its own format if the command can write that,
/// and otherwise becomes FLAC.
void Collection::add_audio(const Path& input, const Path& destination) {
  const std::string own = Container::find(input) != nullptr ? input.extension() : ".flac";
  files.push_back(
      {input, destination / (input.stem().string() + (ending_.empty() ? own : ending_))});
}

/// Adds the contents of `folder`, in the order of their names. Their outputs go to `destination`.
void Collection::search(const Path& folder, const Path& destination) {
  std::set<fs::directory_entry> entries;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error))
    entries.insert(*entry);
  if (error) {
    complain(folder.string() + " cannot be read: " + error.message());
    ++unreadable;
  }
  for (const fs::directory_entry& entry : entries) {
    const Path& path = entry.path();
    if (is_same_file(path, output_folder_)) continue;
    const bool is_file = !is_hidden(path) && entry.is_regular_file(error);
    if (!is_hidden(path) && entry.is_directory(error) && !entry.is_symlink(error)) {
      search(path, destination / path.filename());
    } else if (is_file && matches(path.extension(), kCompanionEndings)) {
      files.push_back({.input = path, .wanted = destination / path.filename(), .is_copied = true});
    } else if (is_file && is_media(path)) {
      add_audio(path, destination);
    } else {
      complain(path.string() + (is_hidden(path) ? " is hidden" : " is no audio") +
               ", and is passed over");
      ++passed_over;
    }
  }
}

}  // namespace hpshift::tool
