#include "convert.h"

#include <gst/audio/audio.h>

#include <algorithm>
#include <atomic>
#include <cmath>

#include "picture.h"
#include "tags.h"
#include "terminal.h"
#include "video.h"

namespace hpshift::tool {
namespace {

/// Headers give lengths only roughly. This much less audio, in seconds or as a share, is a loss.
constexpr double kLeastLossSeconds = 0.25;
constexpr double kLeastLossShare = 0.01;

/// Notes whether any of the floats that leave an element are over full scale.
void watch_peaks(GstElement* element, std::atomic<bool>& clipped) {
  Pipeline::on_floats(element, [&](const GstAudioInfo&, std::span<const float> samples) {
    if (std::ranges::any_of(samples, [](float sample) { return std::abs(sample) > 1; }))
      clipped = true;
  });
}

void remark_on_losses(const Source& source, double seconds, bool kept_video,
                      std::size_t lost_tracks, Remarks& remarks) {
  if (source.has_video && !kept_video) remarks.emplace_back("the picture is left out");
  if (lost_tracks > 0)
    remarks.push_back(std::to_string(lost_tracks) + " further tracks are left out");
  // The length of an MP3 is often a guess, and that of a video need not be its audio's.
  const bool knows_length = source.codec != "audio/mpeg" && !source.has_video;
  if (source.is_cut_off ||
      (knows_length &&
       source.seconds - seconds > std::max(kLeastLossSeconds, kLeastLossShare * source.seconds)))
    remarks.push_back(
        take(g_strdup_printf("it is cut off or damaged, and only %.1f s could be read", seconds)));
}

Remarks run(const Path& input, const Container& container, const WholeFile& output,
            Picture* picture, const Recipe& recipe, const std::function<void(double)>& progress) {
  Remarks remarks;
  const Source source = Source::discover(input);
  const Encoding encoding(container, source, remarks);
  const Effects effects(recipe, encoding.ceiling_db());
  // These outlive the pipeline, whose threads use them.
  std::atomic<double> seconds = 0;
  std::atomic<bool> clipped = false;
  std::optional<TrackCopier> copier;

  Pipeline pipeline;
  GstElement* last = pipeline.add_file(input);
  if (source.has_video && container.holds_video)
    last = copier.emplace(pipeline, last, effects.tempo()).audio();
  last = pipeline.add(pipeline.add_decoder(last), "audioresample");
  g_object_set(last, "quality", GST_AUDIO_RESAMPLER_QUALITY_MAX, nullptr);
  GstElement* before = pipeline.add_filter(last, encoding.working_caps());
  GstElement* after = effects.add_to(pipeline, before);
  // Encoding takes longer than the effect, and gets a thread of its own.
  const Encoding::Parts writer =
      encoding.add_to(pipeline, pipeline.add(after, "queue"), source.seconds / effects.tempo());
  g_object_set(pipeline.add(writer.last, "filesink"), "location", output.partial().c_str(),
               nullptr);
  pass_on_tags(source, effects, container, writer, remarks);
  if (copier) copier->copy_to(writer.last);
  Pipeline::on_floats(before, [&](const GstAudioInfo& audio, std::span<const float> samples) {
    seconds += static_cast<double>(samples.size()) / audio.channels / audio.rate;
  });
  watch_peaks(after, clipped);
  if (picture != nullptr) {
    picture->watch(before, after);
    g_object_set(effects.shift(), "post-messages", TRUE, nullptr);
  }

  pipeline.run([&](GstMessage* message) {
    if (message == nullptr) {
      progress(source.seconds > 0 ? seconds / source.seconds : 0);
    } else if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ELEMENT) {
      if (picture != nullptr) picture->hear(message);
    } else if (g_str_has_prefix(G_OBJECT_TYPE_NAME(message->src), "GstHp")) {
      remarks.push_back(text_of(message));
    }
  });
  if (seconds == 0) throw Failure("it has no audio");
  remark_on_losses(source, seconds, copier.has_value(),
                   copier ? copier->tracks_left_out() : source.other_tracks, remarks);
  if (clipped) remarks.emplace_back("it goes over full scale, which limiter=true would prevent");
  std::string caption;
  for (const std::string& word : recipe.words) caption += " " + word;
  if (picture != nullptr) picture->draw(effects, caption);
  return remarks;
}

}  // namespace

void convert(const Conversion& conversion, const Recipe& recipe,
             const std::function<void(double)>& progress) {
  const InputFile input(conversion.input);
  for (const Path& written : {conversion.output, conversion.picture.value_or(conversion.output)}) {
    if (is_same_file(conversion.input, written))
      throw Failure(written.string() + " is the input itself; choose another name");
  }
  const Container& container = Container::of(conversion.output);
  WholeFile output(conversion.output);
  std::optional<Picture> picture;
  if (conversion.picture) picture.emplace(*conversion.picture);

  Remarks remarks;
  try {
    remarks = run(input.path(), container, output, picture ? &*picture : nullptr, recipe, progress);
  } catch (const WriteFailure& failure) {
    throw Failure(conversion.output.string() + " cannot be written: " + failure.what());
  } catch (const Failure& failure) {
    throw Failure(conversion.input.string() + " could not be processed: " + failure.what());
  }
  output.commit();
  if (picture) picture->commit();
  for (const std::string& remark : remarks) complain(conversion.input.string() + ": " + remark);
}

}  // namespace hpshift::tool
