// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/planning/gate_planner.h"

namespace hpshift {
namespace {

/// Shares of its power now that a cluster had before the onset. Under the first it has a fresh
/// part, and under the second so little is held that its phase may start anew.
constexpr float kRisenShare = 0.5F;
constexpr float kRestartShare = 0.15F;

/// A moment before the onset it had less than this share of its power a moment after. Gating what
/// merely swells beside a hit would make `quality` three points less in key than `balanced`.
constexpr float kSuddenShare = 0.25F;

/// The shares for moving. A moved partial keeps some of its shape in time, and goes wholly into one
/// layer, so it is gated only if next to nothing of it was there. Restarting them keeps the pulses
/// of speech that is stretched.
constexpr float kRestartedPartialShare = 0.5F;
constexpr float kGatedPartialShare = 0.05F;

/// With less than this share of the frame behind the gate, the fresh layer is left to later frames.
/// Up to then it is raised by what the gate takes.
constexpr float kLeastOpenShare = 0.22F;

/// For moved partials the gate opens just before the onset, over one cycle of what has come in: any
/// quicker would click.
constexpr double kEarlySeconds = 0.001;
constexpr double kSlowestSeconds = 0.01;

/// The share of a steady sound's power that comes after this share of a Hann window.
float share_after(double x) {
  x = std::clamp(x, 0.0, 1.0);
  return static_cast<float>(1 - x +
                            (8 * std::sin(kTwoPi * x) - std::sin(2 * kTwoPi * x)) / (6 * kTwoPi));
}

/// A note that swells or changes beside a hit has risen too, but not at the onset.
bool came_suddenly(const Analysis& heard, const Cluster& cluster) {
  const std::span<const float> shares = heard.entry->shares_before;
  const auto bin = static_cast<std::size_t>(heard.peaks.peak_bins[cluster.leader]);
  return shares.empty() || shares[bin * shares.size() / heard.peaks.power.size()] < kSuddenShare;
}

}  // namespace

GatePlanner::GatePlanner(StftShape shape, double rate)
    : size_(static_cast<double>(shape.size)),
      rate_(rate),
      attack_(shape, rate),
      power_(1, PartialFinder::capacity(shape)),
      background_(1, power_.length()),
      clusters_(power_.length()),
      partials_(power_.length()) {}

/// Stamps take over as the attack fades. Moved partials have the hole that it left in them already.
Gate GatePlanner::place(const Entry& entry, const Guide& guide) const {
  const auto fade = static_cast<double>(attack_.fade_frames);
  const double fade_start =
      entry.position + static_cast<double>(attack_.fade_start - attack_.onset);
  const double in_phase = guide.plain_pitch ? entry.position : fade_start + fade / 2;
  return {.start = guide.stamps_onsets ? fade_start : entry.position - kEarlySeconds * rate_,
          .length = guide.stamps_onsets ? fade : kEarlySeconds * rate_,
          .leak = static_cast<float>(1 - guide.transients),
          .holds_attack = guide.plain_pitch,
          .since_restart_seconds = (size_ / 2 - in_phase) / rate_};
}

std::optional<Gate> GatePlanner::plan(const Analysis& heard, const Clusters& clusters,
                                      std::span<const Target> targets,
                                      const Guide& guide) noexcept {
  if (!heard.entry) return std::nullopt;
  Gate gate = place(*heard.entry, guide);
  gate.clusters = std::span(clusters_).first(clusters.all().size());
  gate.partials = std::span(partials_).first(guide.snaps_all ? 0 : targets.size());
  std::fill_n(partials_.begin(), gate.partials.size(), LayerGains{});
  const float open_share = share_after((gate.start + gate.length / 2) / size_);
  gate.opens = gate.leak > 0 || open_share > kLeastOpenShare;
  const float raise = std::lerp(1 / std::max(open_share, kLeastOpenShare), 1.0F, gate.leak);

  simd::kernels().sum_runs(clusters.bins(), heard.peaks.power.data(), power_[0]);
  simd::kernels().sum_runs(clusters.bins(), heard.entry->background.data(), background_[0]);
  // Once the onset has passed the centre, the frames go on from each other.
  const bool ahead = gate.since_restart_seconds < 0;
  double risen = 0;
  double risen_hz = 0;
  for (std::size_t n = 0; n < clusters.all().size(); ++n) {
    const Cluster& cluster = clusters.all()[n];
    float now = 1e-30F;
    float before = 0;
    for (std::size_t g = cluster.first_group; g < cluster.end_group; ++g) {
      now += power_[0][g];
      before += background_[0][g];
    }
    const float share = came_suddenly(heard, cluster) ? before / now : 1;
    clusters_[n] = {};
    if (share >= kRisenShare) continue;
    if (!gate.partials.empty()) judge_partials(heard, clusters, cluster, ahead);
    risen += now - before;
    risen_hz += (now - before) * targets[cluster.leader].hz;
    clusters_[n] = {.held = std::sqrt(share),
                    .fresh = std::sqrt(share + (1 - share) * raise) - std::sqrt(share),
                    .restarts = ahead && share < kRestartShare};
  }
  if (risen_hz <= 0) return std::nullopt;
  if (!guide.stamps_onsets)
    gate.length = std::clamp(risen / risen_hz, kEarlySeconds, kSlowestSeconds) * rate_;
  return gate;
}

void GatePlanner::judge_partials(const Analysis& heard, const Clusters& clusters,
                                 const Cluster& cluster, bool ahead) {
  clusters.for_each_partial(cluster, [&](std::size_t i) {
    const auto lobe = [&](std::span<const float> power) {
      const float* peak = power.data() + heard.peaks.peak_bins[i];
      return peak[-1] + peak[0] + peak[1];
    };
    const float before = lobe(heard.entry->background);
    const float now = lobe(heard.peaks.power);
    const bool gated = before < kGatedPartialShare * now;
    partials_[i] = {.held = gated ? 0.0F : 1.0F,
                    .fresh = gated ? 1.0F : 0.0F,
                    .restarts = ahead && before < kRestartedPartialShare * now};
  });
}

}  // namespace hpshift
