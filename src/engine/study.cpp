#include "engine/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "core/text.hpp"
#include "experiment/keys/keys.hpp"
#include "readers/inputs/coarse_rain.hpp"

namespace ombros {
namespace {

/// The program with its libraries, and the blocks on their way to the disk.
constexpr double kProgramBytes = 70e6;
constexpr double kStartSeconds = 0.1;
constexpr double kDiskBytesPerSecond = 600e6;
constexpr double kDeflateBytesPerSecond = 110e6;

OptionReader option_reader(const Experiment& experiment) {
  const Setting* given = experiment.file.find("options");
  return OptionReader(given != nullptr ? *given : Setting{});
}

void build_method(Study& study, const MethodEntry& entry) {
  OptionReader reader = option_reader(study.file.experiment);
  study.method = entry.create(study.file.experiment, reader, study.warnings);
  reader.reject_unknown();
  study.options = reader.records();
}

/// What the readers of grids and stores hold, beside the caches that the method counts.
double reader_bytes(const Experiment& experiment) {
  double bytes = 0;
  for (const auto& [key, input] : experiment.inputs) {
    if (input.stack) bytes += input.stack->reader_bytes;
    if (input.ensemble) bytes += InputEnsemble::kCacheBytes;
  }
  return bytes;
}

}  // namespace

void Study::load(const std::vector<MethodEntry>& methods, bool describe_inputs,
                 const Study* before) {
  const MethodEntry& entry = find_method(methods, file.method);
  std::optional<EnsembleOutline> unrun_link;
  if (before != nullptr) {
    const Experiment& earlier = before->file.experiment;
    unrun_link = {before->method->outline(), earlier.crs,
                  std::vector<int32_t>(earlier.realizations)};
    std::iota(unrun_link->realizations.begin(), unrun_link->realizations.end(),
              earlier.first_realization);
  }
  inputs = read_experiment_inputs(file, entry, describe_inputs, warnings,
                                  unrun_link ? &*unrun_link : nullptr);
  watch = InputWatch(file.experiment, inputs);
  build_method(*this, entry);
}

void Study::adopt(const std::vector<MethodEntry>& methods) {
  const MethodEntry& entry = find_method(methods, file.method);
  open_stacks(file.experiment, entry.inputs, file.folder);
  build_method(*this, entry);
}

std::deque<Study> load_chain(const std::vector<ExperimentFile>& links,
                             const std::vector<MethodEntry>& methods, bool describe_inputs) {
  std::deque<Study> studies;
  for (const ExperimentFile& link : links) {
    const Study* before = studies.empty() ? nullptr : &studies.back();
    studies.emplace_back().file = link;
    studies.back().load(methods, describe_inputs, before);
  }
  return studies;
}

Provenance Study::provenance() const {
  return {file.method,
          resolved_experiment(file.experiment, options),
          checksums_text(inputs),
          program_version(),
          build_text(),
          cpu_text()};
}

std::vector<std::filesystem::path> Study::files_read(
    const std::filesystem::path& experiment) const {
  std::vector<std::filesystem::path> files{experiment};
  for (const InputReport& input : inputs) {
    files.insert(files.end(), input.files.begin(), input.files.end());
  }
  return files;
}

void Needs::add(const Needs& later) {
  memory_bytes = std::max(memory_bytes, later.memory_bytes);
  disk_bytes += later.disk_bytes;
  cpu_seconds += later.cpu_seconds;
  wall_seconds += later.wall_seconds;
}

Needs needs_of(const Study& study, const Share& share, int ranks) {
  const Cost cost = study.method->estimate();
  const auto items_on_rank = static_cast<double>(
      std::min<int64_t>(share.threads, ceil_div(std::max<int64_t>(1, cost.items), ranks)));
  const double rank_bytes = kProgramBytes + reader_bytes(study.file.experiment) +
                            cost.shared_bytes + items_on_rank * cost.item_bytes;
  const double cpu_seconds =
      cost.cpu_seconds + (study.file.compress ? cost.disk_bytes / kDeflateBytesPerSecond : 0);
  const double side_by_side =
      std::clamp(static_cast<double>(cost.items), 1.0, static_cast<double>(share.threads * ranks));
  return {
      share.ranks_on_node * rank_bytes,
      cost.disk_bytes * (study.file.compress ? 1.4 : 1),  // both files, while it is packed
      cpu_seconds,
      kStartSeconds + std::max(cpu_seconds / side_by_side, cost.disk_bytes / kDiskBytesPerSecond)};
}

void demand_room(const Needs& needs, const std::filesystem::path& output, double claimed_bytes) {
  if (const double limit = memory_limit_bytes(); needs.memory_bytes > limit) {
    throw InputError(
        fmt::format("the run needs about {} of memory on this node, which allows {}; use fewer "
                    "threads or ranks "
                    "on a node, or make the experiment smaller",
                    bytes_text(needs.memory_bytes), bytes_text(limit)));
  }
  if (const double room = free_disk_bytes(output) + claimed_bytes; needs.disk_bytes > room) {
    throw InputError(fmt::format(
        "{} needs about {} of disk, and {} is free there; choose another folder, or fewer members, "
        "steps or places",
        output.string(), bytes_text(needs.disk_bytes), bytes_text(room)));
  }
}

}  // namespace ombros
