// SPDX-License-Identifier: GPL-2.0-or-later

#include "stream/processor.h"

#include "support/flush_to_zero.h"
#include "transform/prediction.h"

namespace hpshift {

namespace {

/// A `lookahead` that keeps changing is followed once it has held still for this long. Each value
/// needs an engine of its own, and changes the latency.
constexpr double kLookaheadSettlingSeconds = 0.25;

/// A chord of the backing is recognised about this long after it begins. Reading the backing this
/// far ahead lets the harmony parts change together with the chord.
constexpr double kBackingLeadSeconds = 0.3;

/// The listener's question that decides a rule, or nothing if the rule needs no listening.
std::optional<Listener::Question> question_for(SoloRule rule) {
  switch (rule) {
    case SoloRule::kIfAlone:
      return Listener::kIsAlone;
    case SoloRule::kIfMonophonic:
      return Listener::kIsMonophonic;
    case SoloRule::kIfLeading:
      return Listener::kLeads;
    default:
      return std::nullopt;
  }
}

}  // namespace

Processor::Processor(Job job, Format format, const Settings& settings)
    : job_(job),
      format_(format),
      framing_(Framing::of(job, settings, format.rate)),
      lanes_(framing_, format),
      dry_(format.channels, 0),
      ready_(format.channels, 0),
      mixer_(format.rate),
      limiter_(format),
      notes_(format.rate),
      listener_(format) {
  // The SIMD kernels are chosen on first use, which must not be in the middle of processing.
  simd::kernels();
  reset();
  apply(settings);
  maintain();
}

void Processor::set(const Settings& settings) {
  // Hosts call this for every hop, so unchanged settings are skipped. Those of a stretch are always
  // applied, since a full TimeMap may have ignored the last change of tempo.
  if (job_ == Job::kStretch || settings != requested_) apply(settings);
}

void Processor::apply(const Settings& settings) {
  requested_ = settings;
  if (job_ == Job::kShift) requested_.tempo = 1;
  settings_ = key_follower_.settings_for(requested_);
  const Framing last = std::exchange(framing_, Framing::of(job_, settings_, format_.rate));
  if (frames_written() == first_) mixer_.reset(wet_share());
  if (settings_.echo_feedback > 0 && !echo_) {
    echo_.emplace(format_);
    echo_->reset(first_);
  }
  follow_tempo();
  if (framing_.lookahead_frames != last.lookahead_frames) debounce_lookahead();
  if (framing_ != last) maintain();
}

/// Is called when `lookahead` changes. A single change takes effect at once, but one that comes
/// soon after another waits until the value has settled.
void Processor::debounce_lookahead() noexcept {
  const Frame now = frames_written();
  lookahead_waits_ = now > first_ && now < lookahead_settled_;
  lookahead_settled_ = now + std::max(static_cast<Frame>(kLookaheadSettlingSeconds * format_.rate),
                                      2 * static_cast<Frame>(hop_frames()));
}

std::size_t Processor::prepare_for_any_mode() {
  std::vector<Framing> framings{{.kind = Framing::Kind::kLive},
                                {.kind = Framing::Kind::kLiveWithBand}};
  Settings settings = settings_;
  for (const Mode mode : {Mode::kLowLatency, Mode::kBalanced, Mode::kQuality}) {
    settings.mode = mode;
    framings.push_back(Framing::of(job_, settings, format_.rate));
  }
  const Timing most = lanes_.build_spares(framings);
  dry_.reserve(most.hop + most.latency);
  if (!echo_) echo_.emplace(format_).reset(first_);
  maintain();
  return most.latency + Limiter::latency_frames(format_.rate);
}

/// Enters the present tempo in the time map, and lets that forget the input that no lane needs.
void Processor::follow_tempo() noexcept {
  const Frame now = frames_written();
  std::size_t history = 0;
  lanes_.for_each([&](const Lane& lane) { history = std::max(history, lane.timing.history); });
  time_.set_tempo(settings_.tempo, now, now - 2 * static_cast<Frame>(history));
}

void Processor::maintain() {
  lookahead_waits_ &= frames_written() < lookahead_settled_;
  Framing wanted = framing_;
  // While the lookahead is settling, other changes of the framing go ahead with the old one.
  if (lookahead_waits_ && wanted.kind == lanes_.latest().kind)
    wanted.lookahead_frames = lanes_.latest().lookahead_frames;
  lanes_.maintain(wanted, time_);
  lanes_.for_each([&](const Lane& lane) {
    dry_.reserve(lane.timing.hop + (job_ == Job::kShift ? lanes_.latency_frames(1) : 0));
  });
  ready_.reserve(kBatchFrames + lanes_.most_output() + Limiter::latency_frames(format_.rate));
}

void Processor::start_waiting_engine() noexcept try {
  if (is_waiting()) maintain();
} catch (const std::exception&) {
  // The next call tries again.
}

void Processor::reset(Frame first) noexcept {
  notes_.auto_key().reset();
  notes_.set_backing({});
  talk_gate_ = {};
  follow_key(0);
  restart(first);
}

void Processor::restart(Frame first) noexcept {
  lfo_.reset();
  seconds_at_frame_zero_ = 0;
  interrupt(first);
}

void Processor::continue_track_of(const Processor& earlier) noexcept {
  notes_.auto_key() = earlier.notes_.auto_key();
  key_follower_ = earlier.key_follower_;
  talk_gate_ = earlier.talk_gate_;
  mixer_.reset(wet_share());
  follow_key(0);
}

void Processor::interrupt(Frame first) noexcept {
  first_ = first;
  time_.reset(first, settings_.tempo);
  lanes_.reset(first);
  dry_.restart(first);
  ready_.restart(first);
  finished_ = first;
  limiter_.reset(first);
  mixer_.reset(wet_share());
  if (echo_) echo_->reset(first);
  crossfade_.reset();
  listens_ = lookahead_waits_ = false;
  lookahead_settled_ = first;
}

std::size_t Processor::frames_wanted() const noexcept {
  return frames_ready() < kBatchFrames ? lanes_.frames_to_hop() : 0;
}

std::size_t Processor::latency_frames(bool with_limiter) const {
  const bool limits = with_limiter || limiter_.is_running();
  return lanes_.latency_frames(settings_.tempo) +
         (limits ? Limiter::latency_frames(format_.rate) : 0);
}

Frame Processor::control_frame(const Lane& lane) const noexcept {
  return lane.hop_end -
         static_cast<Frame>(lane.timing_at(format_.rate, settings_.tempo).control_lag);
}

Frame Processor::control_frame() const noexcept {
  return control_frame(lanes_.current());
}

Frame Processor::backing_frame() const noexcept {
  return std::min(control_frame() + static_cast<Frame>(kBackingLeadSeconds * format_.rate),
                  lanes_.current().hop_end - static_cast<Frame>(hop_frames()));
}

void Processor::set_control_time(double stream_seconds) noexcept {
  seconds_at_frame_zero_ = stream_seconds - static_cast<double>(control_frame()) / format_.rate;
}

bool Processor::write(InputView audio, std::size_t offset, std::size_t frames) noexcept {
  const FlushToZero guard;
  const bool is_valid = import_audio(audio, offset, frames, dry_);
  advance(frames);
  return is_valid;
}

void Processor::write_silence(std::size_t frames) noexcept {
  const FlushToZero guard;
  dry_.append_silence(frames);
  advance(frames);
}

bool Processor::read(OutputView audio, std::size_t offset, std::size_t frames) noexcept {
  return export_audio(ready_, frames, audio, offset);
}

Processor Processor::finish_early(const std::function<void(Processor&)>& before_write) {
  const auto fade_frames =
      static_cast<std::size_t>(PredictionCrossfade::kFadeSeconds * format_.rate);
  const Frame end = output_due() + static_cast<Frame>(fade_frames);
  const auto output_frames = static_cast<double>(latency_frames() + fade_frames);
  const SampleQueue& past = lanes_.current().input;
  Planes future(format_.channels,
                static_cast<std::size_t>(output_frames * settings_.tempo) + hop_frames());
  for (std::size_t c = 0; c < format_.channels; ++c)
    predict({past.at(c, past.begin(), past.size()), past.size()}, {future[c], future.length()});

  const FlushToZero guard;
  Processor copy = *this;
  copy.ready_.reserve(static_cast<std::size_t>(end - ready_.begin()) + ready_.capacity());
  for (std::size_t done = 0; copy.finished_ < end;) {
    before_write(copy);
    const std::size_t frames = copy.lanes_.frames_to_hop();
    const Frame first = copy.dry_.end();
    copy.dry_.append_silence(frames);
    const std::size_t known = std::min(frames, future.length() - done);
    for (std::size_t c = 0; c < format_.channels; ++c)
      std::copy_n(future[c] + done, known, copy.dry_.at(c, first, known));
    done += known;
    copy.advance(frames);
  }
  crossfade_.emplace(copy.ready_, output_due(), fade_frames);
  crossfade_->apply(ready_, ready_.begin(), finished_);
  return copy;
}

/// Takes the last `frames` frames of dry_ through the effect. They must not go past the end of a
/// hop.
void Processor::advance(std::size_t frames) noexcept {
  const Frame from = dry_.end() - static_cast<Frame>(frames);
  // The echo is added once, to the input of the first lane. A second lane copies that sum.
  const SampleQueue* fed = nullptr;
  lanes_.for_each([&](Lane& lane) {
    lane.input.append(fed != nullptr ? *fed : dry_, from, frames);
    if (fed == nullptr && echo_) {
      // Talk that is passed must not come back as an echo in the next song.
      echo_->set(settings_, talk_gate_.effect_share(), lanes_.latency_frames(1) + 1);
      echo_->feed(lane.input, from);
    }
    fed = &lane.input;
  });
  lanes_.for_each([&](Lane& lane) {
    if (lane.input.end() == lane.hop_end) run_hop(lane);
  });

  const Frame collected = ready_.end();
  lanes_.collect(ready_);
  if (echo_) echo_->record(ready_, collected);
  if (job_ == Job::kShift) mixer_.apply(dry_, ready_, collected);
  dry_.discard_before(job_ == Job::kShift ? ready_.end() : dry_.end());
  const Frame was_finished = std::exchange(finished_, limiter_.apply(ready_, settings_));
  if (crossfade_) crossfade_->apply(ready_, was_finished, finished_);
}

/// Runs one hop of a lane. The listener, the mixer and the key advance only with the lane that is
/// heard, so that they do not run twice during a change of framing.
void Processor::run_hop(Lane& lane) noexcept {
  const Frame control = control_frame(lane);
  const std::size_t hop = lane.timing.hop;
  const Guide guide = guide_at(control);
  const bool is_heard = &lane == &lanes_.current();
  if (is_heard) listen(lane, guide);
  lane.run_hop(time_, guide,
               {.is_solo = is_solo(guide.solo_rule),
                .gets_parts = guide.parts && is_solo(guide.parts->rule)});
  if (!is_heard) return;

  const double seconds = static_cast<double>(hop) / format_.rate;
  talk_gate_.advance(settings_.talk == Talk::kPass && listener_.says(Listener::kIsTalk), seconds);
  if (job_ == Job::kShift) mixer_.schedule(wet_share(), control - static_cast<Frame>(hop), hop);
  hear_key(seconds);
  follow_key(seconds);
}

/// Gives the findings of a hop to the key finder of `auto-key`. Talk is no evidence of a key, and
/// is skipped.
void Processor::hear_key(double seconds) noexcept {
  std::optional<AutoKey>& auto_key = notes_.auto_key();
  if (!settings_.auto_key) return auto_key.reset();
  if (!auto_key) auto_key.emplace(KeyFinder::Scope::kStream);
  if (listener_.says(Listener::kIsTalk) || passes_talk()) {
    auto_key->pass_over(seconds);
  } else {
    auto_key->listen(findings(), seconds, settings_.tuning_hz);
  }
}

/// Lets `to` or `key=auto` act on the key that has been heard so far.
void Processor::follow_key(double seconds) noexcept {
  key_follower_.advance(requested_, notes_.heard_key(), seconds);
  if (requested_.key_change) settings_ = key_follower_.settings_for(requested_);
}

/// Runs the listener on the latest hop, if any of its answers is needed.
void Processor::listen(const Lane& lane, const Guide& guide) noexcept {
  Listener::Questions asked;
  for (const SoloRule rule :
       {guide.solo_rule, guide.parts ? guide.parts->rule : SoloRule::kNever}) {
    if (const auto question = question_for(rule)) asked.set(*question);
  }
  asked[Listener::kIsTalk] = settings_.talk == Talk::kPass || settings_.auto_key;
  const bool has_listened = std::exchange(listens_, asked.any());
  if (!listens_) return;
  const Frame end = lane.input.end() - static_cast<Frame>(lane.framing.lookahead_frames);
  if (!has_listened) {
    // These answers hold until the listener has heard enough. The live mode has to play the first
    // sound before then, and assumes one note at a time. A tuner assumes a leading voice, since its
    // input is meant to be a singer. Otherwise the windowed modes hear a sound before they play it,
    // and need no guess.
    const auto expected = Listener::Questions()
                              .set(Listener::kIsMonophonic)
                              .set(Listener::kLeads)
                              .set(Listener::kIsTalk, passes_talk());
    listener_.reset(end - static_cast<Frame>(lane.timing.hop), expected);
  }
  listener_.hear(lane.input, end, asked);
}

bool Processor::is_solo(SoloRule rule) const noexcept {
  const auto question = question_for(rule);
  return question ? listener_.says(*question) : rule == SoloRule::kAlways;
}

Guide Processor::guide_at(Frame frame) noexcept {
  notes_.update(settings_);
  Guide::Circumstances now = notes_.circumstances(settings_);
  now.lfo_hz =
      lfo_.offset_hz(settings_, seconds_at_frame_zero_ + static_cast<double>(frame) / format_.rate);
  now.is_talk = listens_ && listener_.says(Listener::kIsTalk);
  return Guide::of(job_, settings_, now);
}

}  // namespace hpshift
