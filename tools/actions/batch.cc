#include <algorithm>
#include <atomic>
#include <thread>
#include <utility>

#include "actions/convert.h"
#include "actions/folders.h"
#include "media/encoding.h"
#include "system/terminal.h"

namespace hpshift::tool {
namespace {

/// A file keeps its format if that can be written, and otherwise becomes FLAC.
Path wanted_name(const Collection::Item& item, const std::string& ending) {
  const std::string own = Container::find(item.path) != nullptr ? item.path.extension() : ".flac";
  return item.within / (item.path.stem().string() + (ending.empty() ? own : ending));
}

void copy_whole(const NamedOutput& named) {
  const Path& from = named.input;
  const Path& to = named.output;
  std::error_code error;
  std::filesystem::create_directories(to.parent_path(), error);
  WholeFile copy(to);
  std::ifstream input(InputFile(from).path(), std::ios::binary);
  std::ofstream output(copy.partial(), std::ios::binary);
  if (input.peek() != EOF) output << input.rdbuf();
  if (!output.flush() || input.bad()) throw Failure(from.string() + " could not be copied");
  named.origin.record_on(copy);
  copy.commit();
}

}  // namespace

bool convert_all(const Batch& batch, const Recipe& recipe, Originals originals) {
  const Path& folder = batch.folder;
  const std::string& ending = batch.ending;
  if (!ending.empty()) Container::of(ending);
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw Failure(folder.string() + " cannot be made a folder: " + error.message());
  const Collection collection(batch.inputs, folder);
  std::vector<WantedOutput> wanted;
  for (const Collection::Item& item : collection.media)
    wanted.push_back({.input = item.path, .output = folder / wanted_name(item, ending)});
  for (const auto& [path, within] : collection.companions)
    wanted.push_back({.input = path, .output = folder / within / path.filename()});
  for (const WantedOutput& each : wanted) originals.add(each.input, "an input");
  const std::vector<NamedOutput> named = name_outputs(wanted, batch.skips_existing);
  const std::span conversions = std::span(named).first(collection.media.size());
  const std::span copies = std::span(named).last(collection.companions.size());

  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> written = 0;
  std::atomic<std::size_t> skipped = 0;
  std::atomic<double> done = 0;
  const auto convert_one = [&](const NamedOutput& conversion) {
    double share = 0;
    try {
      std::error_code ignored;
      originals.protect_from(conversion.output);
      if (batch.skips_existing && conversion.is_done) {
        ++skipped;
        done += 1;
        return;
      }
      std::filesystem::create_directories(conversion.output.parent_path(), ignored);
      const Conversion job{.input = conversion.input,
                           .output = conversion.output,
                           .kbits = batch.kbits,
                           .origin = conversion.origin};
      convert(job, recipe, [&](double now) {
        done += now - std::exchange(share, now);
        show_progress(done / static_cast<double>(conversions.size()), conversion.input.filename());
      });
      ++written;
      if (conversion.output.stem() != conversion.input.stem() ||
          (ending.empty() && conversion.output.extension() != conversion.input.extension()))
        complain(conversion.input.string() + ": it is written as " + conversion.output.string());
    } catch (const std::exception& failure) {
      complain(failure.what());
    }
    done += 1 - share;
  };
  {
    std::vector<std::jthread> workers(
        std::min<std::size_t>(g_get_num_processors(), conversions.size()));
    for (std::jthread& worker : workers) {
      worker = std::jthread([&] {
        for (std::size_t i = next++; i < conversions.size() && !is_interrupted(); i = next++)
          convert_one(conversions[i]);
      });
    }
  }
  std::size_t copied = 0;
  for (const NamedOutput& copy : copies) {
    try {
      stop_if_interrupted();
      // A copy in a folder that is also read is an input by now, and cannot be made again.
      const bool may_skip = batch.skips_existing || originals.contains(copy.output);
      if (is_same_file(copy.input, copy.output) || (may_skip && copy.is_done)) {
        ++skipped;
        continue;
      }
      originals.protect_from(copy.output);
      copy_whole(copy);
      ++copied;
      if (copy.output.filename() != copy.input.filename())
        complain(copy.input.string() + ": it is copied as " + copy.output.string());
    } catch (const Failure& failure) {
      if (!is_interrupted()) complain(failure.what());
    }
  }

  const std::size_t failed = conversions.size() + collection.companions.size() +
                             collection.unreadable - written - skipped - copied;
  std::string count = std::to_string(written) + " written, " + std::to_string(failed) + " failed";
  for (const auto& [number, what] : {std::pair{copied, " copied"},
                                     {skipped, " done already"},
                                     {collection.passed_over, " passed over"}}) {
    if (number > 0) count += ", " + std::to_string(number) + what;
  }
  print(count);
  return failed == 0;
}

}  // namespace hpshift::tool
