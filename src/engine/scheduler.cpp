#include "engine/scheduler.hpp"

#include <algorithm>
#include <future>
#include <optional>

#include "core/bytes.hpp"

namespace ombros {
namespace {

using std::chrono::microseconds;

/// How long the main thread sleeps when a message may come, and when none is due.
constexpr microseconds kAlertSleep{1000};
constexpr microseconds kCalmSleep{20000};
constexpr double kSyncIntervalS = 0.5;
constexpr double kReportIntervalS = 0.25;

void append(auto& to, auto& from) {
  std::ranges::move(from, std::back_inserter(to));
  from.clear();
}

/// Holds finished items back until what they wrote is on the disk. Syncing takes tens of
/// milliseconds, so it runs beside the main thread, for many items at once.
class SyncGate {
 public:
  explicit SyncGate(const StoreWriter* writer) : writer_(writer) {}

  void add(std::vector<ItemResult>& results) { append(written_, results); }

  /// Moves the items that are safe by now to `safe`; with `all`, waits for every one.
  void release(std::vector<ItemResult>& safe, bool all) {
    if (writer_ == nullptr) return append(safe, written_);
    if (sync_.valid() && (all || sync_.wait_for(microseconds(0)) == std::future_status::ready)) {
      sync_.get();
      append(safe, syncing_);
    }
    if (sync_.valid() || written_.empty() || !(all || since_sync_.lap(kSyncIntervalS))) return;
    syncing_ = std::exchange(written_, {});
    sync_ = std::async(std::launch::async, [this] { writer_->sync(); });
    if (all) release(safe, true);
  }

 private:
  const StoreWriter* writer_;
  std::vector<ItemResult> written_;
  std::vector<ItemResult> syncing_;
  std::future<void> sync_;
  Stopwatch since_sync_;
};

/// One rank's side of a job: feeds its workers, writes the blocks, and reports.
class RankLoop {
 public:
  RankLoop(const Team& team, const Job& job, int workers)
      : team_(team),
        job_(job),
        worker_threads_(job.work, job.places, workers, team.threads / workers, team.main),
        gate_(job.writer) {
    if (team.world.is_root()) {
      dispatcher_.emplace(job.ledger, team.world.size(), workers,
                          [this](int rank, const Order& order) { send_order(rank, order); });
    }
  }

  /// Returns the job's outcome on rank 0.
  Failure run() {
    while (true) {
      if (!has_left_) work_and_report();
      read_messages();
      if (dispatcher_) dispatcher_->tick();
      if (dispatcher_ ? dispatcher_->all_have_left() : is_dismissed_) break;
      const bool expects = dispatcher_ ? team_.world.size() > 1 : is_asking_ || has_left_;
      team_.main.serve(expects ? kAlertSleep : kCalmSleep);
    }
    return dispatcher_ ? dispatcher_->outcome() : Failure{};
  }

 private:
  void work_and_report() {
    WorkerThreads::Output output = worker_threads_.take_output();
    append(report_.warnings, output.warnings);
    report_.failure.keep_worse(output.failure);
    if (!is_stopping_) report_.failure.keep_worse(team_.stop.check());
    // After a failed write or sync, no more of this rank's items may count as done.
    if (!disk_failure_) {
      disk_failure_ = Failure::of([&] { store(output); });
      report_.failure.keep_worse(disk_failure_);
    }
    if (report_.failure) stop();

    report_.is_last = has_left_ = output.is_last;
    if (!is_asking_) report_.wanted = worker_threads_.wanted();
    const bool is_urgent = report_.is_last || report_.wanted > 0 || report_.failure;
    const bool has_news = report_.finished > 0 || !report_.safe.empty();
    if (!is_urgent && !(has_news && since_report_.lap(kReportIntervalS))) return;
    is_asking_ = is_asking_ || report_.wanted > 0;
    if (dispatcher_) {
      dispatcher_->handle(0, std::exchange(report_, {}));
    } else {
      team_.world.send(0, to_bytes(std::exchange(report_, {})));
    }
  }

  void store(WorkerThreads::Output& output) {
    for (const Block& block : output.blocks) job_.writer->write(block);
    report_.finished += std::ssize(output.results);
    gate_.add(output.results);
    gate_.release(report_.safe, output.is_last);
  }

  void read_messages() {
    // A bounded number, so that rank 0's own workers are not starved by the others.
    for (int count = 0; count < 2 * team_.world.size() && !is_dismissed_; ++count) {
      const std::optional<World::Message> message = team_.world.receive();
      if (!message) return;
      if (dispatcher_) {
        dispatcher_->handle(message->from, from_bytes<Report>(message->bytes));
      } else {
        obey(from_bytes<Order>(message->bytes));
      }
    }
    team_.main.wake();
  }

  void send_order(int rank, const Order& order) {
    if (rank != 0) return team_.world.send(rank, to_bytes(order));
    if (order.kind != Order::Kind::dismiss) obey(order);
  }

  void obey(const Order& order) {
    if (order.kind == Order::Kind::stop) return stop();
    if (order.kind == Order::Kind::dismiss) {
      is_dismissed_ = true;
      return;
    }
    is_asking_ = false;
    if (order.items.count == 0) return worker_threads_.close();
    worker_threads_.add(order.items);
    if (worker_threads_.wanted() > 0) team_.main.wake();
  }

  void stop() {
    is_stopping_ = true;
    worker_threads_.abandon();
  }

  const Team& team_;
  const Job& job_;
  WorkerThreads worker_threads_;
  SyncGate gate_;
  std::optional<Dispatcher> dispatcher_;
  Report report_;
  Stopwatch since_report_;
  Failure disk_failure_;
  bool is_asking_ = false;
  bool is_stopping_ = false;
  bool has_left_ = false;
  bool is_dismissed_ = false;
};

}  // namespace

void run_job(const Team& team, const Job& job) {
  const auto pending = from_bytes<int64_t>(team.world.from_root(
      [&] { return to_bytes(static_cast<int64_t>(std::ranges::count(job.ledger.done, 0))); }));
  if (pending == 0) return;
  const auto workers = std::min<int64_t>(team.threads, ceil_div(pending, team.world.size()));
  std::optional<RankLoop> loop;
  team.world.together([&] { loop.emplace(team, job, static_cast<int>(workers)); });
  team.world.together([&] { loop->run().throw_if_any(); });
}

}  // namespace ombros
