#include "statistics/monthly.hpp"

#include <cmath>

#include "core/tables.hpp"
#include "support/support.hpp"

namespace ombros {
namespace {

using testing::ElementsAre;

// From 25 January to 3 February.
const std::vector<float> kDepths{0, 0.7F, 5, kMissing, 0, 0.5F, 12, 3, 0, 1};
const TimeAxis kDays{start_of({2001, 1, 25}), kDay, 10};

double january(const std::string& name, std::span<const float> other = {}) {
  RainStatistic statistic = RainStatistic::parse(name).value();
  statistic.dry_below_mm = 0.7;
  const MonthlyWindows windows(kDays, statistic.duration);
  return windows.by_month(statistic, windows.sums(kDepths), other)[0];
}

TEST(Monthly, AgreesWithPandas) {
  EXPECT_NEAR(january("mean_1d"), 3.0333333, 1e-6);
  EXPECT_NEAR(january("variance_1d"), 22.9066667, 1e-5);
  EXPECT_NEAR(january("skewness_1d"), 1.7615649, 1e-6);
  EXPECT_NEAR(january("autocorrelation_1d"), -0.1059369, 1e-6);
  EXPECT_NEAR(january("autocorrelation_1d_lag2"), -0.6658335, 1e-6);
  EXPECT_NEAR(
      january("cross_correlation_1d", std::vector<float>{1, 0, 4, 9, kMissing, 2, 7, 0, 0, 0}),
      0.9571645, 1e-6);
}

TEST(Monthly, CountsAValueOnTheThresholdAsWet) {
  EXPECT_DOUBLE_EQ(january("dry_1d"), 0.5);
  EXPECT_DOUBLE_EQ(january("dry_dry_1d"), 1.0 / 3);
  EXPECT_DOUBLE_EQ(january("wet_wet_1d"), 1);
}

TEST(Monthly, WindowsOfSeveralDaysOverlapAndBelongToTheirMiddle) {
  EXPECT_NEAR(january("mean_3d"), (5.7 + 12.5 + 15.5) / 3, 1e-6);
}

TEST(Monthly, DaysOfAFinerRecordStartAtMidnight) {
  const MonthlyWindows days({test::at("2001-01-31T12:00"), 12 * kHour, 6}, kDay);
  EXPECT_THAT(days.sums(std::vector<float>{1, 2, 4, 8, 16, 32}), ElementsAre(6, 24));
  EXPECT_TRUE(days.runs(0).empty());
  EXPECT_EQ(days.runs(1).size(), 1);
}

TEST(Monthly, WhatDoesNotExistIsNaN) {
  const MonthlyWindows days(kDays, kDay);
  const std::vector<float> dry(10, 0);
  for (const char* name : {"skewness_1d", "autocorrelation_1d", "wet_wet_1d"}) {
    EXPECT_TRUE(std::isnan(days.by_month(*RainStatistic::parse(name), dry)[0])) << name;
  }
  EXPECT_TRUE(std::isnan(days.by_month({}, kDepths)[5]));
}

TEST(Monthly, NamesGoBothWays) {
  for (const char* name : {"dry_dry_5min", "autocorrelation_6h_lag3", "variance_3d"}) {
    EXPECT_EQ(RainStatistic::parse(name).value().name(), name);
  }
  for (const char* name : {"", "dry", "wet_1d", "dry_1d_lag2", "autocorrelation_1d_lag"}) {
    EXPECT_FALSE(RainStatistic::parse(name)) << name;
  }
  EXPECT_EQ(months_text(std::vector{0, 1, 2, 10, 11}), "January to March, November and December");
}

}  // namespace
}  // namespace ombros
