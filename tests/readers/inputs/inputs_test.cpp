#include "readers/inputs/inputs.hpp"

#include <fmt/format.h>

#include <cmath>
#include <random>

#include "core/grid_stack.hpp"
#include "readers/geo/gdal.hpp"
#include "readers/geo/projection.hpp"
#include "support/support.hpp"

namespace ombros::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

class Inputs : public testing::Test {
 protected:
  Inputs() {
    folder_.write("rain.csv", "date,a,b,c\n2001-01-01,0,1,2\n2001-01-02,3,4,5\n");
    folder_.write("xy.csv", "id,x,y\na,500000,5538631\nb,501000,5539631\nc,502000,5539631\n");
    folder_.write("degrees.csv", "id,lon,lat\na,9,50\n");
  }

  Experiment read(const std::string& text, Crs model = {}) {
    Experiment experiment{.crs = std::move(model), .file = yaml(text)};
    warnings_ = {};
    reports_ = read_inputs(experiment,
                           {{"rain", InputKind::gauges_or_grids},
                            {.key = "known", .keyword = "record"},
                            {"stations", InputKind::stations},
                            {"targets", InputKind::stations},
                            {"elevation", InputKind::elevation},
                            {"catchments", InputKind::catchments}},
                           folder_.path(), true, warnings_);
    return experiment;
  }
  std::string refusal(const std::string& text) {
    return input_error([&] { read(text); });
  }

  /// An ESRI ASCII grid whose cells hold a function of their centres.
  void write_grid(const std::string& name, const Grid& grid,
                  const std::function<double(Point)>& value) {
    std::string text = fmt::format("ncols {}\nnrows {}\nxllcenter {}\nyllcenter {}\ncellsize {}\n",
                                   grid.nx, grid.ny, grid.x0, grid.y0, grid.dx);
    for (int64_t row = grid.ny - 1; row >= 0; --row) {
      for (int64_t column = 0; column < grid.nx; ++column)
        text += fmt::format("{:.3f} ", value({grid.x(column), grid.y(row)}));
      text += "\n";
    }
    folder_.write(name, text);
  }

  /// The warnings for six years of four gauges that share their storms, of which d is spoiled.
  std::vector<std::string> warnings_for(const std::function<void(std::vector<double>&)>& spoil) {
    std::mt19937 random(1);
    std::vector<std::vector<double>> gauges(4);
    for (int day = 0; day < 2192; ++day) {
      const auto storm = static_cast<double>(random() % 3 == 0 ? random() % 120 : 0);
      for (auto& gauge : gauges)
        gauge.push_back(std::round(storm * static_cast<double>(5 + random() % 10) / 10) / 10);
    }
    spoil(gauges[3]);
    std::string text = "date,a,b,c,d\n";
    for (int day = 0; day < 2192; ++day) {
      text += fmt::format("{},{},{},{},{}\n", date_text(day * kDay), gauges[0][day], gauges[1][day],
                          gauges[2][day],
                          std::isnan(gauges[3][day]) ? "" : fmt::format("{}", gauges[3][day]));
    }
    folder_.write("network.csv", text);
    read("inputs: {rain: network.csv}");
    return warnings_.texts();
  }

  TempFolder folder_;
  Warnings warnings_;
  std::vector<InputReport> reports_;
};

TEST_F(Inputs, GaugesAreExcludedEverywhereAndWithheldByName) {
  const Experiment read_in = read(
      "{exclude: [b], withhold: [c], inputs: {rain: rain.csv, stations: xy.csv, known: record}}");
  EXPECT_THAT(read_in.find<SeriesTable>("rain")->names(), ElementsAre("a", "c"));
  EXPECT_EQ(read_in.find<Stations>("stations")->size(), 2);
  EXPECT_THAT(read_in.withhold, ElementsAre("c"));
  EXPECT_NE(read_in.find<Keyword>("known"), nullptr);
  EXPECT_TRUE(read_in.crs.is_empty());
  EXPECT_THAT(reports_.at(0).files, ElementsAre(folder_.path() / "rain.csv"));
  EXPECT_THAT(reports_[0].description.json, HasSubstr(R"("values":4)"));

  EXPECT_THAT(refusal("{exclude: [z], inputs: {rain: rain.csv}}"), HasSubstr("exclude names 'z'"));
  EXPECT_THAT(refusal("{exclude: [a], withhold: [a], inputs: {rain: rain.csv}}"),
              HasSubstr("withhold names 'a'"));
  EXPECT_THAT(refusal("{exclude: [a, b, c], inputs: {rain: rain.csv}}"),
              HasSubstr("leaves no gauge"));
}

TEST_F(Inputs, AGridIsGivenByItsNumbers) {
  const Experiment read_in =
      read("{crs: 'EPSG:32632', grid: {x0: 5, y0: 7, dx: 100, nx: 3, ny: 2}}");
  EXPECT_TRUE(read_in.grid->matches({5, 7, 100, 100, 3, 2}));
  EXPECT_EQ(read_in.crs.name, "EPSG:32632");
  EXPECT_THAT(refusal("grid: {x0: 0, y0: 0, dx: 1, nx: 1000000, ny: 1000000}"),
              HasSubstr("more than 200,000,000 cells"));
  EXPECT_THAT(refusal("grid: {like: rain.csv, nx: 2}"), HasSubstr("no effect beside `like`"));
  EXPECT_THAT(refusal("crs: UTM"), HasSubstr("no known projection"));
  EXPECT_THAT(input_error([&] { read("crs: 'EPSG:32632'", crs_from_text("EPSG:2154")); }),
              HasSubstr("fitted in EPSG:2154"));
}

TEST_F(Inputs, WhatIsProbablyWrongIsWarnedOf) {
  using Values = std::vector<double>;
  const auto scaled = [](double factor) {
    return [factor](Values& d) {
      for (double& mm : d) mm *= factor;
    };
  };
  EXPECT_THAT(warnings_for([](Values&) {}), ElementsAre());
  EXPECT_THAT(warnings_for(scaled(10)), ElementsAre(HasSubstr("if it is in tenths")));
  EXPECT_THAT(warnings_for([](Values& d) {
                for (double& mm : d) mm = std::round(4 * mm);
              }),
              ElementsAre(HasSubstr("in whole numbers")));
  EXPECT_THAT(warnings_for(scaled(1 / 25.4)), ElementsAre(HasSubstr("if it is in inches")));
  EXPECT_THAT(warnings_for([](Values& d) { d[31] = 888; }),
              ElementsAre(HasSubstr("'d' has an implausible 888 mm on 1970-02-01")));
  EXPECT_THAT(warnings_for([](Values& d) { std::fill_n(&d[100], 9, 4.25); }),
              ElementsAre(HasSubstr("'d' may be stuck: it repeats 4.25 mm 9 times")));
  EXPECT_THAT(warnings_for([](Values& d) { std::fill_n(&d[365], 365, 0); }),
              ElementsAre(HasSubstr("'d' has nothing but zeros")));
  EXPECT_THAT(warnings_for([](Values& d) { std::ranges::rotate(d, d.end() - 1); }),
              ElementsAre(HasSubstr("a day after the other gauges'")));
  EXPECT_THAT(warnings_for([](Values& d) { std::rotate(&d[1096], &d[1097], &d.back()); }),
              ElementsAre(HasSubstr("'d' is a day out of step: from 1973-01-01")));
  EXPECT_THAT(warnings_for([](Values& d) { std::ranges::replace(d, 0, kUnknown); }),
              Contains(HasSubstr("`dry: empty`")));
  EXPECT_THAT(warnings_for([](Values& d) {
                for (size_t i = 1; i < d.size(); ++i) d[i] += i % 365 == 0 ? 0 : d[i - 1];
              }),
              Contains(HasSubstr("running total")));
}

#ifdef OMBROS_WITH_GDAL

// On the central meridian of UTM zone 32, 50 degrees north lies at 0.9996 times the meridian arc.
constexpr double kNorthingOf50 = 5538630.70;

TEST_F(Inputs, DegreesAreProjectedOntoTheFrameOrAUtmZone) {
  for (const char* text : {"inputs: {stations: degrees.csv}",
                           "{crs: 'EPSG:32632', inputs: {stations: degrees.csv}}"}) {
    const Experiment read_in = read(text);
    EXPECT_EQ(read_in.crs.name, "EPSG:32632");
    EXPECT_EQ(std::get<std::string>(read_in.crs.cf.at("grid_mapping_name")), "transverse_mercator");
    EXPECT_NEAR(read_in.find<Stations>("stations")->at(0).x, 500000, 0.01);
    EXPECT_NEAR(read_in.find<Stations>("stations")->at(0).y, kNorthingOf50, 0.01);
  }
  const Experiment named =
      read("inputs: {stations: {path: xy.csv, crs: 'EPSG:32632'}, targets: degrees.csv}");
  EXPECT_NEAR(named.find<Stations>("stations")->at(0).lat_deg, 50, 1e-5);
  EXPECT_NEAR(named.find<Stations>("targets")->at(0).y, kNorthingOf50, 0.01);
  EXPECT_THAT(refusal("inputs: {stations: xy.csv, targets: degrees.csv}"),
              HasSubstr("crs: EPSG:32632"));

  folder_.write("feet.csv", "id,x,y\na,3000000,1000000\nb,3001000,1000000\n");
  const Experiment feet = read("{crs: 'EPSG:2232', inputs: {stations: feet.csv}}");
  const Stations& stations = *feet.find<Stations>("stations");
  EXPECT_NEAR(stations[1].x - stations[0].x, 304.8, 0.01);
  EXPECT_NEAR(stations[0].lon_deg, -105.5, 1e-4);
}

TEST_F(Inputs, ElevationIsBroughtOntoTheRainGrid) {
  const Grid rain{500000, 5538000, 1000, 1000, 4, 3};
  const auto slope = [](Point at) { return 300 + (at.x - 500000) / 100 + (at.y - 5538000) / 50; };
  write_grid("rain.asc", rain, [](Point) { return 1; });
  write_grid("fine.asc", {498050, 5536050, 100, 100, 80, 70}, slope);
  write_grid("coarse.asc", {495000, 5533000, 3000, 3000, 5, 5}, slope);
  const Crs utm = crs_from_text("EPSG:32632");
  const Crs degrees = lon_lat_crs();
  write_grid("degrees.asc", {8.96, 49.96, 0.01, 0.01, 14, 10}, [&](Point at) {
    project({&at, 1}, degrees, utm, "");
    return slope(at);
  });
  for (const char* file : {"fine.asc", "coarse.asc", "degrees.asc"}) {
    const Experiment read_in =
        read(fmt::format("{{crs: 'EPSG:32632', inputs: {{rain: rain.asc, elevation: {}}}}}", file));
    const Field& heights = *read_in.find<Field>("elevation");
    ASSERT_TRUE(heights.grid.matches(rain));
    for (int64_t cell = 0; cell < rain.cells(); ++cell) {
      EXPECT_NEAR(heights.values[cell], slope({rain.x(cell % 4), rain.y(cell / 4)}), 0.05) << file;
    }
  }
  const Experiment alone =
      read("inputs: {stations: degrees.csv, elevation: {path: degrees.asc, units: ft}}");
  const Field& heights = *alone.find<Field>("elevation");
  EXPECT_NEAR(heights.values[heights.grid.cell_at(500000, 5538000).value()], 300 * 0.3048, 5);
  write_grid("far.asc", {0, 0, 1000, 1000, 2, 2}, slope);
  EXPECT_THAT(refusal("inputs: {rain: rain.asc, elevation: far.asc}"),
              HasSubstr("misses the rain grid"));
}

TEST_F(Inputs, AnotherRankOpensTheSameStackAndAGridMayBeLikeIt) {
  write_grid("rain.asc", {500, 500, 1000, 1000, 4, 3}, [](Point at) { return at.x / 100; });
  const std::string source = "{path: rain.asc, window: [1000, 0, 3000, 1000]}";
  const Experiment first =
      read(fmt::format("{{grid: {{like: {0}}}, inputs: {{rain: {0}}}}}", source));
  EXPECT_TRUE(first.grid->matches({1500, 500, 1000, 1000, 2, 1}));
  Experiment second = first;
  second.inputs["rain"].stack.reset();
  open_stacks(second, {}, folder_.path());
  EXPECT_THAT(*second.find_stack("rain")->field(0), ElementsAre(15, 25));
}

TEST_F(Inputs, CatchmentsKeepTheirHolesAndPartsWhenProjected) {
  const auto square = [](double west, double side) {
    return fmt::format("[[{0},50],[{0},{2}],[{1},{2}],[{1},50],[{0},50]]", west, west + side,
                       50 + side);
  };
  const auto feature = [](const std::string& rings) {
    return R"({"type":"Feature","properties":{"Name":"Nidda"},"geometry":{"type":"Polygon","coordinates":[)" +
           rings + "]}}";
  };
  folder_.write("c.geojson", R"({"type":"FeatureCollection","features":[)" +
                                 feature(square(9, 0.02) + "," + square(9.005, 0.01)) + "," +
                                 feature(square(9.1, 0.01)) + "]}");
  const Experiment read_in = read(
      "{crs: 'EPSG:32632', grid: {x0: 0, y0: 0, dx: 1, nx: 1, ny: 1}, inputs: {catchments: "
      "c.geojson}}");
  const Catchments& catchments = *read_in.find<Catchments>("catchments");
  ASSERT_EQ(catchments.size(), 1);
  EXPECT_EQ(catchments[0].id, "Nidda");
  EXPECT_NEAR(catchments[0].area(), (4 - 1 + 1) * 716.96 * 1112.29,
              6000);  // squares of 0.01 degrees
  EXPECT_THAT(refusal("inputs: {stations: xy.csv, catchments: c.geojson}"),
              HasSubstr("is in degrees"));
}

TEST_F(Inputs, GeoJsonInMetresIsTakenAsItIsAndAnIdOfZerosIsPassedOver) {
  const auto feature = [](const std::string& name) {
    return R"({"type":"Feature","properties":{"Id":0,"name":")" + name +
           R"("},"geometry":{"type":"Polygon","coordinates":[[[0,0],[2000,0],[0,1000],[0,0]]]}})";
  };
  folder_.write("c.geojson", R"({"type":"FeatureCollection","features":[)" + feature("a") + "," +
                                 feature("b") + "]}");
  const Experiment read_in = read("inputs: {stations: xy.csv, catchments: c.geojson}");
  EXPECT_EQ(read_in.find<Catchments>("catchments")->at(1).id, "b");
  EXPECT_EQ(read_in.find<Catchments>("catchments")->at(1).area(), 1e6);
}

#else

TEST_F(Inputs, WithoutGdalProjectingSaysWhatIsNeeded) {
  EXPECT_EQ(
      read("{crs: 'EPSG:32632', inputs: {stations: xy.csv}}").find<Stations>("stations")->at(0).x,
      500000);
  EXPECT_THAT(refusal("inputs: {stations: degrees.csv}"), HasSubstr("OMBROS_WITH_GDAL=ON"));
  EXPECT_THAT(refusal("inputs: {catchments: xy.csv}"), HasSubstr("OMBROS_WITH_GDAL=ON"));
}

#endif

}  // namespace
}  // namespace ombros::test
