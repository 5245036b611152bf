#pragma once

#include <optional>

#include "engine/console.hpp"
#include "engine/scheduler.hpp"
#include "engine/study.hpp"
#include "store/journal.hpp"
#include "store/skeleton.hpp"

namespace ombros {

/// The work of a run, in the order of its members. Each skips what the journal or the partial
/// store shows to be done. All ranks call each, and all throw the same.
class Phases {
 public:
  /// `provenance` and `console` are used on rank 0 alone.
  Phases(const Team& team, Study& study, const Provenance& provenance, Console& console);

  void fit();
  void simulate();
  /// Gives the store its final name, packed if the experiment asks for it.
  void finish();

 private:
  std::vector<Bytes> run_stage(const Stage& stage);
  void pack();
  /// Runs a job whose ledger has `done` and `record`, with progress and with its warnings kept.
  void run(Job job, const std::string& activity);
  void show_new_warnings();
  [[nodiscard]] Skeleton skeleton(bool compressed) const;

  Team team_;
  Study& study_;
  const Provenance& provenance_;
  Console& console_;
  RunFiles files_;
  std::optional<Journal> journal_;  ///< on rank 0
  History history_;
  Simulation simulation_;
  size_t warnings_shown_ = 0;
};

}  // namespace ombros
