// SPDX-License-Identifier: GPL-2.0-or-later

#include "actions/output_names.h"

#include <set>

namespace hpshift::tool {
namespace {

constexpr const char* kOriginAttribute = "user.hpshift.origin";
/// The length of a checksum, in hexadecimal digits. Two of this length fit into an inode, so that
/// the attribute takes no block of the disk.
constexpr std::size_t kChecksumLength = 20;

std::string checksum_of(const std::string& bytes) {
  return take_string(g_compute_checksum_for_data(G_CHECKSUM_SHA256,
                                                 reinterpret_cast<const guchar*>(bytes.data()),
                                                 bytes.size()))
      .substr(0, kChecksumLength);
}

/// A file's size and a few short excerpts of it. They identify it well enough, and spare reading a
/// whole collection on every run.
std::string excerpts_of(const Path& path) {
  constexpr std::uintmax_t kPieces = 8;
  constexpr std::size_t kPieceBytes = 4096;
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error) return "";
  std::ifstream file(path, std::ios::binary);
  std::string excerpts = std::to_string(size);
  for (std::uintmax_t piece = 0; piece < kPieces; ++piece)
    excerpts += bytes_at(file, size * piece / kPieces, kPieceBytes);
  return excerpts;
}

/// "song.mp3" for the first file of that name, and "song (2).mp3" for the second.
Path numbered(const Path& name, int copy) {
  if (copy == 1) return name;
  return name.parent_path() /
         (name.stem().string() + " (" + std::to_string(copy) + ")" + name.extension().string());
}

/// The reverse of numbered().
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

/// An index of the outputs of earlier runs. It has every file in the output folders that records an
/// Origin.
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

  /// The outputs that were made from the input with this checksum (either of an Origin's two), and
  /// whose path is `wanted`, with or without a number.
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

  /// All their paths, case-folded.
  std::set<std::string> names_;
  /// Their paths by a checksum and a case-folded wanted path.
  std::map<std::pair<std::string, std::string>, std::set<Path>> by_origin_;
};

/// Whether a file's output is up to date. An output that exists is complete, since it is written
/// atomically. If it records no origin, it is credited to this input unless the name
/// `is_contested`, that is, another input could have made it.
bool is_done(const BatchFile& file, bool is_contested) {
  const std::optional<Origin> recorded = Origin::recorded_on(file.output);
  return (recorded ? recorded->content == file.origin.content : !is_contested) &&
         is_up_to_date(file.output, file.input);
}

}  // namespace

Origin Origin::of_input(const Path& input) {
  std::error_code ignored;
  const Path folder = std::filesystem::absolute(input).parent_path();
  return {
      .place = checksum_of(std::filesystem::weakly_canonical(folder, ignored) / input.filename()),
      .content = checksum_of(input.filename().string() + '/' + excerpts_of(input))};
}

std::optional<Origin> Origin::recorded_on(const Path& output) {
  const std::string record = attribute_of(output, kOriginAttribute).value_or("");
  if (record.size() != 2 * kChecksumLength) return std::nullopt;
  return Origin{.place = record.substr(0, kChecksumLength),
                .content = record.substr(kChecksumLength)};
}

void Origin::record_on(const AtomicFile& output) const {
  output.set_attribute(kOriginAttribute, place + content);
}

void name_outputs(std::vector<BatchFile>& files, bool keeps_other_outputs) {
  std::map<std::string, int> inputs_wanting;
  for (BatchFile& file : files) {
    file.origin = Origin::of_input(file.input);
    ++inputs_wanting[folded(file.wanted)];
  }
  std::set<std::string> taken;
  // Gives a file this output path, unless it has one already or the path is taken.
  const auto offer = [&](BatchFile& to, const Path& name) {
    if (to.output.empty() && taken.insert(folded(name)).second) to.output = name;
  };

  // First, inputs get their earlier outputs back: those that are still at the same path, and then
  // those that have been moved.
  const EarlierOutputs earlier(files);
  for (const auto checksum : {&Origin::place, &Origin::content}) {
    for (BatchFile& file : files) {
      for (const Path& name : earlier.made_from(file.origin.*checksum, file.wanted))
        offer(file, name);
    }
  }
  // An input that is itself at its wanted path gets no number. It is not overwritten: convert_all()
  // protects every input.
  for (BatchFile& file : files) {
    if (is_same_file(file.input, file.wanted)) taken.insert(folded(file.output = file.wanted));
  }
  // All others get the first free number.
  for (BatchFile& file : files) {
    for (int copy = 1; file.output.empty(); ++copy) {
      const Path name = numbered(file.wanted, copy);
      if (!keeps_other_outputs || !earlier.has(name)) offer(file, name);
    }
    file.is_done =
        is_done(file, inputs_wanting[folded(file.wanted)] > 1 || file.output != file.wanted);
  }
}

}  // namespace hpshift::tool
