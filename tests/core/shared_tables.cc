// SPDX-License-Identifier: GPL-2.0-or-later

// Effects share their filter tables, which are freed with the last effect that uses them. Most
// tests make one short-lived effect after another, and would spend much of their time building the
// same tables again. So a few effects are kept for the whole run.
#include "common.h"

namespace hpshift::test {
namespace {

class SharedTables : public testing::Environment {
 public:
  void SetUp() override {
    for (const char* words :
         {"mode=live", "mode=low-latency", "mode=balanced", "mode=quality", "tempo=1"})
      holders_.emplace_back(silence(0), words);
  }
  void TearDown() override { holders_.clear(); }

 private:
  std::vector<Renderer> holders_;
};

// GoogleTest owns it.
const testing::Environment* const kSharedTables =
    testing::AddGlobalTestEnvironment(new SharedTables);

}  // namespace
}  // namespace hpshift::test
