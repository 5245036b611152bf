#include <cmath>

#include "core/grid_stack.hpp"
#include "readers/geo/gdal.hpp"
#include "readers/inputs/inputs.hpp"
#include "support/support.hpp"

namespace ombros {
namespace {

using test::at;

Experiment read_real(const std::string& yaml) {
  Experiment experiment{.file = test::yaml(yaml)};
  Warnings warnings;
  read_inputs(experiment,
              {{"rain", InputKind::gauges_or_grids},
               {"weather", InputKind::series},
               {"stations", InputKind::stations},
               {"gauges", InputKind::station_totals},
               {"elevation", InputKind::elevation},
               {"catchments", InputKind::catchments}},
              test::real_data(), false, warnings);
  return experiment;
}

TEST(RealData, DailyFieldsComeWithTheirWeatherAndElevation) {
  SKIP_WITHOUT_REAL_DATA();
  const Experiment read = read_real(
      "inputs: {rain: fields-cance/rain.nc, weather: fields-cance/weather.csv, "
      "elevation: fields-cance/elevation.nc}");
  const auto stack = read.find_stack("rain");
  EXPECT_EQ(stack->time(), (TimeAxis{at("2014-09-15"), kDay, 122}));
  EXPECT_EQ(read.find<SeriesTable>("weather")->time, stack->time());
  EXPECT_TRUE(read.find<Field>("elevation")->grid.matches(stack->grid()));
  EXPECT_EQ(read.crs.name, "EPSG:2154");

  const auto summed =
      read_real("inputs: {rain: {path: fields-cance/rain-hourly.nc, step: 1d}}").find_stack("rain");
  EXPECT_EQ(summed->time().start, stack->time().start);
  EXPECT_THAT(*summed->field(3), testing::Pointwise(testing::FloatNear(1e-3), *stack->field(3)));
}

TEST(RealData, StationsInDegreesLandOnTheRadarGrid) {
  SKIP_WITHOUT_REAL_DATA();
  if (!kHasGdal) GTEST_SKIP() << "skipped: built without GDAL";
  const Experiment read = read_real(
      "inputs: {rain: merge-gothenburg/event-1/radar.nc, gauges: merge-gothenburg/event-1/"
      "gauges.csv, stations: merge-gothenburg/archive/stations.csv}");
  EXPECT_EQ(read.find_stack("rain")->time(), (TimeAxis{at("2015-07-23"), 6 * kHour, 1}));
  const Station& projected = read.find<Stations>("stations")->front();
  const Station& given = read.find<Stations>("gauges")->front();
  EXPECT_LT(std::hypot(projected.x - given.x, projected.y - given.y), 2);
  EXPECT_NEAR(given.lat_deg, projected.lat_deg, 1e-4);
}

TEST(RealData, ANetworkTakesTheProjectionOfItsCatchments) {
  SKIP_WITHOUT_REAL_DATA();
  if (!kHasGdal) GTEST_SKIP() << "skipped: built without GDAL";
  const Experiment read = read_real(
      "{exclude: [kronach], inputs: {rain: network-upper-main/daily.csv, stations: "
      "network-upper-main/stations.csv, catchments: network-upper-main/catchments.shp}}");
  EXPECT_EQ(read.crs.name, "EPSG:32632");
  EXPECT_EQ(read.find<SeriesTable>("rain")->columns.size(), 14);
  EXPECT_EQ(read.find<Stations>("stations")->front().x, 659493);
  EXPECT_GT(read.find<Catchments>("catchments")->front().area(), 1e6);
}

}  // namespace
}  // namespace ombros
