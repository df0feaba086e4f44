// SPDX-License-Identifier: GPL-2.0-or-later

#include "actions/convert.h"

#include <future>

#include "media/writer.h"
#include "recipe/chain.h"
#include "system/terminal.h"
#include "views/picture.h"
#include "views/sung_notes.h"

namespace hpshift::tool {
namespace {

/// How many samples, of all channels together, are processed at a time.
constexpr std::size_t kPieceSamples = 1 << 16;

/// The format of the output: that of --format, or else that of the output's name.
const Container& container_of(const Conversion& conversion) {
  const Path name = conversion.ending.empty() ? conversion.output : Path(conversion.ending);
  return Container::of(name);
}

/// The files that a conversion writes. Constructing this checks that they can be written, before
/// any work is done.
struct Outputs {
  explicit Outputs(const Conversion& conversion)
      : container(container_of(conversion)),
        kbits(conversion.kbits),
        audio(conversion.output),
        picture(conversion.picture),
        notes(conversion.notes) {}

  const Container& container;
  double kbits;
  AtomicFile audio;
  std::optional<Picture> picture;
  std::optional<SungNotes> notes;
};

/// Decodes, processes and encodes the input once, and returns the remarks for the user.
///
/// The rate and the channels of the output are chosen from `widest`, or from the start of the input
/// if that is empty. A file may change to a higher rate or more channels later on. Then this sets
/// `widest` to the greatest that the file has and returns nothing, and the caller has to start
/// again.
std::optional<Remarks> run(const Path& input, std::optional<Layout>& widest, Outputs& outputs,
                           const Recipe& recipe, const std::function<void(double)>& progress) {
  auto& [container, kbits, output, picture, notes] = outputs;
  Remarks remarks;
  Decoder decoder(input);
  const Layout source = widest.value_or(Layout::of(*decoder.frame()));
  const Encoding encoding(container, decoder, source, kbits, remarks);
  const Layout layout = encoding.layout();
  Tags tags(input, decoder,
            {.tempo = recipe.tempo(), .keeps_key = recipe.keeps_key(), .rate = layout.rate},
            remarks);
  Writer writer(output.temporary_path(), encoding, decoder, tags, recipe.tempo(), remarks);
  Reader reader(decoder, layout, writer.origin_seconds());
  std::vector<Chain::Watcher> watchers;
  if (picture) watchers.push_back(picture->start(layout, recipe.tunes_a_voice()));
  if (notes) watchers.emplace_back(std::bind_front(&SungNotes::hear, &*notes));
  Chain chain(recipe.stages_for_file(encoding.ceiling_db()), recipe.song(), layout, watchers);

  // Encoding takes longer than the effect, so another thread encodes each piece while the next is
  // being made.
  std::future<void> writing = std::async(std::launch::deferred, [] {});
  while (std::optional piece =
             reader.read(kPieceSamples / static_cast<std::size_t>(layout.channels))) {
    if (reader.widest().rate > source.rate || reader.widest().channels > source.channels) {
      while (reader.read(kPieceSamples)) continue;
      widest = reader.widest();
      return std::nullopt;
    }
    if (picture) picture->add_input(*piece);
    chain.process(*piece, decoder.frame() == nullptr);
    if (picture) picture->add_output(*piece);
    writing.get();
    writing = std::async(std::launch::async, &Writer::write, &writer, std::move(*piece));
    progress(decoder.share_done());
  }
  writing.get();
  writer.finish(remarks);

  if (decoder.is_damaged())
    remarks.push_back(take_string(
        g_strdup_printf("it is cut off or damaged, and %.1f s could be read", reader.seconds())));
  if (decoder.has_other_titles()) remarks.emplace_back("only the tags of its first piece are kept");
  if (chain.met_bad_samples())
    remarks.emplace_back(
        "it has samples that are not numbers, or absurdly large, which count as silence");
  if (writer.has_clipped())
    remarks.emplace_back("it goes over full scale, which limiter=true would prevent");
  if (picture) picture->draw(recipe.shift().snaps(), joined(recipe.words(), " "));
  return remarks;
}

}  // namespace

void convert(const Conversion& conversion, const Recipe& recipe,
             const std::function<void(double)>& progress) {
  const AudioFile input(conversion.input);
  std::optional<Outputs> outputs(conversion);
  const Recipe keyed = recipe.for_input(input);
  std::optional<Remarks> remarks;
  try {
    std::optional<Layout> widest;
    while (!(remarks = run(input.path(), widest, *outputs, keyed, progress)))
      outputs.emplace(conversion);
  } catch (const WriteFailure& failure) {
    throw Failure(conversion.output.string() + " cannot be written: " + failure.what());
  } catch (const Failure& failure) {
    input.fail(failure);
  }
  if (outputs->notes) outputs->notes->write(*remarks);
  if (conversion.origin) conversion.origin->record_on(outputs->audio);
  outputs->audio.commit();
  if (outputs->notes) outputs->notes->commit();
  if (outputs->picture) outputs->picture->commit();
  for (const std::string& remark : *remarks) complain(conversion.input.string() + ": " + remark);
}

}  // namespace hpshift::tool
