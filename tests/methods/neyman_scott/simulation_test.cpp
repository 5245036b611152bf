#include <algorithm>
#include <numeric>

#include "methods/neyman_scott/simulate/storms.hpp"
#include "methods/shared/area_means.hpp"
#include "methods/shared/places.hpp"
#include "runs.hpp"
#include "statistics/sample.hpp"

namespace ombros::neyman_scott {
namespace {

using namespace runs;
using testing::Contains;
using testing::HasSubstr;

const std::string kScales = ", gamma: 0.1, psi: {a: 1, b: 1.5, c: 0.8}";
const std::string kUniform = parameters("rho: 0.01" + kScales);
const std::string kVarying = parameters("rho: {a: 0.004, b: 0.01, c: 0.025}" + kScales);
const std::string kLocal =
    parameters("rho: {a: 0.004, b: 0.01, c: 0.025}, intensity_shape: {a: 1.3, b: 0.7, c: 1}" +
               kScales) +
    "options: {activation: local}\n";

/// Showers beside the usual storms, both moving, in wet and dry years.
const std::string kRich = parameters(
                              "rho: {a: 0.004, b: 0.01, c: 0.008}, speed: 20, persistence_sd: 0.5, "
                              "persistence_correlation: 0.6, "
                              "second: {lambda: 0.01, beta: 0.3, eta: 3, rho: 0.002, gamma: 0.06, "
                              "speed: 35, intensity_mean: 4}" +
                              kScales) +
                          "options: {activation: local, statistics: {cross_correlation_1h: 0, "
                          "dry_dry_1d: 0, dry_7d: 0}}\n";

void expect_within_error(const Estimate& simulated, double expected) {
  EXPECT_NEAR(simulated.value, expected, 4.5 * simulated.error);
  EXPECT_LT(simulated.error, 0.05 * expected) << "the test has lost its power";
}

/// Compares every statistic of the model group that the step allows with the simulation.
SeriesTable expect_own_statistics(const MemoryEnsemble& ensemble) {
  SeriesTable record = as_record(ensemble);
  const Group& model = ensemble.layout.groups.at("model");
  for (const std::string& name : model.at("statistic_name").as<std::string>()) {
    if (RainStatistic::parse(name)->duration < record.time.step) continue;
    for (size_t s = 0; s < record.columns.size(); ++s) {
      SCOPED_TRACE(name + " at " + record.columns[s].name);
      expect_within_error(measure(record, name, s), stored(ensemble, "fitted", name, 5, s));
    }
  }
  return record;
}

double total(const std::vector<float>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

TEST(Simulation, OneSiteHasItsAnalyticStatistics) {
  const std::string further =
      "options: {statistics: {dry_dry_1h: 0, wet_wet_1h: 0, wet_wet_1d: 0, "
      "dry_dry_1d: 0, autocorrelation_1h_lag2: 0}}";
  const SeriesTable record =
      expect_own_statistics(run(experiment(parameters("nu: 7") + further, 500, kHour)));
  expect_within_error(measure(record, "variance_1h", 0), 0.172622);
  expect_own_statistics(
      run(experiment("parameters: {lambda: 0.02, beta: 0.5, eta: 0.5, nu: 4, intensity_mean: 1.9, "
                     "intensity_shape: 0.7}",
                     1000, kDay)));
}

TEST(Simulation, UniformDensityHasItsAnalyticStatisticsAtTheCorners) {
  const MemoryEnsemble ensemble = run(experiment(kUniform, 500, kDay, kThreeStations));
  const SeriesTable record = expect_own_statistics(ensemble);
  expect_within_error(measure(record, "mean_1d", 1), 3.13193);
  expect_within_error(measure(record, "cross_correlation_1d", 0, 1), 15.4525 * 1.5 / 28.1480);
  expect_within_error(measure(record, "cross_correlation_1d", 0, 2),
                      4.83757 * 1.5 * 1.5 / 0.8 / 28.1480);
}

TEST(Simulation, DensityOfCentresHasItsAnalyticStatistics) {
  const MemoryEnsemble ensemble = run(experiment(kVarying, 500, kDay, kThreeStations));
  const SeriesTable record = expect_own_statistics(ensemble);
  expect_within_error(measure(record, "mean_1d", 1), 3.02534);
  expect_within_error(measure(record, "cross_correlation_1d", 0, 1), 0.8149);
  expect_within_error(measure(record, "cross_correlation_1d", 0, 2), 0.5280);
}

TEST(Simulation, LocalActivationHasItsAnalyticStatistics) {
  const MemoryEnsemble ensemble = run(experiment(kLocal, 500, kDay, kThreeStations));
  const SeriesTable record = expect_own_statistics(ensemble);
  EXPECT_NEAR(stored(ensemble, "nu")[0], 0.004 * 200 * std::numbers::pi, 1e-9);
  for (const size_t other : {1, 2}) {
    expect_within_error(measure(record, "cross_correlation_1d", 0, other),
                        stored(ensemble, "pair_fitted")[other]);
  }
}

TEST(Simulation, TwoMovingTypesWithPersistenceHaveTheirAnalyticStatistics) {
  const MemoryEnsemble ensemble = run(experiment(kRich, 400, kHour, kThreeStations));
  const SeriesTable record = expect_own_statistics(ensemble);
  const std::vector<double>& pairs = stored(ensemble, "pair_fitted");
  for (const size_t other : {1, 2}) {
    expect_within_error(measure(record, "cross_correlation_1d", 0, other), pairs[other]);
    expect_within_error(measure(record, "cross_correlation_1h", 0, other),
                        pairs[pairs.size() / 2 + other]);
  }
}

TEST(Simulation, WetnessIsAutoregressiveWhereverARunStarts) {
  constexpr int kCount = 40000;
  Wetness wetness({0.3, 0.8}, 1, 0);
  std::vector<double> z(kCount);
  for (int slot = 0; slot < kCount; ++slot) z[slot] = wetness.of_month(slot);
  // The standard errors of an AR(1) sample: 0.015, 0.015 and 0.003.
  EXPECT_NEAR(mean(z), 0, 0.06);
  EXPECT_NEAR(variance(z), 1, 0.06);
  EXPECT_NEAR(correlation(std::span(z).first(kCount - 1), std::span(z).subspan(1)), 0.8, 0.012);
  EXPECT_EQ(Wetness({0.3, 0.8}, 1, 0).of_month(777), z[777]);
  EXPECT_NE(Wetness({0.3, 0.8}, 1, 1).of_month(777), z[777]);
}

TEST(Simulation, CellsCoverCornersEdgesAndMiddleAlike) {
  Model model{.variant = Variant::stnsrp};
  model.types.front()[0] = {{0.01, 1, 1, 0.1}, {{1, 1, 1, 0.01, true}}};
  const StormSource source(model, {0, 0, 40, 30}, 1);
  EXPECT_NEAR(source.cells_per_storm(0), 12 + 22, 1e-9);
  const std::vector<Point> points{{0, 0}, {40, 30}, {40, 0}, {20, 30}, {0, 15}, {20, 15}};
  constexpr int kStorms = 40000;
  std::vector<double> counts(points.size());
  std::vector<CellDraw> cells;
  for (int number = 0; number < kStorms; ++number) {
    source.draw_cells({0, number}, 0, cells);
    for (const CellDraw& cell : cells) {
      for (size_t i = 0; i < points.size(); ++i) {
        const double dx = cell.disc.x - points[i].x;
        const double dy = cell.disc.y - points[i].y;
        counts[i] += std::sqrt(dx * dx + dy * dy) < cell.disc.radius ? 1 : 0;
      }
    }
  }
  const double nu = 2 * std::numbers::pi;
  for (const double count : counts) EXPECT_NEAR(count / kStorms, nu, 4 * std::sqrt(nu / kStorms));
}

TEST(Simulation, FinerStepsSumToDays) {
  for (const std::string& model : {kLocal, kRich}) {
    const SeriesTable daily = as_record(run(experiment(model, 2, kDay, kThreeStations)));
    for (const Seconds step : {kHour, kMinute}) {
      const SeriesTable fine = as_record(run(experiment(model, 2, step, kThreeStations)));
      for (size_t s = 0; s < fine.columns.size(); ++s) {
        ASSERT_GT(total(daily.columns[s].values), 100);
        EXPECT_THAT(MonthlyWindows(fine.time, kDay).sums(fine.columns[s].values),
                    testing::Pointwise(testing::FloatNear(5e-5F), daily.columns[s].values));
      }
    }
  }
}

TEST(Simulation, AnyStretchOfTimeEqualsThatOfALongerRun) {
  for (const std::string& model : {kVarying, kRich}) {
    const std::vector<float> whole = run(experiment(model, 30, kHour, kThreeStations)).rain_mm();
    // The long run is cut into blocks and items at other instants than these.
    for (const char* start : {"2002-03-17T05:00", "2025-06-01"}) {
      Experiment part = experiment(model, 4, kHour, kThreeStations);
      part.period.start = test::at(start);
      const std::vector<float> rain = run(part).rain_mm();
      const int64_t skipped = (test::at(start) - test::at("2001-01-01")) / kHour * 3;
      EXPECT_TRUE(std::equal(rain.begin(), rain.end(), whole.begin() + skipped)) << start;
    }
  }
}

TEST(Simulation, AMemberMadeAloneEqualsThatOfTheEnsemble) {
  Experiment all = experiment(kLocal, 30, kDay, kThreeStations);
  all.realizations = 3;
  Experiment alone = experiment(kLocal, 30, kDay, kThreeStations);
  alone.first_realization = 2;
  const MemoryEnsemble ensemble = run(all);
  EXPECT_EQ(run(alone).rain_mm(), ensemble.member_mm(2));
  EXPECT_NE(ensemble.member_mm(1), ensemble.member_mm(2));
  alone.seed = 2;
  EXPECT_NE(run(alone).rain_mm(), ensemble.member_mm(2));
}

TEST(Simulation, GridTargetsAndCatchmentsSeeTheSameRain) {
  const Grid grid{-2000, 1000, 500, 4000, 101, 7};
  const Catchments catchments{{"west", {{{0, 0}, {9e3, 2e3}, {5e3, 21e3}}}},
                              {"east", {{{20e3, 5e3}, {45e3, 5e3}, {45e3, 25e3}, {20e3, 25e3}}}}};
  for (const std::string& model : {kLocal, kVarying, kRich}) {
    Experiment gridded = experiment(model, 1, 6 * kHour, kThreeStations);
    gridded.grid = grid;
    const std::vector<float> fields = run(gridded).rain_mm();
    ASSERT_GT(total(fields), 1e4);

    Experiment pointwise = experiment(model, 1, 6 * kHour, kThreeStations);
    Stations targets;
    for (const Point& at : points_of(grid)) {
      targets.push_back({std::to_string(targets.size()), at.x, at.y});
    }
    pointwise.inputs["targets"] = {"targets.csv", targets};
    EXPECT_TRUE(run(pointwise).rain_mm() == fields);

    gridded.inputs["catchments"] = {"catchments.geojson", catchments};
    Warnings warnings;
    EXPECT_THAT(run(gridded).rain_mm(),
                testing::Pointwise(testing::FloatNear(1e-4F),
                                   AreaMeans(catchments, grid, {}, warnings).of(fields)));
  }
}

TEST(Simulation, UniformParametersNeedNoStations) {
  Experiment gridded = experiment(parameters("rho: 0.01, gamma: 0.1"), 300, kDay);
  gridded.grid = Grid{0, 0, 5000, 5000, 2, 2};
  const std::vector<float> rain = run(gridded).rain_mm();
  EXPECT_NEAR(total(rain) / static_cast<double>(rain.size()), 3.13193 / 1.5, 0.05);
}

TEST(Simulation, AMonthWithoutStormsIsDry) {
  const SeriesTable record = as_record(run(
      experiment("parameters: {lambda: [.02, .02, .02, .02, .02, .02, 0, .02, .02, .02, .02, .02], "
                 "beta: 0.02, eta: 1, nu: 9, intensity_mean: 1}",
                 20, kDay)));
  const Monthly means = by_month(record, "mean_1d", 0);
  EXPECT_EQ(means[6], 0);
  EXPECT_GT(means[7], 2);
}

TEST(Simulation, MovingStormsStayOutOfADryMonth) {
  const SeriesTable record =
      as_record(run(experiment("parameters: {lambda: [.02, .02, .02, .02, .02, .02, 0, .02, .02, "
                               ".02, .02, .02], beta: 0.02, "
                               "eta: 1, rho: 0.01, gamma: 0.1, speed: 5, intensity_mean: 1}",
                               20, kDay, kThreeStations)));
  for (size_t station = 0; station < 3; ++station)
    EXPECT_EQ(by_month(record, "mean_1d", station)[6], 0);
}

TEST(Simulation, RefusesParametersThatMakeNoModel) {
  const auto error = [](const std::string& yaml, const Stations& stations = kThreeStations,
                        Seconds step = kHour) {
    return test::input_error([&] { static_cast<void>(run(experiment(yaml, 1, step, stations))); });
  };
  EXPECT_THAT(error(""), HasSubstr("inputs.rain is needed"));
  EXPECT_THAT(error(parameters("rho: 0.01")), HasSubstr("both rho and gamma"));
  EXPECT_THAT(error(parameters("nu: 3, gamma: 1")), HasSubstr("one or the other"));
  EXPECT_THAT(error(parameters("nu: 3")), HasSubstr("has 3 stations"));
  EXPECT_THAT(error(parameters("nu: [1, 2]"), {}), HasSubstr("has 2 numbers"));
  EXPECT_THAT(error(parameters("nu: -1"), {}), HasSubstr("parameters.nu is -1"));
  EXPECT_THAT(error(parameters("nu: 3, gama: 1")), HasSubstr("did you mean 'gamma'"));
  EXPECT_THAT(error(parameters("rho: {d: 1}, gamma: 1")), HasSubstr("not one of the stations"));
  EXPECT_THAT(error(parameters("rho: {a: 1}" + kScales)), HasSubstr("parameters.rho lacks 'b'"));
  EXPECT_THAT(error(parameters("rho: 9000, gamma: 1")), HasSubstr("cells over the 40 by 30 km"));
  EXPECT_THAT(error(parameters("rho: 1, gamma: 1"), {}), HasSubstr("where to simulate"));
  EXPECT_THAT(error(kVarying + "options: {variant: stnsrp}"), HasSubstr("contradicts"));
  EXPECT_THAT(error(kUniform + "options: {bounds: {nu: [1, 2]}}"), HasSubstr("has no effect"));
  EXPECT_THAT(error(parameters("nu: 3, speed: 30"), {}), HasSubstr("no effect at one site"));
  EXPECT_THAT(error(parameters("nu: 3, persistence_sd: 0.3"), {}),
              HasSubstr("persistence_correlation"));
  EXPECT_THAT(error(parameters("nu: 3, second: {rho: 1, gamma: 1}"), {}),
              HasSubstr("must have nu"));
  EXPECT_THAT(error(kUniform, kThreeStations, 30), HasSubstr("from 1min to 1d"));
}

TEST(Simulation, WarnsOfPlacesFarFromTheGauges) {
  Experiment far = experiment(kUniform, 1, kDay, kThreeStations);
  far.inputs["targets"] = {"targets.csv", Stations{{"far", 240e3, 0}}};
  EXPECT_THAT(run(far).warnings, Contains(HasSubstr("200 km outside")));
}

}  // namespace
}  // namespace ombros::neyman_scott
