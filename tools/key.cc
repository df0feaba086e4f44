#include "key.h"

#include <algorithm>
#include <map>

#include "chain.h"
#include "effect/parameters.h"
#include "pipeline.h"
#include "terminal.h"

namespace hpshift::tool {

std::string name_of(Key key) {
  return std::string(find_parameter(Job::kShift, "root")->choice(key.root)->name) + " " +
         kScales.at(static_cast<std::size_t>(key.scale)).nick;
}

void print_key(const Path& path, const Recipe& recipe) {
  Recipe listening{.words = {"auto-key=true", "strength=0", "limiter=false"}};
  listening.words.insert(listening.words.end(), recipe.words.begin(), recipe.words.end());
  std::map<std::string, double> votes;
  double reports = 0;
  const AudioFile input(path);
  try {
    Decoder decoder(input.path());
    const Layout layout = Layout::of(*decoder.frame()).workable();
    Chain chain(Effects(listening), listening, layout, [&](const Processor& processor) {
      if (processor.key_confidence() <= 0) return;
      votes[name_of(processor.key())] += processor.key_confidence();
      ++reports;
    });
    Reader reader(decoder, layout);
    while (std::optional<Piece> piece = reader.read(1 << 15)) chain.process(piece->samples, false);
  } catch (const Failure& failure) {
    throw Failure(path.string() + " could not be processed: " + failure.what());
  }
  if (votes.empty()) return print(path.string() + ": no key");
  const auto& [key, weight] =
      *std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; });
  print(path.string() + ": " + key + take(g_strdup_printf(" (confidence %.2f)", weight / reports)));
}

}  // namespace hpshift::tool
