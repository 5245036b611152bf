#include "core/random.hpp"
#include "core/tables.hpp"
#include "core/text.hpp"
#include "support/support.hpp"

namespace ombros {
namespace {

using test::at;
using testing::ElementsAre;
using testing::IsNan;

TEST(Calendar, KnowsFixedInstants) {
  EXPECT_EQ(start_of({1970, 1, 1}), 0);
  EXPECT_EQ(start_of({2000, 3, 1}), 951868800);
  EXPECT_EQ(start_of({1900, 1, 1}), -2208988800);
  EXPECT_EQ(start_of({102000, 3, 1}) - start_of({2000, 3, 1}), 250 * 146097 * kDay);
  EXPECT_EQ(time_text(-1), "1969-12-31T23:59:59");
  EXPECT_EQ(add_years(at("2024-02-29T06:00"), 1), at("2025-03-01T06:00"));
}

TEST(Calendar, DatesFollowOneAnotherInAnyYear) {
  Random random(1, "test");
  for (int trial = 0; trial < 20000; ++trial) {
    const Seconds instant = (random.below(80'000'000) - 700'000) * kDay;
    Date date = date_of(instant + random.below(kDay));
    ASSERT_TRUE(is_valid(date));
    ASSERT_EQ(start_of(date), instant);
    ASSERT_EQ(at(date_text(instant)), instant);
    if (++date.day > days_in_month(date.year, date.month)) {
      date = date.month == 12 ? Date{date.year + 1, 1, 1} : Date{date.year, date.month + 1, 1};
    }
    ASSERT_EQ(date_of(instant + kDay), date);
  }
}

TEST(Calendar, ReadsStampsAndRefusesOthers) {
  EXPECT_TRUE(parse_iso("2017-07-24")->is_date);
  EXPECT_EQ(at("2017-07-24T09:00+02:00"), at("2017-07-24 07:00:00Z"));
  EXPECT_EQ(at("2017-07-24T24:00"), at("2017-07-25"));
  for (const char* text :
       {"", "2017", "2017-02-29", "1900-02-29", "2017-13-01", "24.07.2017", "2017-07-24T07",
        "2017-07-24T24:01", "2017-07-24T07:60", "2017-07-24x"}) {
    EXPECT_FALSE(parse_iso(text)) << text;
  }
}

TEST(Calendar, ReadsAndWritesDurations) {
  EXPECT_EQ(parse_duration("1.5h"), 5400);
  for (const char* text : {"30s", "5min", "90min", "1h", "36h", "1d"}) {
    EXPECT_EQ(duration_text(parse_duration(text).value()), text);
  }
  for (const char* text : {"", "5", "5m", "0s", "-1h", "0.5s", "nanh", "1e30d", "h"}) {
    EXPECT_FALSE(parse_duration(text)) << text;
  }
}

TEST(TimeAxis, SlicesAgreeWithAPlainSearch) {
  Random random(2, "test");
  for (int trial = 0; trial < 500; ++trial) {
    std::vector<Seconds> starts{random.below(40) - 20};
    while (starts.size() < 12) starts.push_back(starts.back() + 5 + trial % 2 * random.below(9));
    const TimeAxis axis = TimeAxis::from_starts(starts, 5);
    const Span span{random.below(120) - 40, random.below(160) - 20};
    std::vector<Seconds> inside;
    for (const Seconds start : starts) {
      if (span.contains({start, start + 5})) inside.push_back(start);
    }
    const TimeAxis cut = axis.cut(axis.inside(span));
    ASSERT_EQ(cut.count, std::ssize(inside));
    for (int64_t i = 0; i < cut.count; ++i) ASSERT_EQ(cut.start_of(i), inside[i]);
    ASSERT_EQ(axis.find(starts[7]), 7);
    ASSERT_FALSE(axis.find(starts[7] + 1));
  }
}

TEST(SeriesTable, MovesToAnotherAxis) {
  const SeriesTable table{{10, 5, 3}, {{"a", {1, 2, 3}}}};
  EXPECT_THAT(table.on({5, 5, 3}).columns[0].values, ElementsAre(IsNan(), 1, 2));
  EXPECT_THAT(table.on({20, 5, 2}).columns[0].values, ElementsAre(3, IsNan()));
  EXPECT_THAT(table.on({100, 5, 1}).columns[0].values, ElementsAre(IsNan()));
  EXPECT_THAT(table.inside({11, 25}).columns[0].values, ElementsAre(2, 3));
  EXPECT_THROW(static_cast<void>(table.on({11, 5, 3})), std::logic_error);
}

TEST(Text, WritesFiguresForPeople) {
  EXPECT_EQ(count_text(-1234567), "-1,234,567");
  EXPECT_EQ(count_text(-123), "-123");
  EXPECT_EQ(count_text(1, "day"), "1 day");
  EXPECT_EQ(bytes_text(14.61e6), "14.6 MB");
  EXPECT_EQ(bytes_text(999.7e3), "1 MB");
  EXPECT_EQ(span_text({at("1950-01-01"), at("1990-01-01")}), "1950-01-01 to 1989-12-31");
}

}  // namespace
}  // namespace ombros
