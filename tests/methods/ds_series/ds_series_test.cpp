#include <algorithm>

#include "methods/ds_series/auxiliary.hpp"
#include "methods/shared/pareto_tail.hpp"
#include "samples.hpp"
#include "statistics/series.hpp"

namespace ombros::ds_series {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsNan;

TEST(Auxiliary, FollowsThePaper) {
  const std::vector<float> rain{0, 2, 0, 1, 3, 4, 0, 0, kMissing, 5};
  EXPECT_THAT(spell_classes(rain),
              ElementsAre(IsNan(), 2, 0, 3, 1, 3, 0, IsNan(), IsNan(), IsNan()));
  EXPECT_THAT(two_day_sum(rain), ElementsAre(IsNan(), 2, 2, 1, 4, 7, 4, 0, IsNan(), IsNan()));

  const Daily record{0, made_up_rain()};
  const std::vector<double> all = to_doubles(record.values);
  const double plain = mean(std::span(all).subspan(1000 - 182, 365));
  EXPECT_NEAR(MovingAverage(record).of(record)[1000], plain, 0.005 * plain);
}

TEST(Auxiliary, AMissingWetSeasonMakesNoDryYear) {
  Daily record{0, std::vector<float>(3653)};
  for (int t = 0; t < 3653; ++t) {
    record.values[t] = static_cast<float>(2 + std::cos(2 * std::numbers::pi * t / 365.2425));
  }
  std::fill_n(record.values.begin() + 1400, 120, kMissing);
  EXPECT_NEAR(MovingAverage(record).of(record)[1460], 2, 0.02);
}

TEST(ParetoTail, KeepsRanksAndTheMeanAndPassesTheRecord) {
  const std::vector<float> rain = made_up_rain();
  const ParetoTail tail = ParetoTail::fit(rain).value();
  std::vector<float> heavy;
  std::ranges::copy_if(rain, std::back_inserter(heavy), [&](float mm) { return tail.covers(mm); });
  std::ranges::sort(heavy);
  constexpr int kSlices = 4000;
  double sum_mm = 0;
  double sum_of_means_mm = 0;
  for (size_t i = 0; i < heavy.size(); ++i) {
    for (int j = 0; j < kSlices; ++j) sum_mm += tail.depth_mm(heavy[i], (j + 0.5) / kSlices);
    sum_of_means_mm += tail.mean_depth_mm(heavy[i]);
    if (i > 0 && heavy[i] > heavy[i - 1]) {
      EXPECT_GE(tail.depth_mm(heavy[i], 1 - 1e-9), tail.depth_mm(heavy[i - 1], 1e-9));
    }
  }
  EXPECT_NEAR(sum_mm / kSlices / static_cast<double>(heavy.size()), mean(to_doubles(heavy)), 0.002);
  EXPECT_NEAR(sum_of_means_mm, sum_mm / kSlices, 0.05);
  EXPECT_GE(tail.depth_mm(heavy.front(), 1 - 1e-9), tail.threshold_mm());
  EXPECT_GT(tail.depth_mm(heavy.back(), 0.01), heavy.back());
}

TEST(ParetoTail, LearnsTheShapeFromALongRecordAndBorrowsItForAShortOne) {
  Random random(2, "test");
  std::vector<float> rain(3'000'000);
  for (float& mm : rain)
    mm = static_cast<float>(5 / 0.25 * (std::pow(random.uniform(), -0.25) - 1));
  const ParetoTail learnt = ParetoTail::fit(rain).value();
  EXPECT_NEAR(learnt.shape(), 0.25, 4 * std::sqrt(2 / static_cast<double>(learnt.days())));
  EXPECT_NEAR(ParetoTail::fit(std::span(rain).first(2000)).value().shape(), 0.1, 0.06);
  EXPECT_FALSE(ParetoTail::fit(std::vector<float>(2000, 1)));
}

TEST(DsSeries, CopiesTheDaysThatItNamesAndNoGap) {
  std::vector<float> rain = made_up_rain();
  std::fill_n(rain.begin() + 3000, 700, kMissing);
  Random random(3, "test");
  for (int i = 0; i < 400; ++i) rain[random.below(kDays)] = kMissing;
  for (const char* preset : {"paper", "default"}) {
    const MemoryEnsemble ensemble =
        run(std::string("realizations: 1\ntraining: {start: 1983-01-01}\n") +
                "options: {calibrate: false, tail: record, preset: " + preset + "}",
            {{"rain", daily(rain)}});
    const auto& sources = ensemble.written.at("source_day").as<int32_t>();
    ASSERT_EQ(sources.size(), kDays - 730);
    for (size_t t = 0; t < sources.size(); ++t) {
      ASSERT_GE(sources[t], 730);
      ASSERT_EQ(ensemble.rain_mm()[t], rain[sources[t]]);
    }
  }
}

TEST(DsSeries, ByDefaultKeepsMeanSpreadAndPersistenceAndPassesTheRecord) {
  const std::vector<double> rain = to_doubles(made_up_rain());
  const MemoryEnsemble ensemble = run("realizations: 60", {{"rain", daily(made_up_rain())}});
  const auto lag1 = [](std::span<const double> x) { return correlation(x, x.subspan(1)); };
  std::vector<double> means;
  std::vector<double> lags;
  for (int m = 0; m < 60; ++m) {
    means.push_back(mean(member(ensemble, m)));
    lags.push_back(lag1(member(ensemble, m)));
  }
  // The members' standard error, and that of the calibration.
  EXPECT_NEAR(mean(means), mean(rain),
              4 * std::hypot(std::sqrt(variance(means) / 60), 0.0035 * mean(rain)));
  EXPECT_NEAR(mean(lags), lag1(rain), 0.03);
  const Group& model = ensemble.layout.groups.at("model");
  const auto value = [&](const char* name) { return model.at(name).as<double>()[0]; };
  EXPECT_NEAR(value("fitted_annual_variation") / value("target_annual_variation"), 1, 0.12);
  EXPECT_GT(std::ranges::max(ensemble.rain_mm()), std::ranges::max(rain));
  EXPECT_TRUE(ensemble.warnings.empty());
}

TEST(DsSeries, OneWildDayIsNotCountedTwice) {
  std::vector<float> rain = made_up_rain();
  rain[4000] = 888.8F;
  const MemoryEnsemble ensemble =
      run("realizations: 1\nperiod: {start: 2001-01-01, years: 6000}", {{"rain", daily(rain)}});
  // Annual totals vary by 0.3, which leaves 0.4 % in this mean, and the calibration as much.
  EXPECT_NEAR(mean(member(ensemble, 0)) / mean(to_doubles(rain)), 1, 0.02);
}

TEST(DsSeries, AJuneThatIsAlwaysDryStaysDry) {
  const auto is_june = [](int64_t t) {
    return date_of(test::at("1981-01-01") + t * kDay).month == 6;
  };
  std::vector<float> rain = made_up_rain();
  for (int t = 0; t < kDays; ++t) rain[t] = is_june(t) ? 0 : rain[t];
  for (const std::string refits : {"0", "3"}) {
    const std::vector<double> made =
        member(run("realizations: 1\nperiod: {years: 300}\nrefits: " + refits + "\n" + kQuick,
                   {{"rain", daily(rain)}}),
               0);
    double june_mm = 0;
    for (int64_t t = 0; t < std::ssize(made); ++t) june_mm += is_june(t) ? made[t] : 0;
    EXPECT_EQ(june_mm, 0);
  }
}

TEST(DsSeries, KeepsTheLongDrySpellsOfASeasonalClimate) {
  std::vector<float> rain = made_up_rain();
  Random random(5, "test");
  for (int year = 0; year < kYears; ++year) {  // a dry season that starts and lasts differently
    std::fill_n(rain.begin() + 365 * year + 120 + random.below(60), 20 + random.below(80), 0);
  }
  const auto typical_days = [](std::span<const float> mm) {
    const std::vector<double> spells = to_doubles(spells_of(mm, 0.2).dry);
    return mean(spells) + variance(spells) / mean(spells);
  };
  const MemoryEnsemble ensemble =
      run("realizations: 1\nperiod: {years: 1000}", {{"rain", daily(rain)}});
  EXPECT_NEAR(typical_days(ensemble.rain_mm()) / typical_days(rain), 1, 0.1);
}

TEST(DsSeries, AGaugeThatIsNotReadAtWeekendsGivesItsMean) {
  std::vector<float> rain = made_up_rain();
  for (int t = 0; t < kDays; ++t) rain[t] = t % 7 < 5 ? rain[t] : kMissing;
  const MemoryEnsemble ensemble =
      run("realizations: 1\nperiod: {years: 3000}", {{"rain", daily(rain)}});
  const std::vector<double> made = member(ensemble, 0);
  const std::vector<double> record = to_doubles(rain);
  EXPECT_NEAR(mean(made) / mean(record), 1, 0.025);
  EXPECT_NEAR(correlation(made, std::span(made).subspan(1)),
              correlation(record, std::span(record).subspan(1)), 0.05);
  for (const int32_t source : ensemble.written.at("source_day").as<int32_t>())
    ASSERT_LT(source % 7, 5);
}

// Across the edge between two blocks, days are as alike as anywhere; independent ones would give 0.
TEST(DsSeries, BlocksOfALongMemberJoin) {
  constexpr int kMembers = 100;
  const MemoryEnsemble ensemble = run(
      "realizations: 100\nperiod: {start: 2001-01-01, end: 2180-12-31}\ntraining: {years: 6}\n" +
          std::string(kQuick),
      {{"rain", daily(made_up_rain())}});
  const auto& sources = ensemble.written.at("source_day").as<int32_t>();
  const int64_t edge = ensemble.layout.time.count / 2;
  double continued = 0;
  for (int m = 0; m < kMembers; ++m) {
    continued += sources[edge * kMembers + m] == sources[(edge - 1) * kMembers + m] + 1 ? 1 : 0;
  }
  EXPECT_NEAR(continued / kMembers, 0.75, 4 * std::sqrt(0.75 * 0.25 / kMembers));
}

TEST(DsSeries, RefitsSpreadTheMembersAsTheRecordsLengthDoes) {
  constexpr int kFits = 40;
  const std::vector<float> rain = made_up_rain();
  const MemoryEnsemble ensemble =
      run("realizations: 41\nrefits: 40\nperiod: {years: 150}\noptions: {calibrate: false}",
          {{"rain", daily(rain)}});
  EXPECT_EQ(ensemble.layout.traits.refits, kFits);
  EXPECT_EQ(ensemble.written.at("fit_index").as<int32_t>()[39], 39);
  EXPECT_EQ(ensemble.written.at("fit_index").as<int32_t>()[40], 0);
  std::vector<double> means(kFits);
  for (int m = 0; m < kFits; ++m) means[m] = mean(member(ensemble, m));
  const std::vector<double> years = to_doubles(aggregate(rain, 365, 1, Aggregation::mean));
  const double expected_sd = std::sqrt(variance(years) * (1.0 / kYears + 1.0 / 150));
  // Without refits the ratio would be 0.37.
  EXPECT_NEAR(std::sqrt(variance(means)) / expected_sd, 1, 4 / std::sqrt(2.0 * kFits));
}

TEST(DsSeries, AModelGivesTheSameMembersWithoutItsRecordOrACalibration) {
  const std::string yaml = "realizations: 1\nperiod: {start: 2031-01-01, years: 3}\n";
  const MemoryEnsemble first = run(yaml, {{"rain", daily(made_up_rain())}});
  Experiment again = experiment_with(yaml, {});
  again.model = first.layout.groups;
  OptionReader options({});
  Warnings warnings;
  EXPECT_FALSE(entry().create(again, options, warnings)->next({}, warnings));
  EXPECT_EQ(run_in_memory(entry(), again).rain_mm(), first.rain_mm());

  Experiment other = experiment_with(yaml + kQuick, {});
  other.model = first.layout.groups;
  EXPECT_THAT(run_in_memory(entry(), other).warnings,
              testing::Contains(HasSubstr("other options")));
}

TEST(DsSeries, KeepsKnownDaysAndFillsGapsToFitThem) {
  const std::vector<float> truth = made_up_rain();
  std::vector<float> known = truth;
  for (int t = 500; t < 4000; t += 7) known[t] = kMissing;
  known[20] = 999;  // beyond anything in the training
  const MemoryEnsemble ensemble = run("realizations: 1\noptions: {calibrate: false}",
                                      {{"rain", daily(truth)}, {"known", daily(known)}});
  const auto& sources = ensemble.written.at("source_day").as<int32_t>();
  std::vector<double> filled;
  std::vector<double> beside;
  for (int t = 0; t < kDays; ++t) {
    const bool is_known = !std::isnan(known[t]);
    ASSERT_EQ(ensemble.layout.root.at("known").as<int8_t>()[t], is_known ? 1 : 0);
    ASSERT_EQ(sources[t] == -1, is_known);
    if (is_known) {
      ASSERT_EQ(ensemble.rain_mm()[t], known[t]);
      continue;
    }
    filled.push_back(ensemble.rain_mm()[t]);
    beside.push_back(truth[t - 1] + truth[t + 1]);
  }
  EXPECT_GT(rank_correlation(filled, beside), 0.4);  // 0 +- 0.045 if they were ignored
}

TEST(DsSeries, FollowsACovariateWhereItIsKnown) {
  const std::vector<float> rain = made_up_rain();
  std::vector<float> guide = rain;
  const std::vector<float> later = made_up_rain(2);
  guide.insert(guide.end(), later.begin(), later.begin() + 1000);
  const MemoryEnsemble ensemble =
      run(std::string("realizations: 1\nperiod: {start: 2005-01-01, years: 6}\n") + kQuick,
          {{"rain", daily(rain)}, {"covariates", daily(guide)}});
  const std::vector<double> simulated = member(ensemble, 0);
  const std::vector<double> wanted = to_doubles(later);
  EXPECT_GT(correlation(std::span(simulated).first(1000), wanted), 0.95);
  EXPECT_LT(correlation(std::span(simulated).subspan(1000), std::span(wanted).subspan(1000)), 0.25);
}

TEST(DsSeries, FollowsATrendOnlyWhenAsked) {
  std::vector<float> rain = made_up_rain();
  for (int t = 0; t < kDays; ++t) rain[t] *= 0.5F + 1.5F * static_cast<float>(t) / kDays;
  const auto late_over_early = [&](const std::string& trend) {
    const MemoryEnsemble ensemble =
        run("realizations: 12\noptions: {calibrate: false, trend: " + trend + "}",
            {{"rain", daily(rain)}});
    const std::vector<double> all = to_doubles(ensemble.rain_mm());
    return mean(std::span(all).last(all.size() / 3)) / mean(std::span(all).first(all.size() / 3));
  };
  EXPECT_NEAR(late_over_early("true"), 1.75 / 0.75, 0.35);
  EXPECT_NEAR(late_over_early("false"), 1, 0.3);
}

TEST(DsSeries, AMemberAloneIsTheSameAsInItsEnsemble) {
  const Inputs inputs{{"rain", daily(made_up_rain())}};
  const std::string common = "period: {start: 2031-01-01, years: 3}\noptions: {calibrate: false}\n";
  const MemoryEnsemble all = run(common + "realizations: 9", inputs);
  EXPECT_EQ(run(common + "realizations: 1\nfirst_realization: 7", inputs).rain_mm(),
            all.member_mm(7));
  EXPECT_NE(all.member_mm(6), all.member_mm(7));
}

TEST(DsSeries, RefusesWhatItCannotUse) {
  const std::vector<float> rain = made_up_rain();
  const auto error = [&](const std::string& yaml, const Inputs& inputs) {
    return test::input_error([&] { run(yaml, inputs); });
  };
  EXPECT_THAT(error("", {{"rain", daily({rain.begin(), rain.begin() + 200})}}),
              HasSubstr("inputs.rain (rain.csv) is too short: it has 200 days"));
  EXPECT_THAT(error("", {{"rain", daily(std::vector<float>(kDays, 0))}}), HasSubstr("is all dry"));
  EXPECT_THAT(error("", {{"rain", SeriesTable{{0, kHour, kDays}, {{"a", rain}}}}}),
              HasSubstr("step: 1d"));
  EXPECT_THAT(error("refits: 5\noptions: {trend: true}", {{"rain", daily(rain)}}),
              HasSubstr("leaves no trend"));
  EXPECT_THAT(error("options: {trend: true}\nperiod: {years: 25}", {{"rain", daily(rain)}}),
              HasSubstr("needs a period inside the training record"));
  EXPECT_THAT(error("", {{"rain", daily(rain)}, {"known", daily({1, 2}, "2100-01-01")}}),
              HasSubstr("would have no effect"));
  EXPECT_THAT(error("", {{"rain", daily(rain)}, {"covariates", daily({1, 2})}}),
              HasSubstr("needs 365"));
  EXPECT_THAT(error("options: {variables: {covariates: {radius: 2}}}", {{"rain", daily(rain)}}),
              HasSubstr("no effect without inputs.covariates"));

  std::vector<float> summers = rain;
  for (int year = 0; year < kYears; ++year) std::fill_n(summers.begin() + 365 * year, 80, kMissing);
  EXPECT_THAT(error("", {{"rain", daily(summers)}}), HasSubstr("use a record with all seasons"));
  const std::string summer = "period: {start: 2031-05-01, end: 2031-09-30}\n";
  EXPECT_EQ(run(summer + kQuick, {{"rain", daily(summers)}}).layout.time.count, 153);
}

TEST(DsSeries, AnySettingsGiveRainFromTheRecord) {
  Random random(4, "test");
  const std::vector<float> all = made_up_rain();
  for (int trial = 0; trial < 25; ++trial) {
    const std::vector<float> rain(all.begin(), all.begin() + 400 + random.below(1500));
    std::string yaml = "realizations: 1\nperiod: {start: 1600-02-28, years: 1}\n";
    yaml += "options: {calibrate: false, tail: record, preset: " +
            std::string(trial % 2 == 0 ? "paper" : "default");
    yaml += ", scan_fraction: " + std::to_string(1e-5 + 0.99 * std::pow(random.uniform(), 4)) +
            ", variables: {";
    for (const char* name : {"rain", "dry_wet", "moving_average", "two_day_sum", "season_1"}) {
      yaml += std::string(name) +
              ": {radius: " + std::to_string(random.below(4) * random.below(2000)) +
              ", neighbours: " + std::to_string(1 + random.below(100)) +
              ", threshold: " + std::to_string(std::pow(0.1, random.below(5))) + "}, ";
    }
    const MemoryEnsemble ensemble = run(yaml + "}}", {{"rain", daily(rain)}});
    for (const float mm : ensemble.rain_mm()) ASSERT_GT(std::ranges::count(rain, mm), 0) << yaml;
  }
}

}  // namespace
}  // namespace ombros::ds_series
