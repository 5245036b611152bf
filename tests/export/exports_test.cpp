// Time axes that the toy method cannot make, the search for storms, and names.

#include "export/exports.hpp"

#include <cmath>
#include <numeric>

#include "core/random.hpp"
#include "export/names.hpp"
#include "export/storms.hpp"
#include "store/files/files.hpp"
#include "store/skeleton.hpp"
#include "store/store_writer.hpp"
#include "support/support.hpp"

namespace ombros::exports {
namespace {

using test::at;
using testing::ElementsAre;
using testing::HasSubstr;

/// Exports a store of one gauge, whose steps hold 1, 2, 3, ... mm, and returns the member's file.
std::string exported(const TimeAxis& time, Request request) {
  const test::TempFolder folder;
  const auto store = folder.path() / "a.nc";
  Experiment experiment;
  experiment.realizations = 1;
  const Simulation simulation{{Outline{time, Stations{{"g"}}}}, 1};
  create_store(store, {experiment, simulation});
  {
    std::vector<float> depths_mm(time.count);
    std::iota(depths_mm.begin(), depths_mm.end(), 1.0F);
    StoreWriter writer(store, simulation.layout, 1, false);
    writer.write({"precipitation", {0, 0, 0}, {time.count, 1, 1}, depths_mm});
    writer.mark_done({0});
  }
  request.folder = folder.path();
  Warnings warnings;
  write_export(Ensemble({store}, false), request, warnings, [](int64_t, int64_t) {});
  return read_file(folder.path() /
                   (request.format == "csv" ? "member-0000.csv" : "member-0000.dat"));
}

TEST(Export, DaysThatStartAtNineBelongToTheirFirstDate) {
  const TimeAxis time{at("2004-01-31T09:00"), kDay, 31};
  EXPECT_EQ(exported(time, {.format = "csv", .step_months = 1}), "month,g\n2004-02,464\n");
  const Stamp day{at("2004-02-01"), true};
  EXPECT_EQ(exported(time, {.format = "csv", .from = day, .to = day}),
            "time,g\n2004-02-02T09:00,2\n");
}

TEST(Export, AbsentStepsAreGaps) {
  const TimeAxis time = TimeAxis::from_starts({0, kDay, 3 * kDay}, kDay);
  EXPECT_EQ(exported(time, {.format = "csv"}),
            "date,g\n1970-01-01,1\n1970-01-02,2\n1970-01-04,3\n");
  EXPECT_EQ(exported(time, {.format = "csv", .step = 2 * kDay}),
            "time,g\n1970-01-03T00:00,3\n1970-01-05T00:00,\n");
  EXPECT_THAT(test::input_error([&] { exported(time, {.format = "swmm"}); }),
              HasSubstr("in the step from 1970-01-03"));
  EXPECT_EQ(exported(time, {.format = "swmm", .missing_is_dry = true}),
            "g 1970 01 01 00 00 1\ng 1970 01 02 00 00 2\ng 1970 01 04 00 00 3\n");
}

TEST(Export, StampsHoldSecondsAndLongYears) {
  EXPECT_EQ(exported({at("9999-12-31T23:59"), 30, 2}, {.format = "csv"}),
            "time,g\n9999-12-31T23:59:30,1\n10000-01-01T00:00:00,2\n");
}

TEST(Export, AnAccumulationWithoutATimeIsNoForcing) {
  EXPECT_EQ(exported({0, 0, 1}, {.format = "csv"}), "time,g\n,1\n");
  EXPECT_THAT(test::input_error([] {
                exported({0, 0, 1}, {.format = "swmm"});
              }),
              HasSubstr("names no time"));
}

using Members = std::vector<std::vector<float>>;

/// Tries every window anew for each storm.
std::vector<EventWindow> plain_storms(const Members& members, int64_t count, int64_t window,
                                      int64_t separation) {
  std::vector<EventWindow> storms;
  while (std::ssize(storms) < count) {
    EventWindow best;
    for (int64_t member = 0; member < std::ssize(members); ++member) {
      const std::vector<float>& rain = members[member];
      for (int64_t first = 0; first + window <= std::ssize(rain); ++first) {
        const double sum =
            std::accumulate(rain.begin() + first, rain.begin() + first + window, 0.0);
        const auto is_near = [&](const EventWindow& other) {
          return other.member == member && std::abs(other.first_step - first) < window + separation;
        };
        if (sum > best.depth_mm && std::ranges::none_of(storms, is_near))
          best = {sum, member, first};
      }
    }
    if (best.depth_mm == 0) break;
    storms.push_back(best);
  }
  return storms;
}

TEST(StormFinder, EqualsAPlainSearch) {
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Random random(seed, "storms");
    const int64_t count = 1 + random.below(12);
    const int64_t window = 1 + random.below(6);
    const int64_t separation = random.below(4);
    Members members(3, std::vector<float>(10 + random.below(300)));
    StormFinder finder(count, window, separation);
    for (int64_t member = 0; member < 3; ++member) {
      for (float& depth : members[member]) {  // whole numbers, so that windows tie
        depth =
            random.below(50) == 0 ? kMissing : std::floor(static_cast<float>(random.exponential()));
      }
      finder.add(member, std::span(members[member]).first(7));
      finder.add(member, std::span(members[member]).subspan(7));
    }
    const std::vector<EventWindow> found = finder.finish();
    const std::vector<EventWindow> expected = plain_storms(members, count, window, separation);
    ASSERT_EQ(found.size(), expected.size()) << seed;
    for (size_t i = 0; i < found.size(); ++i) {
      ASSERT_EQ(std::tie(found[i].depth_mm, found[i].member, found[i].first_step),
                std::tie(expected[i].depth_mm, expected[i].member, expected[i].first_step))
          << seed;
    }
  }
}

TEST(Names, NoCellIsAFormula) {
  EXPECT_EQ(csv_cell("Bad Ems-Nord"), "Bad Ems-Nord");
  EXPECT_EQ(csv_cell(" +1"), "' +1");
  EXPECT_EQ(csv_cell("@a,\"b\""), "\"'@a,\"\"b\"\"\"");
  EXPECT_EQ(csv_cell("a;=1"), "\"a;'=1\"");
}

TEST(Names, WordsArePlainAndDistinct) {
  EXPECT_THAT(plain_words({{"a b"}, {"a_b"}, {"A_B"}, {"Évry"}, {".."}, {"北京"}, {"-x"}}),
              ElementsAre("a_b_3", "a_b", "A_B_2", "Evry", "site", "site_2", "x"));
}

}  // namespace
}  // namespace ombros::exports
