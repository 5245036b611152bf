#include "engine/output_claim.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <chrono>
#include <cstring>

#include "core/text.hpp"
#include "engine/failure.hpp"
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

bool is_of_earlier_release(const RunFiles& files) {
  int64_t format = kStoreFormat;
  static_cast<void>(Failure::of([&] { format = StoreReader(files.partial).format(); }));
  return format < kStoreFormat;
}

/// All but the members' values. A file that may not be read is an error of its own.
bool is_partial_damaged(const RunFiles& files) {
  if (!fs::exists(files.partial)) return false;
  const Descriptor is_readable(files.partial, O_RDONLY);
  return static_cast<bool>(Failure::of([&] { StoreReader(files.partial).verify_arrays(); }));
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

void demand_shared_folder(const RunFiles& files, const std::string& token, int rank) {
  if (access(files.lock.c_str(), R_OK | W_OK) == 0 && read_file(files.lock).starts_with(token))
    return;
  throw InputError(fmt::format(
      "rank {} does not see the output {} as rank 0 does (it looked in {}); write it to a folder "
      "that all nodes share, and start every rank in the same one",
      rank, files.store.string(), fs::absolute(files.store).parent_path().string()));
}

OutputClaim::OutputClaim(RunFiles files, bool overwrite, bool resume, bool has_later_link)
    : files_(std::move(files)), overwrite_(overwrite), resume_(resume) {
  check_output(files_.store);
  lock();
  token_ = fmt::format("process {} at {}\n", getpid(),
                       std::chrono::system_clock::now().time_since_epoch().count());
  // If the disk is full the token stays short, and so does what the other ranks look for.
  token_.resize(std::max<ssize_t>(0, write(lock_->number(), token_.data(), token_.size())));
  static_cast<void>(Failure::of([&] { lock_->sync(); }));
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
  if (is_of_earlier_release(files_)) {
    if (overwrite_) return Start::afresh;
    throw InputError(files_.partial.string() +
                     " was started by an earlier release of ombros; finish it with that one, or "
                     "add --overwrite to start again");
  }
  discard_damaged(console);
  const std::optional<Provenance> unfinished = unfinished_run(files_);
  std::vector<std::string> changes;
  if (unfinished) changes = changes_between(*unfinished, now);
  if (fs::exists(files_.store) && !fs::exists(files_.partial) && changes.empty()) {
    bool is_complete = false;
    const Failure damage = Failure::of([&] {
      const StoreReader store(files_.store);
      changes = changes_between(store.provenance(), now);
      if (fs::file_size(files_.store) < kQuicklyVerifiedBytes) store.verify();
      is_complete = store.is_complete();
    });
    if (changes.empty() && is_complete) return Start::not_at_all;
    if (changes.empty())
      changes = {damage ? "it is damaged, or no store" : "it is not a complete store"};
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

// A page of the journal may have held the warnings of items that are marked as done in the partial
// store, so that goes with it. The members' values are checked once all items have run.
void OutputClaim::discard_damaged(Console& console) const {
  const bool is_journal_damaged = Journal::is_damaged(files_.journal);
  if (!is_journal_damaged && !is_partial_damaged(files_)) return;
  console.warn(fmt::format("{} is damaged, so the work that it held is done again",
                           (is_journal_damaged ? files_.journal : files_.partial).string()));
  fs::remove(files_.partial);
}

void OutputClaim::discard_unfinished() const {
  fs::remove(files_.partial);
  Journal::remove(files_.journal);
}

}  // namespace ombros
