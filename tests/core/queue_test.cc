// SPDX-License-Identifier: GPL-2.0-or-later

// A queue that is misused stops a test at an assertion. In a release build it keeps to its storage.
#include <deque>

#include "common.h"
#include "support/sample_queue.h"

namespace hpshift::test {
namespace {

/// Each sample is the number of its frame.
SampleQueue counting_queue(std::size_t frames) {
  SampleQueue queue(1, frames);
  for (std::size_t n = 0; n < frames; ++n) *queue.at(0, queue.extend(1)) = static_cast<float>(n);
  return queue;
}

TEST(SampleQueue, HoldsWhatADequeWould) {
  Dice dice(44);
  const SampleQueue source = counting_queue(1000);
  SampleQueue queue(1, 100);
  std::deque<float> wanted;
  for (int step = 0; step < 2000; ++step) {
    const std::size_t dropped = dice.below(wanted.size() + 1);
    queue.discard_before(queue.begin() + static_cast<Frame>(dropped));
    wanted.erase(wanted.begin(), wanted.begin() + static_cast<std::ptrdiff_t>(dropped));
    const std::size_t from = dice.below(900);
    const std::size_t added = dice.below(101 - wanted.size());
    queue.append(source, static_cast<Frame>(from), added);
    for (std::size_t n = 0; n < added; ++n) wanted.push_back(static_cast<float>(from + n));
    ASSERT_TRUE(std::ranges::equal(
        std::span(queue.at(0, queue.begin(), queue.size()), queue.size()), wanted));
  }
}

TEST(SampleQueueDeathTest, KeepsTheNewestFramesIfItIsGivenTooMany) {
  const SampleQueue source = counting_queue(100000);
  const auto overfill = [&] {
    SampleQueue queue(1, 100);
    queue.append_silence(60);
    queue.append(source, 0, 100000);
    EXPECT_EQ(queue.size(), 100U);
    EXPECT_EQ(queue.end(), 100060);
    EXPECT_EQ(*queue.at(0, queue.begin()), 99900);
    queue.append_silence(1000000);
    EXPECT_EQ(*queue.at(0, queue.end() - 1), 0);
  };
  EXPECT_DEBUG_DEATH(overfill(), "capacity");
}

TEST(SampleQueueDeathTest, TakesFramesThatItsSourceLacksForSilence) {
  const SampleQueue source = counting_queue(10);
  const auto overread = [&] {
    SampleQueue queue(1, 100);
    queue.append(source, -20, 50);
    EXPECT_EQ(*queue.at(0, 19), 0);
    EXPECT_EQ(*queue.at(0, 29), 9);
    EXPECT_EQ(*queue.at(0, 30), 0);
  };
  EXPECT_DEBUG_DEATH(overread(), "is_held");
}

TEST(SampleQueueDeathTest, GivesNoAddressOutsideItsStorage) {
  const SampleQueue queue = counting_queue(100);
  const auto stray = [&](Frame frame) {
    const std::ptrdiff_t offset = queue.at(0, frame, 40) - queue.at(0, 0);
    EXPECT_GE(offset, 0);
    EXPECT_LE(offset + 40, 150);
  };
  EXPECT_DEBUG_DEATH(stray(-1000000), "origin");
  EXPECT_DEBUG_DEATH(stray(Frame{1} << 50), "origin");
  EXPECT_DEATH(queue.at(0, 0, 1000), "");
}

}  // namespace
}  // namespace hpshift::test
