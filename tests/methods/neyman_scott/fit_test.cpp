#include <algorithm>

#include "runs.hpp"
#include "schema/groups.hpp"
#include "statistics/sample.hpp"

namespace ombros::neyman_scott {
namespace {

using namespace runs;
using testing::Contains;
using testing::HasSubstr;
using testing::Not;

/// Two rows of stations on a slope, up which the cells grow denser; "middle" is the fourth.
const Stations kSlope{{"s0", 0, 0, 200},        {"s1", 12e3, 20e3, 900},
                      {"s2", 25e3, 2e3, 400},   {"middle", 20e3, 12e3, 1200},
                      {"s4", 40e3, 22e3, 1400}, {"s5", 45e3, 0, 600},
                      {"s6", 2e3, 25e3, 300}};

double true_rho(const Station& station) { return 0.005 * std::exp(station.elevation_m / 1000); }

const SeriesTable& slope_record() {
  static const SeriesTable record = [] {
    std::string rho;
    for (const Station& one : kSlope) rho += one.id + ": " + std::to_string(true_rho(one)) + ", ";
    return as_record(run(
        experiment(parameters("gamma: 0.1, rho: {" + rho + "}") + "options: {activation: local}",
                   100, kHour, kSlope)));
  }();
  return record;
}

SeriesTable daily(const SeriesTable& record, size_t columns) {
  const MonthlyWindows days(record.time, kDay);
  SeriesTable result{TimeAxis::covering(record.time.span(), kDay)};
  for (size_t i = 0; i < columns; ++i) {
    result.columns.push_back({record.columns[i].name, days.sums(record.columns[i].values)});
  }
  return result;
}

SeriesTable one_column(const SeriesTable& record, size_t column) {
  return {record.time, {record.columns[column]}};
}

void set_months(SeriesTable& record, size_t column, std::initializer_list<int> months,
                float value) {
  const MonthlyWindows steps(record.time, record.time.step);
  for (const int month : months) {
    for (const MonthlyWindows::Run& run : steps.runs(month)) {
      std::fill_n(&record.columns[column].values[run.first], run.count, value);
    }
  }
}

Experiment fit_to(SeriesTable record, const std::string& yaml = "", int64_t years = 1) {
  const bool is_network = record.columns.size() > 1;
  Experiment result = experiment(yaml, years, kDay, is_network ? kSlope : Stations{});
  result.inputs["rain"] = {"rain.csv", std::move(record)};
  return result;
}

double median(const std::vector<double>& values) { return quantile(values, 0.5); }

/// The mean over the months of a variable by month and station.
double at_station(const MemoryEnsemble& ensemble, const std::string& variable, size_t station) {
  const std::vector<double>& values = stored(ensemble, variable);
  double sum = 0;
  for (int m = 0; m < kMonths; ++m) sum += values[m * values.size() / kMonths + station];
  return sum / kMonths;
}

double annual(const MemoryEnsemble& ensemble, const std::string& variable,
              const std::string& statistic, size_t station) {
  double sum = 0;
  for (int m = 0; m < kMonths; ++m) sum += stored(ensemble, variable, statistic, m, station);
  return sum / kMonths;
}

bool has_nan(const std::vector<float>& values) {
  return std::ranges::any_of(values, [](float value) { return std::isnan(value); });
}

TEST(Fit, RecoversTheParametersOfOneSite) {
  const MemoryEnsemble fit = run(fit_to(as_record(run(experiment(parameters("nu: 7"), 200, kHour))),
                                        "options: {statistics: {wet_wet_1d: 3}}"));
  EXPECT_NEAR(median(stored(fit, "lambda")), 0.015, 0.001);
  EXPECT_NEAR(median(stored(fit, "beta")), 0.05, 0.005);
  EXPECT_NEAR(median(stored(fit, "eta")), 1.3, 0.1);
  EXPECT_NEAR(median(stored(fit, "nu")), 7, 0.7);
  EXPECT_NEAR(median(stored(fit, "intensity_shape")), 1, 0.08);
  EXPECT_NEAR(annual(fit, "fitted", "wet_wet_1d", 0), annual(fit, "target", "wet_wet_1d", 0),
              0.005);
  EXPECT_THAT(fit.warnings, testing::IsEmpty());
}

TEST(Fit, RecoversANetworkAndAWithheldGaugeFromItsElevation) {
  Experiment withholding = fit_to(slope_record());
  withholding.withhold = {"middle"};
  const MemoryEnsemble fit = run(withholding);
  EXPECT_NEAR(median(stored(fit, "gamma")), 0.1, 0.01);
  for (size_t s = 0; s < kSlope.size(); ++s) {
    EXPECT_NEAR(at_station(fit, "nu", s) / (true_rho(kSlope[s]) * 200 * std::numbers::pi), 1, 0.12);
    EXPECT_NEAR(annual(fit, "fitted", "mean_1d", s) / annual(fit, "target", "mean_1d", s), 1,
                s == 3 ? 0.03 : 1e-9);
    EXPECT_NEAR(annual(fit, "fitted", "dry_1d", s), annual(fit, "target", "dry_1d", s), 0.01);
  }

  // Nothing of the withheld gauge reaches the fit.
  auto& rain = std::get<SeriesTable>(withholding.inputs["rain"].data);
  for (float& depth : rain.columns[3].values) depth *= 3;
  EXPECT_EQ(run(withholding).rain_mm(), fit.rain_mm());

  // The store alone makes the same rain again, and a target on a gauge gets that gauge's.
  Experiment again = experiment("", 1, kDay);
  again.model = fit.layout.groups;
  EXPECT_EQ(run(again).rain_mm(), fit.rain_mm());
  again.inputs["targets"] = {"targets.csv", Stations{{"other name", 25e3, 2e3}}};
  EXPECT_EQ(run(again).rain_mm(), as_record(fit).columns[2].values);
  EXPECT_THAT(read_gauges(fit.layout.groups.at("observed")).withheld,
              testing::ElementsAre("middle"));
  again.file = test::yaml("options: {dry_threshold: 1}");
  EXPECT_THAT(test::input_error([&] { static_cast<void>(run(again)); }),
              HasSubstr("was fitted with 0.2"));
  again.file = test::yaml("options: {dry_threshold: 0.2, variant: nsar}");
  again.step = 5 * kMinute;
  EXPECT_THAT(run(again).warnings, Contains(testing::AllOf(HasSubstr("below the finest duration"),
                                                           HasSubstr("disaggregate"))));
}

TEST(Fit, PaperPresetFollowsTheDrySharesBetterWithAVaryingDensity) {
  const auto dry_error = [](const std::string& variant) {
    const MemoryEnsemble fit =
        run(fit_to(daily(slope_record(), 5), "options: {preset: paper, variant: " + variant + "}"));
    EXPECT_THAT(stored(fit, "intensity_shape"), testing::Each(1));
    EXPECT_THAT(stored(fit, "rho"), testing::Each(testing::Ge(0)));
    EXPECT_THAT(fit.warnings, Contains(HasSubstr("Pyrenean")));
    EXPECT_NEAR(stored(fit, "target", "variance_1h", 0, 0),
                0.016797 * std::pow(stored(fit, "target", "variance_1d", 0, 0), 0.87418), 1e-9);
    const auto contrast = [&](const char* variable) {
      return annual(fit, variable, "dry_1d", 0) - annual(fit, variable, "dry_1d", 4);
    };
    return std::abs(contrast("fitted") - contrast("target"));
  };
  EXPECT_LT(dry_error("nsar"), dry_error("stnsrp") / 2);
}

TEST(Fit, HourlyGaugesGiveDailyOnesTheirHourlyTargets) {
  Experiment mixed = fit_to(daily(slope_record(), 3));
  mixed.inputs["hourly"] = {"hourly.csv", one_column(slope_record(), 2)};
  const MemoryEnsemble fit = run(mixed);
  EXPECT_THAT(fit.warnings, Not(Contains(HasSubstr("Pyrenean"))));
  for (const char* name : {"variance_1h", "dry_1h", "skewness_1h"}) {
    EXPECT_NEAR(stored(fit, "target", name, 4, 2), by_month(slope_record(), name, 2)[4], 1e-6);
  }
  EXPECT_NEAR(
      annual(fit, "target", "variance_1h", 1) / measure(slope_record(), "variance_1h", 1).value, 1,
      0.1);
  EXPECT_NEAR(annual(fit, "target", "dry_1h", 1), measure(slope_record(), "dry_1h", 1).value, 0.02);
}

TEST(Fit, ChangeFactorsMoveTheTargetsAndTheRain) {
  const SeriesTable record = one_column(slope_record(), 0);
  Experiment future = fit_to(record, "", 500);
  future.inputs["change_factors"] = {"factors.csv", NumberTable{{"month", {2}},
                                                                {"mean", {1.5}},
                                                                {"variance", {3}},
                                                                {"dry", {0.9}},
                                                                {"skewness", {1.1}},
                                                                {"autocorrelation", {0.02}}}};
  const MemoryEnsemble fit = run(future);
  const auto before = [&](const char* name) { return by_month(record, name, 0)[1]; };
  const auto after = [&](const char* name) { return stored(fit, "target", name, 1, 0); };
  const auto odds = [](double share) { return share / (1 - share); };
  EXPECT_NEAR(after("variance_1h"), 3 * before("variance_1h"), 1e-9);
  EXPECT_NEAR(odds(after("dry_1d")), 0.9 * odds(before("dry_1d")), 1e-9);
  const MemoryEnsemble today = run(fit_to(record));
  EXPECT_NEAR(
      stored(fit, "fitted", "variance_1d", 1, 0) / stored(today, "fitted", "variance_1d", 1, 0), 3,
      0.3);
  EXPECT_EQ(stored(fit, "lambda")[6], stored(today, "lambda")[6]);
  EXPECT_NEAR(after("skewness_1d"), 1.1 * before("skewness_1d"), 1e-9);
  EXPECT_NEAR(after("autocorrelation_1d"), before("autocorrelation_1d") + 0.02, 1e-9);
  EXPECT_NEAR(by_month(as_record(fit), "mean_1d", 0)[1] / before("mean_1d"), 1.5, 0.12);
  EXPECT_THAT(fit.warnings, Contains(HasSubstr("no row for January and March to December")));
}

TEST(Fit, SurvivesGapsDryMonthsTwinsAndADeadGauge) {
  SeriesTable record = daily(slope_record(), 5).inside({0, test::at("2021-01-01")});
  for (size_t gauge = 0; gauge < 5; ++gauge) {
    set_months(record, gauge, {0, 1}, kMissing);
    set_months(record, gauge, {6}, 0);
  }
  set_months(record, 1, {3}, kMissing);
  set_months(record, 2, {4}, 0);
  std::ranges::fill(record.columns[3].values, kMissing);
  std::fill_n(record.columns[2].values.begin(), 17 * 365, kMissing);
  Stations stations = kSlope;
  stations[4].x = stations[4].y = 0;
  for (const char* preset : {"default", "paper"}) {
    Experiment rough = fit_to(record, std::string("options: {preset: ") + preset + "}", 30);
    rough.inputs["stations"].data = stations;
    const MemoryEnsemble fit = run(rough);
    EXPECT_THAT(fit.warnings, Contains(HasSubstr("for January and February: these months")));
    EXPECT_THAT(fit.warnings, Contains(HasSubstr("no rain in July")));
    EXPECT_THAT(fit.warnings, Contains(HasSubstr("days of data at s1, middle")));
    EXPECT_THAT(fit.warnings, Contains(HasSubstr("under five years of data at s2,")));
    const SeriesTable rain = as_record(fit);
    for (size_t gauge = 0; gauge < 5; ++gauge) {
      EXPECT_FALSE(has_nan(
          rain.inside({test::at("2005-03-01"), test::at("2006-01-01")}).columns[gauge].values));
      const Monthly means = by_month(rain, "mean_1d", gauge);
      EXPECT_TRUE(std::isnan(means[0]) && std::isnan(means[1]));
      EXPECT_EQ(means[6], 0);
      EXPECT_GT(means[3], 0.5);
    }
  }
}

TEST(Fit, WarnsOfBoundsAndOfAPoorFit) {
  const MemoryEnsemble fit =
      run(fit_to(one_column(slope_record(), 0),
                 "options: {storm_types: 1, bounds: {lambda: [0.001, 0.002], eta: 2}}"));
  EXPECT_THAT(stored(fit, "eta"), testing::Each(testing::DoubleEq(2)));
  EXPECT_THAT(fit.warnings, Contains(HasSubstr("lambda ends on its upper bound")));
  EXPECT_THAT(fit.warnings, Contains(HasSubstr("the fit of dry_1d is poor")));
}

TEST(Fit, RefusesWhatCannotBeFitted) {
  const SeriesTable site = daily(slope_record(), 1);
  const auto error = [](const Experiment& wrong) {
    return test::input_error([&] { static_cast<void>(run(wrong)); });
  };
  const auto with = [&](const std::string& key, const Input& input, const std::string& yaml = "") {
    Experiment wrong = fit_to(site, yaml);
    wrong.inputs[key] = input;
    return error(wrong);
  };
  SeriesTable strangers = daily(slope_record(), 2);
  strangers.columns[1].name = "stranger";
  EXPECT_THAT(error(fit_to(strangers)), HasSubstr("has no row for stranger"));
  EXPECT_THAT(with("rain", {"", strangers}), HasSubstr("inputs.stations is needed"));
  SeriesTable desert = site;
  std::ranges::fill(desert.columns[0].values, 0);
  EXPECT_THAT(error(fit_to(desert)), HasSubstr("holds no rain"));
  EXPECT_THAT(error(fit_to(site.inside({0, test::at("2001-01-09")}))), HasSubstr("longer record"));
  EXPECT_THAT(with("hourly", {"", site}), HasSubstr("has a step of 1d"));
  EXPECT_THAT(with("targets", {"", kSlope}), HasSubstr("has no effect with nsrp"));
  const auto factors = [&](const NumberTable& table, const std::string& yaml = "") {
    return with("change_factors", {"", table}, yaml);
  };
  EXPECT_THAT(factors({{"month", {13}}, {"mean", {1}}}), HasSubstr("the month 13"));
  EXPECT_THAT(factors({{"month", {1}}, {"mean", {-1}}}), HasSubstr("-1 for mean in month 1"));
  EXPECT_THAT(factors({{"month", {1}}, {"maen", {1}}}), HasSubstr("unknown column 'maen'"));
  EXPECT_THAT(factors({{"month", {1}}, {"mean", {1}}}, parameters("nu: 3")),
              HasSubstr("no effect"));
  const auto options = [&](const std::string& yaml) {
    return error(fit_to(site, "options: " + yaml));
  };
  EXPECT_THAT(options("{variant: nsar}"), HasSubstr("two or more gauges"));
  EXPECT_THAT(options("{statistics: {kurtosis_1d: 1}}"), HasSubstr("is not a statistic"));
  EXPECT_THAT(options("{statistics: {variance_6h: 1}}"), HasSubstr("a step that divides 6h"));
  EXPECT_THAT(options("{storm_types: 3}"), HasSubstr("from 1 to 2"));
  EXPECT_THAT(options("{preset: paper, storm_types: 2}"), HasSubstr("with the published fit"));
  EXPECT_THAT(options("{latitude: 50}"), HasSubstr("without inputs.weather"));
  EXPECT_THAT(options("{bounds: {beta: [1, 0.1]}}"), HasSubstr("[lowest, highest]"));
}

}  // namespace
}  // namespace ombros::neyman_scott
