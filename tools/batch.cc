#include <algorithm>
#include <atomic>
#include <set>
#include <thread>
#include <utility>

#include "convert.h"
#include "folders.h"
#include "media/encoding.h"
#include "terminal.h"

namespace hpshift::tool {
namespace {

/// Gives each input a name of its own, also where a disk does not tell capitals from small letters.
std::vector<Conversion> name_outputs(const Collection& collection, const Batch& batch) {
  std::vector<Conversion> conversions;
  std::set<std::string> taken;
  for (const auto& [input, within] : collection.media) {
    const std::string stem = within / input.stem();
    const std::string own = Container::find(input) != nullptr ? input.extension() : ".flac";
    const std::string wanted = batch.ending.empty() ? own : batch.ending;
    std::string name = stem + wanted;
    for (int copy = 2; !taken.insert(folded(name)).second; ++copy)
      name = (stem + " (").append(std::to_string(copy)).append(")").append(wanted);
    conversions.push_back({.input = input, .output = batch.folder / name, .kbits = batch.kbits});
  }
  return conversions;
}

/// An output takes its name only once it is whole, so one that is there is done.
bool is_done(const Path& input, const Path& output) {
  std::error_code error;
  const auto written = std::filesystem::last_write_time(output, error);
  return !error && written >= std::filesystem::last_write_time(input, error) && !error;
}

void copy_whole(const Path& from, const Path& to) {
  std::error_code error;
  std::filesystem::create_directories(to.parent_path(), error);
  WholeFile copy(to);
  std::ifstream input(InputFile(from).path(), std::ios::binary);
  std::ofstream output(copy.partial(), std::ios::binary);
  if (input.peek() != EOF) output << input.rdbuf();
  if (!output.flush() || input.bad()) throw Failure(from.string() + " could not be copied");
  copy.commit();
}

}  // namespace

bool convert_all(const Batch& batch, const Recipe& recipe) {
  const Path& folder = batch.folder;
  const std::string& ending = batch.ending;
  if (!ending.empty()) Container::of(ending);
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw Failure(folder.string() + " cannot be made a folder: " + error.message());
  const Collection collection(batch.inputs, folder);
  const std::vector<Conversion> conversions = name_outputs(collection, batch);
  std::set<Path> originals;
  for (const Conversion& each : conversions)
    originals.insert(std::filesystem::weakly_canonical(each.input, error));

  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> written = 0;
  std::atomic<std::size_t> skipped = 0;
  std::atomic<double> done = 0;
  const auto convert_one = [&](const Conversion& conversion) {
    double share = 0;
    try {
      std::error_code ignored;
      if (originals.contains(std::filesystem::weakly_canonical(conversion.output, ignored)))
        throw Failure(conversion.output.string() + " is an input itself; choose another folder");
      if (batch.skips_existing && is_done(conversion.input, conversion.output)) {
        ++skipped;
        done += 1;
        return;
      }
      std::filesystem::create_directories(conversion.output.parent_path(), ignored);
      convert(conversion, recipe, [&](double now) {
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
  for (const auto& [path, within] : collection.companions) {
    const Path copy = folder / within / path.filename();
    try {
      stop_if_interrupted();
      const bool is_there =
          is_same_file(path, copy) || (batch.skips_existing && is_done(path, copy));
      if (!is_there) copy_whole(path, copy);
      is_there ? ++skipped : ++copied;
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
