// Wet and dry years, a second type of storm, moving storms, other climates and refits.

#include <algorithm>

#include "core/random.hpp"
#include "runs.hpp"
#include "schema/gauge_trial.hpp"
#include "statistics/sample.hpp"
#include "statistics/series.hpp"

namespace ombros::neyman_scott {
namespace {

using namespace runs;

SeriesTable days_of(const std::string& model, int64_t years, const Stations& stations = {}) {
  return as_record(run(experiment(model, years, kDay, stations)));
}

/// Without the hourly statistics that regressions would give.
Experiment daily_fit(SeriesTable record, int64_t years, const std::string& options = "") {
  Experiment result =
      experiment("options: {weights: {variance_1h: 0, dry_1h: 0}, " + options + "}", years, kDay,
                 record.columns.size() > 1 ? kThreeStations : Stations{});
  result.inputs["rain"] = {"rain.csv", std::move(record)};
  return result;
}

double annual_sd(const SeriesTable& record) {
  return std::sqrt(
      variance(to_doubles(calendar_totals(record.time, record.columns[0].values, 12))));
}

bool has_second_type(const MemoryEnsemble& fit) {
  return fit.layout.groups.at("model").find("lambda_2") != nullptr;
}

std::string refusal(const Experiment& wrong) {
  return test::input_error([&] { static_cast<void>(run(wrong)); });
}

TEST(LongRuns, PersistenceIsRecoveredAndGivesTheAnnualSpread) {
  const SeriesTable record =
      days_of(parameters("nu: 7, persistence_sd: 0.3, persistence_correlation: 0.7"), 600);
  const MemoryEnsemble fit = run(daily_fit(record, 3000));
  EXPECT_NEAR(stored(fit, "persistence_sd")[0], 0.3, 0.05);
  EXPECT_NEAR(stored(fit, "persistence_correlation")[0], 0.7, 0.12);
  // The sd of 3,000 years has a standard error of 1.5 %.
  EXPECT_NEAR(annual_sd(as_record(fit)) / annual_sd(record), 1, 0.06);
  EXPECT_LT(
      annual_sd(as_record(run(daily_fit(record, 500, "persistence: false")))) / annual_sd(record),
      0.75);
}

TEST(LongRuns, OneTypeInYearsAllAlikeIsLeftAtThat) {
  const MemoryEnsemble fit = run(daily_fit(days_of(parameters("nu: 7"), 200), 1));
  EXPECT_FALSE(has_second_type(fit));
  EXPECT_LT(stored(fit, "persistence_sd")[0], 0.1);
}

TEST(LongRuns, ShowersAndDelugesGetASecondType) {
  const SeriesTable record = days_of(
      "parameters: {lambda: 0.025, beta: 0.03, eta: 1, nu: 3, intensity_mean: 0.5, "
      "second: {lambda: 0.001, beta: 0.04, eta: 1, nu: 15, intensity_mean: 5}}",
      100);
  const MemoryEnsemble fit = run(daily_fit(record, 1000));
  ASSERT_TRUE(has_second_type(fit));
  const auto error = [&](const MemoryEnsemble& ensemble, const char* name) {
    return std::abs(measure(as_record(ensemble), name, 0).value - measure(record, name, 0).value);
  };
  EXPECT_LT(error(fit, "dry_1d"), 0.008);
  EXPECT_LT(error(fit, "autocorrelation_1d"), 0.02);
  const MemoryEnsemble one = run(daily_fit(record, 1000, "storm_types: 1"));
  EXPECT_FALSE(has_second_type(one));
  EXPECT_GT(error(one, "autocorrelation_1d"), 0.05);

  Experiment again = experiment("", 1000, kDay);
  again.model = fit.layout.groups;
  EXPECT_TRUE(run(again).rain_mm() == fit.rain_mm());
}

TEST(LongRuns, OneOutlierDoesNotGiveItsMonthATailOfItsOwn) {
  SeriesTable record = days_of(parameters("nu: 7"), 30);
  record.columns[0].values[190] = 90;  // in July, and twice the next largest day
  const MemoryEnsemble fit = run(daily_fit(record, 1));
  // Through the annual maxima it makes all months heavier, but July keeps under half of its lead.
  const auto lead = [&](const char* variable) {
    return std::log(stored(fit, variable, "skewness_1d", 6, 0) /
                    stored(fit, variable, "skewness_1d", 0, 0));
  };
  EXPECT_GT(lead("target"), 0.6);
  EXPECT_LT(lead("fitted"), lead("target") / 2);
}

TEST(LongRuns, TwoHourlyGaugesGiveTheSpeedOfTheStorms) {
  Stations stations = kThreeStations;
  stations.push_back({"hourly only", 20e3, 20e3});
  const SeriesTable hours = as_record(
      run(experiment(parameters("rho: 0.002, gamma: 0.04, speed: 20"), 40, kHour, stations)));
  SeriesTable days{TimeAxis::covering(hours.time.span(), kDay)};
  for (size_t s = 0; s < 3; ++s) {
    days.columns.push_back(
        {stations[s].id, MonthlyWindows(hours.time, kDay).sums(hours.columns[s].values)});
  }
  for (const size_t other : {2, 3}) {
    Experiment mixed =
        experiment("options: {statistics: {cross_correlation_1h: 8}}", 100, kHour, stations);
    mixed.inputs["rain"] = {"rain.csv", days};
    mixed.inputs["hourly"] = {"hourly.csv",
                              SeriesTable{hours.time, {hours.columns[0], hours.columns[other]}}};
    const MemoryEnsemble fit = run(mixed);
    EXPECT_NEAR(quantile(stored(fit, "speed"), 0.5), 20, 4);
    EXPECT_NEAR(measure(as_record(fit), "cross_correlation_1h", 0, 1).value,
                measure(hours, "cross_correlation_1h", 0, 1).value, 0.03);
  }
}

TEST(LongRuns, ScaleMultipliesEveryDepthAndAMeanAloneIsWarnedOf) {
  const SeriesTable record = days_of(parameters("nu: 7"), 30);
  const auto changed = [&](const char* column, const std::string& options) {
    Experiment future = daily_fit(record, 20, options);
    future.inputs["change_factors"] = {
        "factors.csv", NumberTable{{"month", {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}},
                                   {column, std::vector(12, 0.85)}}};
    return run(future);
  };
  for (const char* options : {"", "preset: paper"}) {
    std::vector<float> scaled = run(daily_fit(record, 20, options)).rain_mm();
    for (float& depth : scaled) depth *= 0.85F;
    const MemoryEnsemble future = changed("scale", options);
    EXPECT_THAT(future.rain_mm(), testing::Pointwise(testing::FloatNear(1e-4F), scaled));
    EXPECT_THAT(future.warnings,
                testing::Not(testing::Contains(testing::HasSubstr("change_factors"))));
  }
  EXPECT_THAT(
      changed("mean", "").warnings,
      testing::Contains(testing::HasSubstr("changes mean but not variance in every month")));
}

TEST(Refits, SpreadTheMeanAsTheRecordsYearsDoAndComeBackFromTheStore) {
  constexpr int64_t kFits = 12;
  const SeriesTable record = days_of(parameters("nu: 7"), 8);
  Experiment resampling = daily_fit(record, 500, "storm_types: 1");
  resampling.refits = kFits;
  resampling.realizations = kFits;
  resampling.first_realization = 5;
  const MemoryEnsemble fit = run(resampling);
  EXPECT_EQ(fit.layout.traits.refits, kFits);
  std::vector<double> annual_mm;
  for (int64_t member = 0; member < kFits; ++member) {
    EXPECT_EQ(fit.written.at("fit_index").as<int32_t>()[member], (5 + member) % kFits);
    annual_mm.push_back(365.2425 * mean(to_doubles(fit.member_mm(member))));
  }
  // A bootstrap of a mean of 8 has the sd s sqrt(7) / 8. Twelve give it within 21 %; one fit alone
  // would give 0.14 of it.
  EXPECT_NEAR(std::sqrt(variance(annual_mm)) / (annual_sd(record) * std::sqrt(7.0) / 8), 1, 0.6);

  Experiment again = experiment("", 500, kDay);
  again.model = fit.layout.groups;
  again.first_realization = 5 + 3;
  EXPECT_TRUE(run(again).rain_mm() == fit.member_mm(3));
  again.refits = 2;
  EXPECT_THAT(refusal(again), testing::HasSubstr("model was fitted with 12"));
  resampling.training.years = 3;
  EXPECT_THAT(refusal(resampling), testing::HasSubstr("needs 5 years"));
}

TEST(Refits, KeepAMonthThatOnlyOneYearHas) {
  SeriesTable record = days_of(parameters("nu: 7"), 6);
  const MonthlyWindows windows(record.time, kDay);
  for (const MonthlyWindows::Run& march : windows.runs(2).subspan(1)) {
    std::fill_n(&record.columns[0].values[march.first], march.count, kMissing);
  }
  Experiment resampling = daily_fit(record, 2, "storm_types: 1");
  resampling.refits = resampling.realizations = 8;
  EXPECT_THAT(run(resampling).rain_mm(), testing::Each(testing::Ge(0)));
}

TEST(GaugeTrial, HoldsRecordsAtTheGaugesOnlyWhenTheMembersAreElsewhere) {
  const SeriesTable record =
      days_of(parameters("rho: 0.01, gamma: 0.1, psi: {a: 1, b: 2, c: 0.5}"), 20, kThreeStations);
  Experiment elsewhere = daily_fit(record, 1);
  const MemoryEnsemble at_gauges = run(elsewhere);
  EXPECT_FALSE(GaugeTrial::read(at_gauges.layout.groups));
  elsewhere.inputs["targets"] = {"targets.csv", Stations{{"between", 5e3, 5e3}}};
  const MemoryEnsemble fit = run(elsewhere);
  const GaugeTrial trial = GaugeTrial::read(fit.layout.groups).value();
  const std::vector<float>& depths_mm = fit.written.at(GaugeTrial::kVariable).as<float>();
  ASSERT_EQ(trial.gauges.size(), 3U);
  for (size_t g = 0; g < 3; ++g) {
    double sum_mm = 0;
    for (size_t i = g; i < depths_mm.size(); i += 3) sum_mm += depths_mm[i];
    EXPECT_NEAR(3 * sum_mm / static_cast<double>(depths_mm.size()) /
                    mean(to_doubles(record.find(trial.gauges[g].id)->values)),
                1, 0.03);
  }
}

TEST(Weather, FollowsTheMembersOwnRainAtAnyStep) {
  const SeriesTable record = days_of(parameters("nu: 7"), 20);
  SeriesTable weather{record.time, {{"temperature"}}};
  Random random(1, "weather");
  for (const float mm : record.columns[0].values) {
    weather.columns[0].values.push_back(static_cast<float>((mm >= 1 ? 7 : 10) + random.normal()));
  }
  Experiment with_weather = daily_fit(record, 60, "latitude: 50");
  with_weather.inputs["weather"] = {"weather.csv", weather};
  const MemoryEnsemble fit = run(with_weather);
  const std::vector<float>& temperature = fit.written.at("weather/temperature").as<float>();
  std::array<std::vector<double>, 2> by_wetness;
  for (size_t day = 0; day < temperature.size(); ++day)
    by_wetness[fit.rain_mm()[day] >= 1 ? 1 : 0].push_back(temperature[day]);
  EXPECT_NEAR(mean(by_wetness[1]) - mean(by_wetness[0]), -3, 0.3);

  Experiment hourly = experiment("", 60, kHour);
  hourly.model = fit.layout.groups;
  const MemoryEnsemble again = run(hourly);
  EXPECT_TRUE(again.written.at("weather/temperature").as<float>() == temperature);
  EXPECT_TRUE(again.written.at("weather/pet").as<float>() ==
              fit.written.at("weather/pet").as<float>());
}

}  // namespace
}  // namespace ombros::neyman_scott
