#pragma once

#include <memory>

#include "engine/console.hpp"
#include "readers/inputs/inputs.hpp"
#include "store/files/files.hpp"
#include "store/format.hpp"

namespace ombros {

/// Rank 0's sole right to an output, and the rules for what lies there already.
class OutputClaim {
 public:
  /// Takes the lock. An InputError if another run has it, or if the flags do not allow for what
  /// is there. No file is changed.
  OutputClaim(RunFiles files, bool overwrite, bool resume, bool has_later_link);
  ~OutputClaim();

  enum class Start { afresh, where_it_stopped, not_at_all };
  /// Compares this run with what is there; an InputError that says what changed if they differ.
  /// Unfinished work that is damaged is removed, with a warning.
  [[nodiscard]] Start decide(const Provenance& now, Console& console) const;

  /// A text that only this run has put into its lock file. Another rank that reads the same there
  /// sees the same folder.
  [[nodiscard]] const std::string& token() const { return token_; }

  /// Removes the unfinished work of a run. A complete store stays.
  void discard_unfinished() const;

 private:
  void lock();
  void discard_damaged(Console& console) const;

  RunFiles files_;
  bool overwrite_;
  bool resume_;
  std::unique_ptr<Descriptor> lock_;
  std::string token_;
};

/// On a rank but the first: an InputError unless it sees the output's folder as rank 0 does.
void demand_shared_folder(const RunFiles& files, const std::string& token, int rank);

/// An InputError unless the output can be a new file in an existing folder and is none of `read`.
void check_output(const std::filesystem::path& output,
                  const std::vector<std::filesystem::path>& read = {});

}  // namespace ombros
