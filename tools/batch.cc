#include <algorithm>
#include <atomic>
#include <set>
#include <thread>
#include <utility>

#include "convert.h"
#include "media/encoding.h"
#include "terminal.h"

namespace hpshift::tool {
namespace {

/// What is taken from a folder.
constexpr const char* kMediaEndings =
    "^\\.(wave?|bwf|w64|rf64|aif[fc]?|caf|au|flac|ape|wv|tta|mpc|ds[df]|dff|og[gav]|opus|spx|mp["
    "234]|m4[abv]|aac|ac3|dts|amr|wm[av]|mk[av]|webm|mov|avi|3gp|mpe?g|m2?ts)$";

/// An input, and where it lies under the folder that it was found in.
struct Found {
  Path input;
  Path within{};
};

/// Hidden files, links to folders, and the folder that is written to are passed over.
void search(const Path& root, const Path& output_folder, std::vector<Found>& found) {
  std::set<Path> media;
  std::size_t others = 0;
  for (std::filesystem::recursive_directory_iterator entry(root), end; entry != end; ++entry) {
    const Path& path = entry->path();
    if (path.filename().string().starts_with('.') || is_same_file(path, output_folder)) {
      entry.disable_recursion_pending();
    } else if (entry->is_regular_file() && matches(path.extension(), kMediaEndings)) {
      media.insert(path);
    } else if (!entry->is_directory()) {
      ++others;
    }
  }
  for (const Path& path : media)
    found.push_back({.input = path, .within = path.lexically_relative(root).parent_path()});
  if (others > 0)
    complain(root.string() + ": files that are not audio or video are passed over (" +
             std::to_string(others) + ")");
}

/// Gives each input a name of its own, also where a disk does not tell capitals from small letters.
std::vector<Conversion> name_outputs(const std::vector<Path>& inputs, const Path& folder,
                                     const std::string& ending) {
  const auto folded = [](const std::string& name) {
    return take(g_utf8_casefold(take(g_utf8_make_valid(name.c_str(), -1)).c_str(), -1));
  };
  std::vector<Found> found;
  for (const Path& input : inputs) {
    if (std::error_code ignored; std::filesystem::is_directory(input, ignored)) {
      search(input, folder, found);
    } else {
      found.push_back({.input = input});
    }
  }
  std::vector<Conversion> conversions;
  std::set<std::string> taken;
  for (const auto& [input, within] : found) {
    const std::string stem = within / input.stem();
    const std::string own = Container::find(input) != nullptr ? input.extension() : ".flac";
    const std::string wanted = ending.empty() ? own : ending;
    std::string name = stem + wanted;
    for (int copy = 2; !taken.insert(folded(name)).second; ++copy)
      name = (stem + " (").append(std::to_string(copy)).append(")").append(wanted);
    conversions.push_back({.input = input, .output = folder / name});
  }
  return conversions;
}

}  // namespace

bool convert_all(const std::vector<Path>& inputs, const Path& folder, const std::string& ending,
                 const Recipe& recipe) {
  if (!ending.empty()) Container::of(ending);
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw Failure(folder.string() + " cannot be made a folder: " + error.message());
  const std::vector<Conversion> conversions = name_outputs(inputs, folder, ending);
  std::set<Path> originals;
  for (const Conversion& each : conversions)
    originals.insert(std::filesystem::weakly_canonical(each.input, error));

  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> written = 0;
  std::atomic<double> done = 0;
  const auto convert_one = [&](const Conversion& conversion) {
    double share = 0;
    try {
      std::error_code ignored;
      if (originals.contains(std::filesystem::weakly_canonical(conversion.output, ignored)))
        throw Failure(conversion.output.string() + " is an input itself; choose another folder");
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
  print(std::to_string(written) + " written, " + std::to_string(conversions.size() - written) +
        " failed");
  return written == conversions.size();
}

}  // namespace hpshift::tool
