#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "ombros/ombros.hpp"

namespace ombros::api {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr Grid kGrid{500, 500, 1000, 1000, 16, 12};

/// A blob of rain in another place in each field.
RainFields blobs(int count, int64_t step_s) {
  RainFields fields{kGrid, {}, step_s};
  for (int t = 0; t < count; ++t) {
    fields.starts_s.push_back(t * step_s);
    for (int cell = 0; cell < 192; ++cell) {
      const int row = cell / 16;
      const double distance = std::hypot(cell % 16 - (8 + 5 * t) % 16, row - 6);
      fields.rain_mm.push_back(static_cast<float>(std::max(0.0, 9 - distance)));
    }
  }
  return fields;
}

TEST(Api, NeymanScottHasItsMean) {
  const Ensemble ensemble = neyman_scott(
      {}, {"realizations: 1\nperiod: {start: 2001-01-01, years: 200}\nstep: 1d\n"
           "parameters: {lambda: 0.015, beta: 0.05, eta: 1.3, nu: 7, intensity_mean: 1.2}"});
  ASSERT_EQ(ensemble.rain_mm.size(), 73048);
  EXPECT_EQ(ensemble.starts_s[1], 978393600);
  // lambda nu m1 24 / eta, within four standard errors.
  EXPECT_NEAR(std::accumulate(ensemble.rain_mm.begin(), ensemble.rain_mm.end(), 0.0) / 73048, 2.326,
              0.075);
}

TEST(Api, MetaGaussianFillsAGridWithAnyThreads) {
  const MetaGaussianInputs inputs{.grid = kGrid};
  const std::string yaml =
      "realizations: 2\nperiod: {start: 2001-01-01T00:00, end: 2001-01-01T00:10}\nstep: 1min\n"
      "parameters: {a0: -1, a1: 0.6, a2: 0.5, sigma: 0.1, c: 5000, gamma: 0.5, d: 1000, "
      "delta: 0.8, beta: 0.5, speed: 5, direction: 0}";
  const Ensemble ensemble = meta_gaussian(inputs, {yaml});
  ASSERT_EQ(ensemble.rain_mm.size(), 10 * 2 * 192);
  EXPECT_EQ(ensemble.grid->nx, 16);
  EXPECT_GT(std::ranges::max(ensemble.rain_mm), 0);
  EXPECT_EQ(meta_gaussian(inputs, {yaml, 2}).rain_mm, ensemble.rain_mm);
}

TEST(Api, PhaseAnnealingMeetsTheGauges) {
  const PhaseAnnealingInputs inputs{
      blobs(1, 3600),
      {0, 3600, {"a", "b", "c", "d"}, {{12}, {7}, {4}, {2}}},
      {{"a", 8500, 6500}, {"b", 11500, 6500}, {"c", 8500, 1500}, {"d", 1500, 6500}}};
  const Ensemble ensemble = phase_annealing(inputs, {"realizations: 1"});
  EXPECT_NEAR(ensemble.rain_mm.at(6 * 16 + 8), 12, 0.01);
  EXPECT_NEAR(ensemble.rain_mm.at(6 * 16 + 1), 2, 0.01);
  EXPECT_EQ(ensemble.variables.at("objective").size(), 1);
}

TEST(Api, DsFieldsCopiesFromItsArchive) {
  const DsFieldsInputs inputs{blobs(6, 86400)};
  const Ensemble ensemble = ds_fields(
      inputs,
      {"realizations: 1\noptions: {stationary: true, preset: paper, quantile_mapping: false}"});
  ASSERT_EQ(ensemble.rain_mm.size(), 6 * 192);
  EXPECT_GT(std::ranges::max(ensemble.rain_mm), 5);
  for (const float mm : ensemble.rain_mm) ASSERT_GT(std::ranges::count(inputs.rain.rain_mm, mm), 0);
}

constexpr const char* kStorms =
    "period: {start: 2001-01-01, years: 2}\nstep: 1h\n"
    "parameters: {lambda: 0.015, beta: 0.05, eta: 1.3, nu: 7, intensity_mean: 1.2}\n";

/// A gauge of synthetic rain, in steps of `hours`.
Table gauge(int years, int hours) {
  std::string yaml = kStorms;
  yaml.replace(yaml.find("2}"), 1, std::to_string(years));
  yaml.replace(yaml.find("1h"), 1, std::to_string(hours));
  const Ensemble made = neyman_scott({}, {yaml + "realizations: 1"});
  return {made.starts_s[0], made.step_s, {"gauge"}, {made.rain_mm}};
}

TEST(Api, RunLabelsItsArraysAndThreadsChangeNoValue) {
  const Inputs inputs{{"rain", gauge(12, 24)}};
  const std::string yaml =
      "realizations: 3\nfirst_realization: 5\nperiod: {start: 2031-01-01, years: 1}\n"
      "options: {preset: paper}";
  const Dataset made = run("ds-series", inputs, {yaml});
  const Array& rain = made.arrays.at("precipitation");
  EXPECT_THAT(rain.dimensions, ElementsAre("time", "realization", "station"));
  EXPECT_THAT(rain.shape, ElementsAre(365, 3, 1));
  EXPECT_EQ(rain.attributes.at("units"), Attribute("mm"));
  EXPECT_THAT(made.arrays.at("realization").as<int32_t>(), ElementsAre(5, 6, 7));
  EXPECT_THAT(made.arrays.at("station_id").as<std::string>(), ElementsAre("gauge"));
  EXPECT_EQ(made.arrays.at("time").attributes.at("units"),
            Attribute("days since 2031-01-01 00:00:00"));
  EXPECT_EQ(run("ds-series", inputs, {yaml, 3}).arrays.at("precipitation").values, rain.values);
  EXPECT_EQ(ds_series({gauge(12, 24)}, {yaml}).rain_mm, rain.as<float>());
}

TEST(Api, ADatasetIsAModelAndTheRainOfALaterLink) {
  const std::string yaml = std::string(kStorms) + "realizations: 2";
  const Dataset hours = run("neyman-scott", {}, {yaml});
  const Dataset days = run("neyman-scott", {{"model", &hours}},
                           {"realizations: 2\nperiod: {start: 2001-01-01, years: 2}\nstep: 1d"});
  const std::vector<float>& days_mm = days.arrays.at("precipitation").as<float>();
  const Dataset split = run("disaggregate", {{"rain", &days}, {"fine", gauge(6, 1)}});
  for (const Dataset* hourly : {&hours, &split}) {
    const Array& rain = hourly->arrays.at("precipitation");
    ASSERT_THAT(rain.shape, ElementsAre(730 * 24, 2, 1));
    std::vector<double> sums_mm(days_mm.size());
    for (size_t i = 0; i < rain.as<float>().size(); ++i)
      sums_mm[i / 48 * 2 + i % 2] += rain.as<float>()[i];
    EXPECT_THAT(sums_mm, testing::Pointwise(testing::DoubleNear(1e-3), days_mm));
  }
}

TEST(Api, CatchmentsAndTotalsAreInputs) {
  const StationTotals totals{
      {{"a", 8500, 6500}, {"b", 11500, 6500}, {"c", 8500, 1500}, {"d", 1500, 6500}}, {12, 7, 4, 2}};
  const std::vector<Point> clockwise{{8000, 6000}, {8000, 7000}, {9000, 7000}, {9000, 6000}};
  const Dataset made = run("phase-annealing",
                           {{"radar", blobs(1, 3600)},
                            {"gauges", totals},
                            {"catchments", std::vector<Catchment>{{"cell of a", {clockwise}}}}},
                           {"realizations: 1"});
  EXPECT_THAT(made.arrays.at("precipitation").as<float>(),
              ElementsAre(testing::FloatNear(12, 0.01)));
}

TEST(Api, RunNamesAWrongInput) {
  const auto expect_error = [](const Inputs& inputs, const char* cause) {
    EXPECT_THAT([&] { static_cast<void>(run("ds-series", inputs)); },
                ThrowsMessage<std::invalid_argument>(HasSubstr(cause)));
  };
  expect_error({}, "lacks inputs.rain");
  expect_error({{"rian", Table{}}}, "did you mean 'rain'");
  expect_error({{"rain", Numbers{}}}, "inputs.rain must be a Table");
}

TEST(Api, WrongInputIsAnInvalidArgument) {
  const auto expect_error = [](const Table& rain, const std::string& yaml, const char* cause) {
    EXPECT_THAT([&] { static_cast<void>(ds_series({rain}, {yaml})); },
                ThrowsMessage<std::invalid_argument>(HasSubstr(cause)));
  };
  expect_error({}, "", "needs values");
  expect_error({0, 86400, {"a"}, {{1, -1}}}, "", "negative");
  expect_error({0, 86400, {"a", "b"}, {{1, 1}, {1}}}, "", "unequal length");
  expect_error({0, 86400, {"a"}, {{1, 1}}}, "", "too short");
  expect_error({0, 86400, {"a"}, {{1, 1}}}, "sed: 1", "did you mean 'seed'");
}

}  // namespace
}  // namespace ombros::api
