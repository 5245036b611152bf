#include "engine/input_watch.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include "store/files/files.hpp"

namespace ombros {

InputWatch::InputWatch(const Experiment& experiment, const std::vector<InputReport>& inputs) {
  for (const InputReport& report : inputs) {
    const auto input = experiment.inputs.find(report.key);
    if (input == experiment.inputs.end() || !(input->second.stack || input->second.ensemble))
      continue;
    for (const std::filesystem::path& file : report.files) {
      watched_.push_back({file, !report.ensemble_checksum.empty(), state_of(file)});
    }
  }
}

// Opened, and not only looked up: that makes NFS ask its server.
InputWatch::State InputWatch::state_of(const std::filesystem::path& file) {
  struct stat found {};
  const int descriptor = open(file.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return {};
  fstat(descriptor, &found);
  close(descriptor);
  return {{static_cast<int64_t>(found.st_ino), found.st_size, found.st_mtim.tv_sec,
           found.st_mtim.tv_nsec},
          {found.st_ctim.tv_sec, found.st_ctim.tv_nsec}};
}

void InputWatch::demand_unchanged(const std::string& checksums) {
  for (Watched& one : watched_) {
    const State now = state_of(one.file);
    // New permissions touch a file, and so does a write whose time was set back. A store's own
    // checksums tell those apart as it is read.
    const bool is_same = now.content == one.state.content &&
                         (now.touched == one.state.touched || one.is_store ||
                          checksums.find(sha256_of(one.file)) != std::string::npos);
    if (!is_same) {
      throw InputError(fmt::format(
          "{} was changed, replaced or removed while the run was reading it, and no work since is "
          "kept. Put it back as it was and add --resume, or start again with --overwrite",
          one.file.string()));
    }
    one.state = now;
  }
}

}  // namespace ombros
