// SPDX-License-Identifier: GPL-2.0-or-later

#include "actions/output_names.h"

#include <set>

namespace hpshift::tool {
namespace {

constexpr const char* kOriginAttribute = "user.hpshift.origin";
/// In hexadecimal digits. Two of them fit into an inode, and so take no block of the disk.
constexpr std::size_t kChecksumLength = 20;

std::string checksum_of(const std::string& bytes) {
  return take(g_compute_checksum_for_data(
                  G_CHECKSUM_SHA256, reinterpret_cast<const guchar*>(bytes.data()), bytes.size()))
      .substr(0, kChecksumLength);
}

/// The size and a few pieces of a file, which spares reading a whole collection.
std::string samples_of(const Path& path) {
  constexpr std::uintmax_t kPieces = 8;
  constexpr std::size_t kPieceBytes = 4096;
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error) return "";
  std::ifstream file(path, std::ios::binary);
  std::string samples = std::to_string(size);
  for (std::uintmax_t piece = 0; piece < kPieces; ++piece)
    samples += bytes_at(file, size * piece / kPieces, kPieceBytes);
  return samples;
}

/// "song.mp3" for the first copy, and "song (2).mp3" for the second.
Path numbered(const Path& name, int copy) {
  if (copy == 1) return name;
  return name.parent_path() /
         (name.stem().string() + " (" + std::to_string(copy) + ")" + name.extension().string());
}

Path without_number(const Path& name) {
  const std::string stem = name.stem();
  if (!matches(stem, R"( \(\d+\)$)")) return name;
  return name.parent_path() / (stem.substr(0, stem.rfind(" (")) + name.extension().string());
}

bool is_up_to_date(const Path& output, const Path& input) {
  std::error_code error;
  const auto written = std::filesystem::last_write_time(output, error);
  return !error && written >= std::filesystem::last_write_time(input, error) && !error;
}

/// The outputs of earlier runs, as their records tell.
class EarlierOutputs {
 public:
  explicit EarlierOutputs(const std::vector<BatchFile>& files) {
    std::set<Path> folders;
    for (const BatchFile& file : files) folders.insert(file.wanted.parent_path());
    for (const Path& folder : folders) {
      std::error_code error;
      for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
           entry.increment(error))
        add(entry->path());
    }
  }

  bool has(const Path& output) const { return names_.contains(folded(output)); }

  /// Those whose origin has this checksum, and whose name is `wanted`, with or without a number.
  std::set<Path> made_from(const std::string& checksum, const Path& wanted) const {
    const auto found = by_origin_.find({checksum, folded(wanted)});
    return found != by_origin_.end() ? found->second : std::set<Path>();
  }

 private:
  void add(const Path& output) {
    const std::optional<Origin> origin = Origin::recorded_on(output);
    if (!origin) return;
    names_.insert(folded(output));
    for (const std::string& checksum : {origin->place, origin->content}) {
      for (const Path& wanted : {output, without_number(output)})
        by_origin_[{checksum, folded(wanted)}].insert(output);
    }
  }

  std::set<std::string> names_;
  std::map<std::pair<std::string, std::string>, std::set<Path>> by_origin_;
};

/// An output takes its name only once it is whole, so one that is there is finished. If it has no
/// record, it is taken for this input's only while no other input could have made it.
bool is_done(const BatchFile& file, bool has_rivals) {
  const std::optional<Origin> recorded = Origin::recorded_on(file.output);
  return (recorded ? recorded->content == file.origin.content : !has_rivals) &&
         is_up_to_date(file.output, file.input);
}

}  // namespace

Origin Origin::of_input(const Path& input) {
  std::error_code ignored;
  const Path folder = std::filesystem::absolute(input).parent_path();
  return {
      .place = checksum_of(std::filesystem::weakly_canonical(folder, ignored) / input.filename()),
      .content = checksum_of(input.filename().string() + '/' + samples_of(input))};
}

std::optional<Origin> Origin::recorded_on(const Path& output) {
  const std::string record = attribute_of(output, kOriginAttribute).value_or("");
  if (record.size() != 2 * kChecksumLength) return std::nullopt;
  return Origin{.place = record.substr(0, kChecksumLength),
                .content = record.substr(kChecksumLength)};
}

void Origin::record_on(const WholeFile& output) const {
  output.set_attribute(kOriginAttribute, place + content);
}

void name_outputs(std::vector<BatchFile>& files, bool spares_others) {
  std::map<std::string, int> wishes;
  for (BatchFile& file : files) {
    file.origin = Origin::of_input(file.input);
    ++wishes[folded(file.wanted)];
  }
  std::set<std::string> taken;
  const auto offer = [&](BatchFile& to, const Path& name) {
    if (to.output.empty() && taken.insert(folded(name)).second) to.output = name;
  };

  // An input that is where it was has the first claim, and then one that has been moved.
  const EarlierOutputs earlier(files);
  for (const auto checksum : {&Origin::place, &Origin::content}) {
    for (BatchFile& file : files) {
      for (const Path& name : earlier.made_from(file.origin.*checksum, file.wanted))
        offer(file, name);
    }
  }
  // A file that already lies where its output would go stays there.
  for (BatchFile& file : files) {
    if (is_same_file(file.input, file.wanted)) taken.insert(folded(file.output = file.wanted));
  }
  for (BatchFile& file : files) {
    for (int copy = 1; file.output.empty(); ++copy) {
      const Path name = numbered(file.wanted, copy);
      if (!spares_others || !earlier.has(name)) offer(file, name);
    }
    file.is_done = is_done(file, wishes[folded(file.wanted)] > 1 || file.output != file.wanted);
  }
}

}  // namespace hpshift::tool
