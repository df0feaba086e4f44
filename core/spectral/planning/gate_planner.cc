// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/planning/gate_planner.h"

namespace hpshift {
namespace {

/// A note goes partly into the onset layer if, before the onset, it had less than this share of its
/// present power.
constexpr float kRisenShare = 0.5F;
/// A note's phase is reset if it had less than this share of its present power. So little was
/// sounding that the jump of phase does no harm.
constexpr float kResetShare = 0.15F;

/// A note has begun at the onset only if its power just before it was under this share of that just
/// after. Gating notes that merely swell beside a hit would make `quality` three points less in key
/// than `balanced`.
constexpr float kSuddenShare = 0.25F;

/// A single partial's phase is reset if it had less than this share of its present power. That
/// keeps the glottal pulses of stretched speech sharp.
constexpr float kResetPartialShare = 0.5F;
/// A single partial goes into the onset layer if it had less than this share of its present power.
/// It cannot be divided between the layers, and peak shifting keeps some of its shape in time
/// anyway, so it is gated only if next to nothing of it was there.
constexpr float kGatedPartialShare = 0.05F;

/// If less than this share of the frame's energy lies after the gate has opened, the onset layer is
/// left to later frames. Otherwise it is boosted by as much as the gate takes away, so this also
/// bounds that boost.
constexpr float kLeastOpenShare = 0.22F;

/// With peak shifting, the gate begins to open this long before the onset, and takes at least this
/// long.
constexpr double kEarlySeconds = 0.001;
/// With peak shifting, the gate takes one cycle of the new sound's mean frequency to open, but no
/// longer than this. If it always opened in a millisecond, a transposed bass drum would click up to
/// 45 dB louder.
constexpr double kSlowestSeconds = 0.01;

/// The share of a steady sound's energy, under a Hann window, that lies after position `x`. That
/// runs from 0 to 1 across the window.
float share_after(double x) {
  x = std::clamp(x, 0.0, 1.0);
  return static_cast<float>(1 - x +
                            (8 * std::sin(kTwoPi * x) - std::sin(2 * kTwoPi * x)) / (6 * kTwoPi));
}

/// Whether a note has risen at the onset itself. One that swells or changes beside a hit has risen
/// since the earlier frame too, but not between the two short frames on either side of the onset.
bool came_suddenly(const Analysis& analysis, const NoteGroup& group) {
  const std::span<const float> ratios = analysis.onset->power_ratios;
  const auto bin = static_cast<std::size_t>(analysis.peaks.peak_bins[group.strongest]);
  return ratios.empty() || ratios[bin * ratios.size() / analysis.peaks.power.size()] < kSuddenShare;
}

}  // namespace

GatePlanner::GatePlanner(StftShape shape, double rate)
    : size_(static_cast<double>(shape.size)),
      rate_(rate),
      attack_(shape, rate),
      power_(1, PartialFinder::capacity(shape)),
      background_(1, power_.length()),
      group_gains_(power_.length()),
      partial_gains_(power_.length()) {}

/// Sets the times of the gate. Additive synthesis gives sinusoids that are steady through the whole
/// frame, so for them it opens as the extracted attack fades out. Peak shifting keeps the hole that
/// the attack has left in a partial, so then it opens at the onset.
Gate GatePlanner::place(const FrameOnset& onset, const Guide& guide) const {
  const auto fade = static_cast<double>(attack_.fade_frames);
  const double fade_start =
      onset.position + static_cast<double>(attack_.fade_start - attack_.onset);
  const double in_phase = guide.plain_pitch ? onset.position : fade_start + fade / 2;
  return {.start = guide.additive_at_onsets ? fade_start : onset.position - kEarlySeconds * rate_,
          .length = guide.additive_at_onsets ? fade : kEarlySeconds * rate_,
          .leak = static_cast<float>(1 - guide.pre_echo_gate),
          .includes_attack = guide.plain_pitch,
          .since_reset_seconds = (size_ / 2 - in_phase) / rate_};
}

std::optional<Gate> GatePlanner::plan(const Analysis& analysis, const NoteGroups& groups,
                                      std::span<const Target> targets,
                                      const Guide& guide) noexcept {
  if (!analysis.onset) return std::nullopt;
  Gate gate = place(*analysis.onset, guide);
  gate.groups = std::span(group_gains_).first(groups.all().size());
  gate.partials = std::span(partial_gains_).first(guide.snaps_all ? 0 : targets.size());
  std::fill_n(partial_gains_.begin(), gate.partials.size(), LayerGains{});
  const float open_share = share_after((gate.start + gate.length / 2) / size_);
  gate.opens = gate.leak > 0 || open_share > kLeastOpenShare;
  const float boost = std::lerp(1 / std::max(open_share, kLeastOpenShare), 1.0F, gate.leak);

  simd::kernels().sum_runs(groups.bins(), analysis.peaks.power.data(), power_[0]);
  simd::kernels().sum_runs(groups.bins(), analysis.onset->background.data(), background_[0]);
  // Phases are reset only until the onset has passed the centre of the frame. From then on, each
  // frame continues from the one before.
  const bool is_onset_ahead = gate.since_reset_seconds < 0;
  double new_power = 0;
  double new_power_times_hz = 0;
  for (std::size_t n = 0; n < groups.all().size(); ++n) {
    const NoteGroup& group = groups.all()[n];
    float now = 1e-30F;
    float before = 0;
    for (std::size_t g = group.first_range; g < group.end_range; ++g) {
      now += power_[0][g];
      before += background_[0][g];
    }
    const float old_share = came_suddenly(analysis, group) ? before / now : 1;
    group_gains_[n] = {};
    if (old_share >= kRisenShare) continue;
    if (!gate.partials.empty()) split_partials(analysis, groups, group, is_onset_ahead);
    new_power += now - before;
    new_power_times_hz += (now - before) * targets[group.strongest].hz;
    // Once the gate is open the two layers add in phase, to the old power plus the boosted new
    // power.
    group_gains_[n] = {
        .sustained = std::sqrt(old_share),
        .onset = std::sqrt(old_share + (1 - old_share) * boost) - std::sqrt(old_share),
        .resets_phase = is_onset_ahead && old_share < kResetShare};
  }
  if (new_power_times_hz <= 0) return std::nullopt;
  if (!guide.additive_at_onsets)
    gate.length =
        std::clamp(new_power / new_power_times_hz, kEarlySeconds, kSlowestSeconds) * rate_;
  return gate;
}

/// Puts each partial of a note that has risen into one of the two layers.
void GatePlanner::split_partials(const Analysis& analysis, const NoteGroups& groups,
                                 const NoteGroup& group, bool is_onset_ahead) {
  groups.for_each_partial(group, [&](std::size_t i) {
    const auto lobe = [&](std::span<const float> power) {
      const float* peak = power.data() + analysis.peaks.peak_bins[i];
      return peak[-1] + peak[0] + peak[1];
    };
    const float before = lobe(analysis.onset->background);
    const float now = lobe(analysis.peaks.power);
    const bool gated = before < kGatedPartialShare * now;
    partial_gains_[i] = {.sustained = gated ? 0.0F : 1.0F,
                         .onset = gated ? 1.0F : 0.0F,
                         .resets_phase = is_onset_ahead && before < kResetPartialShare * now};
  });
}

}  // namespace hpshift
