// SPDX-License-Identifier: GPL-2.0-or-later

#include <algorithm>
#include <atomic>
#include <thread>
#include <utility>

#include "actions/convert.h"
#include "actions/folders.h"
#include "media/encoding.h"
#include "system/terminal.h"

namespace hpshift::tool {
namespace {

/// What has become of one file of a batch.
enum Outcome { kWritten, kFailed, kCopied, kDoneAlready };

/// Converts or copies one file, unless that has been done already. Throws if it fails.
Outcome process(const BatchFile& file, const Batch& batch, const Recipe& recipe,
                const Originals& originals, const std::function<void(double)>& progress) {
  // If the output folder is also being read, a cover that an earlier run copied there now counts as
  // an input, and may not be overwritten. That is no error if it is up to date.
  if (file.is_copied && originals.contains(file.output) &&
      (file.is_done || is_same_file(file.input, file.output)))
    return kDoneAlready;
  originals.protect_from(file.output);
  if (batch.skips_existing && file.is_done) return kDoneAlready;

  std::error_code ignored;
  std::filesystem::create_directories(file.output.parent_path(), ignored);
  if (file.is_copied) {
    AtomicFile copy(file.output);
    copy.fill_from(InputFile(file.input).path());
    file.origin.record_on(copy);
    copy.commit();
  } else {
    convert(
        {.input = file.input, .output = file.output, .kbits = batch.kbits, .origin = file.origin},
        recipe, progress);
  }
  // Tell the user of a name that they would not expect: one with a number, or in another format.
  if (file.output.stem() != file.input.stem() ||
      (batch.ending.empty() && file.output.extension() != file.input.extension()))
    complain(file.input.string() + ": it is written as " + file.output.string());
  return file.is_copied ? kCopied : kWritten;
}

}  // namespace

bool convert_all(const Batch& batch, const Recipe& recipe, Originals originals) {
  // This throws for an unknown --format, before anything is written.
  if (!batch.ending.empty()) Container::of(batch.ending);
  std::error_code error;
  std::filesystem::create_directories(batch.folder, error);
  if (error) throw Failure(batch.folder.string() + " cannot be made a folder: " + error.message());
  Collection collection(batch.inputs, batch.folder, batch.ending);
  std::vector<BatchFile>& files = collection.files;
  for (const BatchFile& file : files) originals.add(file.input, "an input");
  name_outputs(files, batch.skips_existing);

  // Every file counts as failed until it is done, so an interruption leaves the rest failed.
  std::vector<Outcome> outcomes(files.size(), kFailed);
  std::atomic<std::size_t> next = 0;
  // For the progress bar. It includes the finished fractions of the files that are under way.
  std::atomic<double> files_done = 0;
  const auto work = [&] {
    for (std::size_t i = next++; i < files.size() && !is_interrupted(); i = next++) {
      double share = 0;
      try {
        outcomes[i] = process(files[i], batch, recipe, originals, [&](double now) {
          files_done += now - std::exchange(share, now);
          show_progress(files_done / static_cast<double>(files.size()), files[i].input.filename());
        });
      } catch (const std::exception& failure) {
        complain(failure.what());
      }
      files_done += 1 - share;
    }
  };
  std::vector<std::jthread> workers(std::min<std::size_t>(g_get_num_processors(), files.size()));
  for (std::jthread& worker : workers) worker = std::jthread(work);
  // Destroying a jthread waits for it to finish.
  workers.clear();

  const auto count = [&](Outcome outcome) -> std::size_t {
    return std::ranges::count(outcomes, outcome);
  };
  const std::size_t failed = count(kFailed) + collection.unreadable;
  std::string line =
      std::to_string(count(kWritten)) + " written, " + std::to_string(failed) + " failed";
  for (const auto& [number, what] : {std::pair{count(kCopied), " copied"},
                                     {count(kDoneAlready), " done already"},
                                     {collection.passed_over, " passed over"}}) {
    if (number > 0) line += ", " + std::to_string(number) + what;
  }
  print(line);
  return failed == 0;
}

}  // namespace hpshift::tool
