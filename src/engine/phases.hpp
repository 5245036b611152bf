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
  /// With `may_overwrite`, a partial store that another build laid out may be dropped.
  void simulate(bool may_overwrite);
  /// Gives the store its final name, packed if the experiment asks for it.
  void finish();

 private:
  std::vector<Bytes> run_stage(const Stage& stage);
  /// On rank 0. False if the partial store is a new one.
  bool open_partial(bool may_overwrite);
  void write_items();
  /// On rank 0, the pieces that are not as the items wrote them, or were not written exactly once.
  std::vector<int64_t> faulty_pieces(bool reads_values);
  /// On rank 0: marks the items that wrote these pieces as not done; with `all`, every item.
  void reopen_items(const std::vector<int64_t>& pieces, bool all);
  void pack();
  /// On rank 0: puts new results and warnings on the disk, if the inputs are still as they were.
  void save_journal();
  /// Runs a job whose ledger has `done` and `record`, with progress and with its warnings kept.
  void run(Job job, const std::string& activity, double rounds_after = 0);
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
