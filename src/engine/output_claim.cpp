#include "engine/output_claim.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>

#include "core/text.hpp"
#include "store/changes.hpp"
#include "store/journal.hpp"
#include "store/store_reader.hpp"

namespace ombros {
namespace {

namespace fs = std::filesystem;

/// What the unfinished run was made from, if there is one.
std::optional<Provenance> unfinished_run(const RunFiles& files) {
  if (fs::exists(files.partial)) return StoreReader(files.partial).provenance();
  return Journal::provenance_in(files.journal);
}

void warn_of_other_machine(const Provenance& before, const Provenance& now, Console& console) {
  const auto compare = [&](const char* what, const std::string& was, const std::string& is) {
    if (was == is) return;
    console.warn(
        fmt::format("the run was started with another {} ({}; now {}), so its values may "
                    "differ from those of an unbroken run",
                    what, was, is));
  };
  compare("build", before.version + ", " + before.build, now.version + ", " + now.build);
  compare("CPU", before.cpu, now.cpu);
}

}  // namespace

void check_output(const fs::path& output, const std::vector<fs::path>& read) {
  const auto fail = [&](const std::string& complaint) {
    throw InputError(fmt::format("the output {} {}", output.string(), complaint));
  };
  if (!output.has_filename() || (fs::exists(output) && !fs::is_regular_file(output))) {
    fail("is not a plain file; give a name such as ensemble.nc");
  }
  if (output.extension() == ".partial") fail("ends in .partial; give the final name");
  const fs::path folder = fs::absolute(output).parent_path();
  if (!fs::is_directory(folder)) fail("is in a folder that does not exist; create it first");
  if (access(folder.c_str(), W_OK) != 0) {
    fail(fmt::format("cannot be written ({}); choose another folder", std::strerror(errno)));
  }
  for (const fs::path& file : read) {
    std::error_code absent;
    if (fs::equivalent(file, output, absent))
      fail("is read by the experiment; choose another name");
  }
}

OutputClaim::OutputClaim(RunFiles files, bool overwrite, bool resume, bool has_later_link)
    : files_(std::move(files)), overwrite_(overwrite), resume_(resume) {
  check_output(files_.store);
  lock();
  if (overwrite_ || resume_) return;
  const bool is_unfinished = fs::exists(files_.partial) || Journal::provenance_in(files_.journal);
  if (!is_unfinished && !fs::exists(files_.store)) return;
  fs::remove(files_.lock);
  throw InputError(
      is_unfinished || has_later_link
          ? fmt::format(
                "{} {}; add --resume to finish it, or --overwrite to start again",
                files_.store.string(),
                is_unfinished ? "has an unfinished run" : "exists already, as a link of this chain")
          : fmt::format("{} exists already; add --overwrite to replace it, or choose another "
                        "--output",
                        files_.store.string()));
}

OutputClaim::~OutputClaim() {
  std::error_code ignored;
  fs::remove(files_.draft, ignored);
  fs::remove(files_.lock, ignored);
}

// The lock is on a side file, because a lock on the store would shut readers out. The system
// drops it when its holder dies.
void OutputClaim::lock() {
  for (struct stat state{}; state.st_nlink == 0;) {  // its last holder may just have removed it
    lock_ = std::make_unique<Descriptor>(files_.lock, O_RDWR | O_CREAT);
    // Any other error means that this file system has no locks.
    if (flock(lock_->number(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
      throw InputError(
          fmt::format("another run is writing {}; wait for it to end, or choose "
                      "another --output",
                      files_.store.string()));
    }
    if (fstat(lock_->number(), &state) != 0) return;
  }
}

OutputClaim::Start OutputClaim::decide(const Provenance& now, Console& console) const {
  if (!resume_) return Start::afresh;
  const std::optional<Provenance> unfinished = unfinished_run(files_);
  std::vector<std::string> changes;
  if (unfinished) changes = changes_between(*unfinished, now);
  if (fs::exists(files_.store) && !fs::exists(files_.partial) && changes.empty()) {
    if (find_store(files_.store)) {
      const StoreReader store(files_.store);
      changes = changes_between(store.provenance(), now);
      if (changes.empty() && store.is_complete()) return Start::not_at_all;
    }
    if (changes.empty()) changes = {"it is not a complete store"};
    if (unfinished) changes.clear();  // that run is about to replace it
  }
  if (!changes.empty() && !overwrite_) {
    throw InputError(
        fmt::format("{} cannot be resumed: {}. Undo that, or add --overwrite to start again",
                    files_.store.string(), list_text(changes)));
  }
  if (!changes.empty() || !unfinished) return Start::afresh;
  warn_of_other_machine(*unfinished, now, console);
  return Start::where_it_stopped;
}

void OutputClaim::discard_unfinished() const {
  fs::remove(files_.partial);
  Journal::remove(files_.journal);
}

}  // namespace ombros
