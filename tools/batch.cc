#include <algorithm>
#include <atomic>
#include <set>
#include <thread>
#include <utility>

#include "convert.h"
#include "encoding.h"
#include "terminal.h"

namespace hpshift::tool {
namespace {

/// Gives each input a name of its own, also where a disk does not tell capitals from small letters.
std::vector<Conversion> name_outputs(const std::vector<Path>& inputs, const Path& folder,
                                     const std::string& ending) {
  const auto folded = [](const std::string& name) {
    return take(g_utf8_casefold(take(g_utf8_make_valid(name.c_str(), -1)).c_str(), -1));
  };
  std::vector<Conversion> conversions;
  std::set<std::string> taken;
  for (const Path& input : inputs) {
    const std::string stem = input.stem();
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
  for (const Path& input : inputs)
    originals.insert(std::filesystem::weakly_canonical(input, error));

  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> written = 0;
  std::atomic<double> done = 0;
  const auto convert_one = [&](const Conversion& conversion) {
    double share = 0;
    try {
      std::error_code ignored;
      if (originals.contains(std::filesystem::weakly_canonical(conversion.output, ignored)))
        throw Failure(conversion.output.string() + " is an input itself; choose another folder");
      convert(conversion, recipe, [&](double now) {
        done += now - std::exchange(share, now);
        show_progress(done / static_cast<double>(inputs.size()), conversion.input.filename());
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
    std::vector<std::jthread> workers(std::min<std::size_t>(g_get_num_processors(), inputs.size()));
    for (std::jthread& worker : workers) {
      worker = std::jthread([&] {
        for (std::size_t i = next++; i < conversions.size() && !is_interrupted(); i = next++)
          convert_one(conversions[i]);
      });
    }
  }
  print(std::to_string(written) + " written, " + std::to_string(inputs.size() - written) +
        " failed");
  return written == inputs.size();
}

}  // namespace hpshift::tool
