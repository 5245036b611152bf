#include "engine/dispatcher.hpp"

#include <gtest/gtest.h>

#include "core/random.hpp"

namespace ombros {
namespace {

TEST(Dispatcher, HandsOutEveryOpenItemOnceWhoeverAsks) {
  Random random(1, "test");
  for (int trial = 0; trial < 300; ++trial) {
    Ledger ledger{std::vector<int8_t>(random.below(400))};
    for (int8_t& done : ledger.done) done = random.uniform() < trial % 4 / 4.0 ? 1 : 0;
    std::vector<int8_t> times = ledger.done;
    const auto ranks = static_cast<int>(1 + random.below(6));
    ItemRange last;
    Dispatcher dispatcher(ledger, ranks, 2, [&](int, const Order& order) { last = order.items; });
    do {
      const int64_t wanted = 1 + random.below(50);
      dispatcher.handle(static_cast<int>(random.below(ranks)), {wanted});
      ASSERT_LE(last.count, wanted);
      for (int64_t i = 0; i < last.count; ++i) ++times.at(last.first + i);
    } while (last.count > 0);
    ASSERT_EQ(times, std::vector<int8_t>(times.size(), 1));
  }
}

TEST(Dispatcher, StopsAllOnceAndReportsTheWorstCause) {
  const Ledger ledger{std::vector<int8_t>(9)};
  std::vector<std::pair<int, Order::Kind>> sent;
  Dispatcher dispatcher(ledger, 3, 1,
                        [&](int rank, const Order& order) { sent.emplace_back(rank, order.kind); });
  dispatcher.handle(2, {.is_last = true});
  dispatcher.handle(0, {.failure = {Failure::Kind::stopped, "signal"}});
  dispatcher.handle(1, {.wanted = 1, .failure = {Failure::Kind::system, "disk"}});
  using Kind = Order::Kind;
  EXPECT_EQ(sent, (decltype(sent){{2, Kind::dismiss}, {0, Kind::stop}, {1, Kind::stop}}));
  EXPECT_EQ(dispatcher.outcome().message, "disk");
  EXPECT_FALSE(dispatcher.all_have_left());
}

TEST(Dispatcher, AStopAfterTheLastItemIsNone) {
  const Ledger ledger{{0}, [](const auto&) {}};
  Dispatcher dispatcher(ledger, 1, 1, [](int, const Order&) {});
  dispatcher.handle(0, {.failure = {Failure::Kind::stopped, "late"}});
  EXPECT_TRUE(dispatcher.outcome());
  dispatcher.handle(0, {.safe = {{0}}, .is_last = true});
  EXPECT_FALSE(dispatcher.outcome());
}

}  // namespace
}  // namespace ombros
