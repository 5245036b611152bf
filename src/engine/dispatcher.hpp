#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "engine/failure.hpp"
#include "engine/worker_threads.hpp"

namespace ombros {

/// From a rank to rank 0.
struct Report {
  int64_t wanted = 0;            ///< items; an order answers it
  int64_t finished = 0;          ///< items since the last report, for the progress line
  std::vector<ItemResult> safe;  ///< finished items whose blocks are on the disk
  std::vector<std::string> warnings;
  Failure failure;
  bool is_last = false;
  void serialize(auto& archive) { archive(wanted, finished, safe, warnings, failure, is_last); }
};

/// From rank 0 to a rank.
struct Order {
  enum class Kind {
    run,      ///< these items; none means that all are handed out
    stop,     ///< abandon what is running
    dismiss,  ///< answers the last report, so that no message is left on its way
  };
  Kind kind = Kind::run;
  ItemRange items;
  void serialize(auto& archive) { archive(kind, items); }
};

/// What rank 0 does with the news of a job.
struct Ledger {
  std::vector<int8_t> done;  ///< 1 for each item that an earlier run finished
  std::function<void(std::vector<ItemResult>)> record;
  std::function<void(const std::string&)> warn;  ///< called before its item is recorded
  /// Called many times a second with the count of finished items, earlier runs' included.
  std::function<void(int64_t finished)> tick;
};

/// Rank 0's side of a job: hands out the items that are not done, in order and on demand, and
/// turns one rank's failure into a stop for all.
class Dispatcher {
 public:
  using Send = std::function<void(int rank, const Order&)>;
  Dispatcher(const Ledger& ledger, int ranks, int workers_per_rank, Send send);

  void handle(int rank, Report report);
  void tick();

  [[nodiscard]] bool all_have_left() const { return present_count_ == 0; }
  /// A stop that came when all was done already is none.
  [[nodiscard]] Failure outcome() const;

 private:
  ItemRange take(int64_t wanted);
  void stop_all(const Failure& failure);

  const Ledger& ledger_;
  int workers_per_rank_;
  Send send_;
  std::vector<bool> is_present_;
  int present_count_;
  int64_t next_ = 0;
  int64_t to_hand_out_;
  int64_t to_record_;
  int64_t finished_;
  Failure failure_;
};

}  // namespace ombros
