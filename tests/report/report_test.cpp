#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

#include "core/random.hpp"
#include "report/charts/chart.hpp"
#include "report/charts/colour_scale.hpp"
#include "report/fields/areal_reduction.hpp"
#include "report/rating/verdict.hpp"
#include "report/sources/pieces.hpp"
#include "report/sources/wettest.hpp"

namespace ombros::report {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

std::vector<double> from_to(int first, int last) {
  std::vector<double> values(last - first + 1);
  std::iota(values.begin(), values.end(), first);
  return values;
}

TEST(Rating, FollowsTheBandThenTheSpreadThenFivePercent) {
  const std::vector<double> wide = from_to(0, 100);  // mean 50, sd 29.3
  EXPECT_EQ(rate(5, wide).rating, Rating::good);
  EXPECT_EQ(rate(95, wide).rating, Rating::good);
  EXPECT_EQ(rate(95.1, wide).rating, Rating::fair);
  EXPECT_EQ(rate(137, wide).rating, Rating::fair);
  EXPECT_EQ(rate(139, wide).rating, Rating::poor);
  const std::vector<double> narrow = from_to(999, 1001);
  EXPECT_EQ(rate(1052, narrow).rating, Rating::fair);
  EXPECT_EQ(rate(1053, narrow).rating, Rating::poor);
}

TEST(Rating, NeedsAnObservationAndThreeMembers) {
  EXPECT_EQ(rate(kUnknown, from_to(0, 9)).rating, Rating::none);
  EXPECT_EQ(rate(1, std::vector{1.0, 1.0, kUnknown}).rating, Rating::none);
  EXPECT_EQ(rate(0, std::vector{0.0, 0.0, 0.0}).rating, Rating::good);
}

TEST(Rating, APerfectGeneratorIsGoodNineTimesInTen) {
  Random random(1, "rating");
  Shares shares;
  std::vector<double> members(200);
  for (int trial = 0; trial < 2000; ++trial) {
    for (double& member : members) member = random.normal();
    shares.add(rate(random.normal(), members).rating);
  }
  EXPECT_NEAR(static_cast<double>(shares.good) / 2000, 0.9 * 199 / 201, 0.028);  // 4 errors
  EXPECT_EQ(shares.overall(), Rating::good);
}

TEST(Verdict, KeepsWithheldGaugesApartAndNamesTheWorstValue) {
  const Topic topic{"means"};
  const auto at = [&](const char* site, double observed, bool is_withheld) {
    return Comparison{{"mean", &topic}, site, {rate(observed, from_to(0, 100))}, is_withheld};
  };
  const Comparisons all{at("a", 500, true), at("b", 900, true), at("c", 50, false)};
  const std::vector<TopicVerdict> verdicts = judge(all);
  ASSERT_EQ(verdicts.size(), 2);
  EXPECT_EQ(verdicts[0].rating, Rating::good);
  EXPECT_EQ(verdicts[1].rating, Rating::poor);
  EXPECT_EQ(verdicts[1].worst->site, "b");
}

/// A statistic whose members spread from 0 to 100 at each place.
Comparison compared(const Topic& topic, const char* name, Abscissa along,
                    const std::vector<double>& observed, const char* site = "") {
  Comparison comparison{{name, &topic, "", "", "", std::move(along)}, site};
  for (const double value : observed) comparison.values.push_back(rate(value, from_to(0, 100)));
  return comparison;
}

TEST(Verdict, OneScaleIsNotOutvotedButChanceAndTriflesFailNone) {
  const Topic topic{"totals"};
  const Abscissa durations = Abscissa::durations({kDay, 30 * kDay});
  const auto rating_with = [&](double observed, double negligible = 0) {
    Comparisons all(3, compared(topic, "months", Abscissa::months(), std::vector(12, 50.0)));
    all.push_back(compared(topic, "spread", durations, {50, observed}));
    all.back().statistic.negligible = negligible;
    return rating_of(all);
  };
  EXPECT_EQ(rating_with(120), Rating::good);
  EXPECT_EQ(rating_with(145), Rating::fair);  // 3.2 standard deviations
  EXPECT_EQ(rating_with(200), Rating::poor);
  EXPECT_EQ(rating_with(200, 160), Rating::good);
}

TEST(Verdict, AScaleFailsWhereMoreThanAQuarterOfTheSitesDo) {
  const Topic topic{"persistence"};
  const Abscissa lags = Abscissa::counting("lag", "days", 7);
  Comparisons sites(8, compared(topic, "lags", lags, std::vector(7, 50.0)));
  for (const size_t failing : {0, 1, 2}) {
    sites[failing].values.front() = rate(300, from_to(0, 100));
    EXPECT_EQ(rating_of(sites) == Rating::poor, failing == 2);
  }
}

TEST(Tally, TakesOutTheSpreadBetweenRefits) {
  const Topic topic{"means"};
  Random random(3, "refits");
  for (const int64_t records_of_a_fit : {1, 10}) {
    Tally tally({{{"mean", &topic}, {3.6}}});
    std::vector<int64_t> fits;
    for (int64_t fit = 0; fit < 2000 / records_of_a_fit; ++fit) {
      const double centre = random.normal();
      for (int64_t r = 0; r < records_of_a_fit; ++r) {
        tally.add({{{}, {centre + random.normal()}}});
        fits.push_back(fit);
      }
    }
    const Rated allowed = tally.compare("", fits).front().values.front();
    EXPECT_NEAR(allowed.high - allowed.low, 2 * 1.645, 0.27);  // 4 errors
    EXPECT_EQ(allowed.rating, Rating::poor);
    EXPECT_EQ(tally.compare("").front().values.front().rating, Rating::fair);
  }
}

TimeAxis years(int64_t first, int64_t count, Seconds step = kDay) {
  return TimeAxis::covering({start_of({first, 1, 1}), start_of({first + count, 1, 1})}, step);
}

Cutting cut(const TimeAxis& record, const TimeAxis& members, bool follows_dates = false,
            const std::vector<bool>& given = {}) {
  return cut_members(record, std::vector<float>(record.count, 1), members, given, follows_dates);
}

TEST(Pieces, LongMembersGiveSeveralThatKeepTheSeason) {
  const TimeAxis members = years(2031, 100, kHour);
  const Cutting cutting = cut(years(1990, 30), members);
  std::vector<std::string> starts;
  starts.reserve(cutting.first_steps.size());
  for (const int64_t step : cutting.first_steps)
    starts.push_back(date_text(members.start_of(step)));
  EXPECT_THAT(starts, ElementsAre("2031-01-01", "2061-01-01", "2091-01-01"));
  EXPECT_EQ(cutting.record.count, years(1990, 30).count);
}

TEST(Pieces, ShortMembersShortenTheRecordAndPreferTheirOwnDates) {
  const TimeAxis record = years(1950, 60);
  const Cutting cutting = cut(record, years(1970, 10));
  EXPECT_TRUE(cutting.has_same_dates);
  EXPECT_EQ(record.cut(cutting.record), years(1970, 10));
}

TEST(Pieces, MembersThatFollowDatesAreComparedOnThoseAlone) {
  const Cutting cutting = cut(years(1990, 10), years(1995, 100), true);
  EXPECT_EQ(cutting.record.count, years(1995, 5).count);
  EXPECT_THAT(cutting.first_steps, ElementsAre(0));
}

TEST(Pieces, NothingIsLeftWhereEveryStepWasGiven) {
  const TimeAxis time = years(1990, 10);
  EXPECT_EQ(cut(time, time, true, std::vector<bool>(time.count, true)).record.count, 0);
}

TEST(Pieces, AlwaysLieInsideTheMembersInTheRecordsSeason) {
  Random random(2, "pieces");
  for (int trial = 0; trial < 200; ++trial) {
    const TimeAxis record{random.below(20000) * kDay, kDay, 1 + random.below(3000)};
    const TimeAxis members{random.below(40000) * kDay, 6 * kHour, 1 + random.below(40000)};
    const Cutting cutting = cut(record, members);
    for (const int64_t first : cutting.first_steps) {
      ASSERT_GE(first, 0);
      ASSERT_LE(first + 4 * cutting.record.count, members.count);
      const Seconds apart = members.start_of(first) - record.start_of(cutting.record.first);
      ASSERT_LT(std::abs(std::remainder(static_cast<double>(apart) / kDay, 365.2425)), 4);
    }
  }
}

TEST(WettestStretch, SkipsGaps) {
  const std::vector<float> depths{5, 0, kMissing, 3, 3, 0};
  EXPECT_EQ(wettest_stretch(depths, 2).first, 3);
  EXPECT_EQ(wettest_stretch(depths, 9).count, 6);
}

TEST(ArealReduction, IsOneForUniformRainAndAQuarterIfFourCellsTakeTurns) {
  const ArealReduction empty({0, 0, 1000, 1000, 2, 2}, std::vector<bool>(4, true), 1);
  ArealReduction uniform = empty;
  ArealReduction in_turn = empty;
  for (size_t cell = 0; cell < 4; ++cell) {
    std::vector<float> field(4);
    field[cell] = 8;
    in_turn.add(field);
    uniform.add(std::vector<float>(4, static_cast<float>(cell)));
  }
  EXPECT_THAT(uniform.factors(), ElementsAre(1));
  EXPECT_THAT(in_turn.factors(), ElementsAre(0.25));
  EXPECT_THAT(empty.areas().values, ElementsAre(4));
}

TEST(Markup, WritesNumbersPlainly) {
  EXPECT_EQ(number_text(12345.6), "12346");
  EXPECT_EQ(number_text(0.012345), "0.0123");
  EXPECT_EQ(number_text(9.999), "10");
  EXPECT_EQ(number_text(-2.5), "-2.5");
}

TEST(Charts, KeepTextAsTextAndDrawNothingThatIsNotFinite) {
  for (const std::vector<double>& y : {std::vector{0.0, 0.0, 1e-30},
                                       {7.0, 7.0, 7.0},
                                       {1.0, kUnknown, HUGE_VAL},
                                       {1e30, -1e30, 1.0}}) {
    for (const bool is_logarithmic : {false, true}) {
      const Html html = figure_of({"<b>",
                                   {"\"x"},
                                   {"y", is_logarithmic},
                                   {{Trace::Kind::line, Ink::blue, {1, 2, 3}, y, {}, "<b>"}}});
      EXPECT_THAT(html, HasSubstr("&lt;b&gt;"));
      for (const char* fault : {"<b>", "\"x", "nan", "inf"})
        EXPECT_THAT(html, Not(HasSubstr(fault)));
    }
  }
}

TEST(ColourScale, GetsDarkerWithEveryClass) {
  for (const ColourScale& scale : {ColourScale::even("", {3, 41}), ColourScale::widening("", 87)}) {
    const auto lightness = [&](size_t i) {
      const Rgb& colour = scale.palette()[i];
      return 0.21 * colour[0] + 0.72 * colour[1] + 0.07 * colour[2];
    };
    const size_t classes = scale.index_of(kUnknown);
    EXPECT_EQ(scale.index_of(1000), classes - 1);
    for (size_t i = 1; i < classes; ++i) EXPECT_LT(lightness(i), lightness(i - 1));
  }
}

}  // namespace
}  // namespace ombros::report
