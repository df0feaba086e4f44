#include "key.h"

#include <algorithm>
#include <map>

#include "chain.h"
#include "effect/parameters.h"
#include "pipeline.h"
#include "sung_key.h"
#include "terminal.h"

namespace hpshift::tool {
namespace {

constexpr const char* kAutoKeyWord = "key=auto";

/// The key that most of a file is in.
std::optional<FoundKey> find_key(const AudioFile& input, const Path& name,
                                 const std::vector<std::string>& words) {
  Recipe listening{.words = {"auto-key=true", "limiter=false", "harmonics=1"}};
  listening.words.insert(listening.words.end(), words.begin(), words.end());
  std::map<std::pair<int, int>, double> votes;
  double reports = 0;
  SungKey sung;
  try {
    Decoder decoder(input.path());
    const Layout layout = Layout::of(*decoder.frame()).workable();
    Chain chain(
        Effects(listening), listening, layout, {[&](const Processor& processor) {
          sung.hear(processor.findings(), processor.settings().tuning_hz);
          if (processor.key_confidence() <= 0) return;
          votes[{processor.key().root, processor.key().scale}] += processor.key_confidence();
          ++reports;
        }});
    Reader reader(decoder, layout);
    while (std::optional<Piece> piece = reader.read(1 << 15)) chain.process(piece->samples, false);
  } catch (const Failure& failure) {
    throw Failure(name.string() + " could not be processed: " + failure.what());
  }
  if (votes.empty() || sung.best()) return sung.best();
  const auto& [key, weight] =
      *std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; });
  return FoundKey{.key = {.root = key.first, .scale = key.second}, .confidence = weight / reports};
}

std::string described(const FoundKey& found) {
  return name_of(found.key) + take(g_strdup_printf(" (confidence %.2f)", found.confidence));
}

std::string root_name(int root) {
  return find_parameter(Job::kShift, "root")->choice(root)->name;
}

bool is_to_be_found(const std::string& word) {
  return name_in(word) == "key" && !is_key_name(value_in(word));
}

/// The word that sets the key of a file, which is then transposed.
std::string word_for(const AudioFile& file, const Path& name, const Effects& effects,
                     int semitones) {
  const std::string tuning = std::to_string(effects.shift_settings().tuning_hz);
  const std::optional<FoundKey> found = find_key(file, name, {"tuning=" + tuning});
  if (!found) throw Failure(name.string() + " has no key to be heard; name one, as in key=Am");
  complain(name.string() + " is in " + described(*found));
  const Key key{.root = (found->key.root + semitones % 12 + 12) % 12, .scale = found->key.scale};
  return "key=" + (effects.has_scale_of_preset() ? root_name(key.root) : name_of(key));
}

}  // namespace

std::string name_of(Key key) {
  return root_name(key.root) + " " + kScales.at(static_cast<std::size_t>(key.scale)).nick;
}

Recipe without_auto_key(Recipe recipe) {
  std::ranges::replace_if(recipe.words, is_to_be_found, "key=C");
  return recipe;
}

Recipe with_keys_found(Recipe recipe, const AudioFile* input, const Path& name) {
  if (std::ranges::none_of(recipe.words, is_to_be_found)) return recipe;
  const Effects effects(without_auto_key(recipe));
  for (std::string& word : recipe.words) {
    if (word == kAutoKeyWord) {
      if (input != nullptr)
        word =
            word_for(*input, name, effects,
                     static_cast<int>(std::lround(semitones_in(effects.shift_settings().pitch))));
    } else if (const Path path = value_in(word);
               is_to_be_found(word) && g_file_test(path.c_str(), G_FILE_TEST_EXISTS)) {
      word = word_for(AudioFile(path), path, effects, 0);
    } else if (is_to_be_found(word)) {
      throw Failure(
          word +
          " is neither a key, such as Eb, Am or \"F# dorian\", nor auto, nor a file that exists");
    }
  }
  return recipe;
}

void print_key(const Path& path, const Recipe& recipe) {
  const std::optional<FoundKey> found =
      find_key(AudioFile(path), path, without_auto_key(recipe).words);
  print(path.string() + ": " + (found ? described(*found) : "no key"));
}

}  // namespace hpshift::tool
