#include "engine/dispatcher.hpp"

#include <algorithm>

namespace ombros {

Dispatcher::Dispatcher(const Ledger& ledger, int ranks, int workers_per_rank, Send send)
    : ledger_(ledger),
      workers_per_rank_(workers_per_rank),
      send_(std::move(send)),
      is_present_(ranks, true),
      present_count_(ranks),
      to_hand_out_(std::ranges::count(ledger.done, 0)),
      to_record_(to_hand_out_),
      finished_(std::ssize(ledger.done) - to_hand_out_) {}

void Dispatcher::handle(int rank, Report report) {
  finished_ += report.finished;
  to_record_ -= std::ssize(report.safe);
  stop_all(report.failure);
  stop_all(Failure::of([&] {
    for (const std::string& text : report.warnings) ledger_.warn(text);
    if (!report.safe.empty()) ledger_.record(std::move(report.safe));
  }));
  if (report.is_last) {
    is_present_[rank] = false;
    --present_count_;
    send_(rank, {Order::Kind::dismiss});
  } else if (report.wanted > 0 && !failure_) {
    send_(rank, {Order::Kind::run, take(report.wanted)});
  }
}

void Dispatcher::tick() {
  stop_all(Failure::of([&] { ledger_.tick(finished_); }));
}

Failure Dispatcher::outcome() const {
  return failure_.kind == Failure::Kind::stopped && to_record_ == 0 ? Failure{} : failure_;
}

// Batches shrink towards the end, so that all ranks finish together.
ItemRange Dispatcher::take(int64_t wanted) {
  const int64_t ranks = std::ssize(is_present_);
  const int64_t fair = std::max(std::min<int64_t>(workers_per_rank_, ceil_div(to_hand_out_, ranks)),
                                to_hand_out_ / (4 * ranks));
  const std::vector<int8_t>& done = ledger_.done;
  while (next_ < std::ssize(done) && done[next_] != 0) ++next_;
  ItemRange items{next_, 0};
  while (items.count < std::min(wanted, fair) && next_ < std::ssize(done) && done[next_] == 0) {
    ++items.count;
    ++next_;
  }
  to_hand_out_ -= items.count;
  return items;
}

void Dispatcher::stop_all(const Failure& failure) {
  const bool is_first = failure && !failure_;
  failure_.keep_worse(failure);
  for (int rank = 0; is_first && rank < std::ssize(is_present_); ++rank) {
    if (is_present_[rank]) send_(rank, {Order::Kind::stop});
  }
}

}  // namespace ombros
