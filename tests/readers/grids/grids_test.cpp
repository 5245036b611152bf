#include <fmt/format.h>
#include <netcdf.h>

#ifdef OMBROS_WITH_GDAL
#include <gdal.h>
#endif

#include <numeric>

#include "readers/geo/gdal.hpp"
#include "readers/geo/projection.hpp"
#include "readers/grids/cf_time.hpp"
#include "readers/grids/field_reader.hpp"
#include "readers/grids/rain_stack.hpp"
#include "support/support.hpp"

namespace ombros::test {
namespace {

using testing::HasSubstr;
using Numbers = std::vector<double>;
constexpr float kGap = kMissing;

struct Variable {
  std::vector<Dimension> dimensions;
  Numbers values;
  Attributes attributes;
  nc_type type = NC_DOUBLE;
};
/// By path: "x", or "dataset1/data1/data". A path that ends in / has a group's attributes.
using File = std::map<std::string, Variable>;

void write_variable(int group, const std::string& name, const Variable& variable) {
  std::vector<int> dimensions;
  for (const Dimension& one : variable.dimensions) {
    int& id = dimensions.emplace_back();
    if (nc_inq_dimid(group, one.name.c_str(), &id) != NC_NOERR)
      nc_def_dim(group, one.name.c_str(), one.size, &id);
  }
  int id = NC_GLOBAL;
  if (!name.empty())
    nc_def_var(group, name.c_str(), variable.type, static_cast<int>(dimensions.size()),
               dimensions.data(), &id);
  for (const auto& [key, value] : variable.attributes) {
    if (const auto* text = std::get_if<std::string>(&value)) {
      nc_put_att_text(group, id, key.c_str(), text->size(), text->data());
    } else {
      nc_put_att_double(group, id, key.c_str(), key == "_FillValue" ? variable.type : NC_DOUBLE, 1,
                        &std::get<double>(value));
    }
  }
  nc_enddef(group);
  if (!variable.values.empty()) {
    ASSERT_EQ(nc_put_var_double(group, id, variable.values.data()), NC_NOERR) << name;
  }
  nc_redef(group);
}

/// Two days of 2 by 3 cells of 1 km that hold 0 to 11 mm.
File clean_file() {
  File file{{"x", {{{"x", 3}}, {500, 1500, 2500}, {{"units", "m"}}}},
            {"y", {{{"y", 2}}, {10500, 11500}, {{"units", "m"}}}},
            {"time", {{{"time", 2}}, {0, 1}, {{"units", "days since 2001-01-01"}}}},
            {"pr", {{{"time", 2}, {"y", 2}, {"x", 3}}, Numbers(12), {{"units", "mm"}}, NC_FLOAT}}};
  std::iota(file["pr"].values.begin(), file["pr"].values.end(), 0);
  return file;
}

auto holds(const std::vector<float>& values) {
  return testing::Pointee(testing::Pointwise(testing::NanSensitiveFloatNear(1e-4), values));
}

class Grids : public testing::Test {
 protected:
  void write(const std::string& name, const File& file, int mode = NC_NETCDF4) {
    int root = 0;
    ASSERT_EQ(nc_create((folder_.path() / name).c_str(), mode, &root), NC_NOERR);
    for (const auto& [path, variable] : file) {
      int group = root;
      size_t first = path.starts_with('/') ? 1 : 0;
      for (size_t slash = 0; (slash = path.find('/', first)) != std::string::npos;
           first = slash + 1) {
        const std::string part = path.substr(first, slash - first);
        const int parent = group;
        if (nc_inq_grp_ncid(parent, part.c_str(), &group) != NC_NOERR)
          nc_def_grp(parent, part.c_str(), &group);
      }
      write_variable(group, path.substr(first), variable);
    }
    ASSERT_EQ(nc_close(root), NC_NOERR);
  }
  RainStack open_input(const std::string& setting) {
    Source source(yaml(setting), folder_.path(), warnings_);
    RainStack opened = open_rain_stack(source, {});
    source.refuse_unused_keys();
    return opened;
  }
  /// Each file gets a new name, since the one before may still be open.
  std::shared_ptr<GridStack> open(const File& file, const std::string& keys = "",
                                  int mode = NC_NETCDF4) {
    const std::string name = fmt::format("{}.nc", ++files_);
    write(name, file, mode);
    return open_input(fmt::format("{{path: {}, {}}}", name, keys)).stack;
  }
  std::string refusal(const File& file, const std::string& keys = "") {
    return input_error([&] { static_cast<void>(open(file, keys)->field(0)); });
  }
  static void expect_clean(const std::shared_ptr<GridStack>& stack) {
    EXPECT_TRUE(stack->grid().matches({500, 10500, 1000, 1000, 3, 2})) << stack->grid().text();
    EXPECT_EQ(stack->time(), (TimeAxis{at("2001-01-01"), kDay, 2}));
    EXPECT_THAT(stack->field(1), holds({6, 7, 8, 9, 10, 11}));
  }

  TempFolder folder_;
  Warnings warnings_;
  int files_ = 0;
};

TEST_F(Grids, AnyOrderAndDirectionOfAxesGivesTheSameFields) {
  std::array<int, 3> order{0, 1, 2};
  do {
    for (int flips = 0; flips < 8; ++flips) {
      File file = clean_file();
      Variable& rain = file["pr"];
      const std::vector<Dimension> plain = rain.dimensions;
      for (int k = 0; k < 3; ++k) {
        rain.dimensions[k] = plain[order[k]];
        if ((flips >> k & 1) != 0) std::ranges::reverse(file[plain[k].name].values);
      }
      for (int64_t i = 0; i < 12; ++i) {
        std::array<int64_t, 3> index{};
        for (int64_t k = 2, rest = i; k >= 0; rest /= plain[order[k]].size, --k) {
          const int64_t size = plain[order[k]].size;
          index[order[k]] = (flips >> order[k] & 1) != 0 ? size - 1 - rest % size : rest % size;
        }
        rain.values[i] = static_cast<double>(index[0] * 6 + index[1] * 3 + index[2]);
      }
      expect_clean(open(file, "", NC_CLOBBER));
      EXPECT_THAT(open(file, "window: [1000, 11000, 3000, 12000]", NC_CLOBBER)->field(0),
                  holds({4, 5}));
    }
  } while (std::ranges::next_permutation(order).found);
}

TEST_F(Grids, SlabsInATemporaryFileGiveTheSameFields) {
  File file = clean_file();
  file["pr"].dimensions = {{"x", 3}, {"y", 2}, {"time", 2}};
  write("a.nc", file, NC_CLOBBER);
  const auto opened = std::make_shared<NcFile>(SourceFile{folder_.path() / "a.nc"});
  FieldReader reader(opened, *opened->root().find_variable("pr"), {.time = 2, .y = 1, .x = 0}, 0);
  EXPECT_THAT(reader.read(1, {0, 0, 3, 2}), testing::ElementsAre(1, 5, 9, 3, 7, 11));
  EXPECT_THAT(reader.read(0, {1, 1, 2, 1}), testing::ElementsAre(6, 10));
  EXPECT_GT(open(file, "", NC_CLOBBER)->reader_bytes, 0);
}

TEST_F(Grids, BoundsFromOneStartAreARunningTotal) {
  File file = clean_file();
  file["time"].attributes["bounds"] = "edges";
  file["edges"] = {{{"time", 2}, {"two", 2}}, {0, 1, 0, 2}};
  const auto stack = open(file);
  EXPECT_EQ(stack->time(), (TimeAxis{at("2001-01-01"), kDay, 2}));
  EXPECT_THAT(stack->field(1), holds(std::vector(6, 6.0F)));
}

TEST_F(Grids, PackedRatesOnKilometresBecomeMmOnMetres) {
  File file = clean_file();
  file["x"] = {{{"x", 3}}, {0.5, 1.5, 2.5}, {{"units", "km"}}};
  file["y"] = {{{"y", 2}}, {10.5, 11.5}, {{"units", "km"}}};
  file["tas"] = file["pr"];
  Variable& rain = file["pr"];
  rain.type = NC_SHORT;
  rain.attributes = {{"units", "kg m-2 s-1"},
                     {"scale_factor", 0.5 / kDay},
                     {"add_offset", 10.0 / kDay},
                     {"_FillValue", -32000.0},
                     {"missing_value", 32000.0}};
  for (double& value : rain.values) value = (value - 10) * 2;
  rain.values[1] = -32000;
  rain.values[2] = 32000;
  const auto stack = open(file);
  expect_clean(stack);
  EXPECT_THAT(stack->field(0), holds({0, kGap, kGap, 3, 4, 5}));
}

TEST_F(Grids, TimesComeFromBoundsElseByTheRule) {
  File file = clean_file();
  file["time"] = {{{"time", 2}}, {6, 12}, {{"units", "hours since 2001-1-1 0:0:0.0 +1:00"}}};
  EXPECT_EQ(open(file)->time(), (TimeAxis{at("2000-12-31T23:00"), 6 * kHour, 2}));
  file["time"].attributes["units"] = "hours since 2001-01-01T00:00:00Z";
  EXPECT_EQ(open(file, "stamp: start")->time().start, at("2001-01-01T06:00"));
  EXPECT_EQ(open(file, "timezone: America/Denver")->time().start, at("2001-01-01T07:00"));
  EXPECT_THAT(open(file, "step: 12h")->field(0), holds({6, 8, 10, 12, 14, 16}));

  file["time"] = {{{"time", 2}}, {0.5, 1.5}, {{"units", "days since 2001-01-01"}}};
  expect_clean(open(file, "stamp: middle"));
  EXPECT_TRUE(warnings_.texts().empty());
  open(file);
  EXPECT_THAT(warnings_.texts(), testing::ElementsAre(HasSubstr("stamp: middle")));
  file["time"].attributes["bounds"] = "edges";
  file["edges"] = {{{"time", 2}, {"two", 2}}, {0, 1, 1, 2}};
  expect_clean(open(file));
  file["edges"].values = {0, 31, 31, 59};
  EXPECT_THAT(refusal(file), HasSubstr("equally long"));
}

TEST(CfClock, ModelCalendarsLandOnRealDates) {
  const auto day = [](const char* units, const char* calendar, double value) {
    return date_text(CfClock::parse(units, calendar).value().instant(value).value());
  };
  EXPECT_EQ(day("days since 2000-01-01", "noleap", 58), "2000-02-28");
  EXPECT_EQ(day("days since 2000-01-01", "noleap", 59), "2000-03-01");
  EXPECT_EQ(day("days since 1850-01-01", "365_day", 365 * 200), "2050-01-01");
  EXPECT_EQ(day("days since 1950-02-30", "360_day", 360 * 50 + 300), "2000-12-31");
  EXPECT_EQ(day("hours since 1-1-1 00:00:0.0", "", 17067072), "1948-01-01");  // partly Julian
  for (int i = 0; i < 720; ++i)
    EXPECT_LT(day("days since 2000-01-01", "360_day", i),
              day("days since 2000-01-01", "360_day", i + 1));
  EXPECT_FALSE(CfClock::parse("months since 2000-01-01", ""));
  EXPECT_FALSE(CfClock::parse("days since 2000-01-01", "lunar"));
}

TEST_F(Grids, AStackMayBeSpreadOverFilesInAnyOrder) {
  File file = clean_file();
  write("part-b.nc", file);
  file["time"].attributes["units"] = "days since 2001-01-04";
  file["pr"].attributes["units"] = "cm";
  write("part-a.nc", file, NC_CLOBBER);
  const auto stack = open_input("part-*.nc").stack;
  EXPECT_EQ(stack->time().count, 4);
  EXPECT_EQ(stack->time().start_of(2), at("2001-01-04"));
  EXPECT_THAT(stack->field(2), holds({0, 10, 20, 30, 40, 50}));
  EXPECT_THAT(stack->field(0), holds({0, 1, 2, 3, 4, 5}));
  EXPECT_THAT(input_error([&] { open_input("[part-a.nc, part-a.nc]"); }), HasSubstr("overlaps"));
  file["x"].values = {0, 1000, 2000};
  write("moved.nc", file);
  EXPECT_THAT(input_error([&] { open_input("[part-b.nc, moved.nc]"); }),
              HasSubstr("share one grid"));
}

TEST_F(Grids, AWindowMayCrossTheSeamOfAGlobalGrid) {
  File file = clean_file();
  file["x"] = {{{"x", 3}}, {60, 180, 300}, {{"units", "degrees_east"}}};
  file["y"] = {{{"y", 2}}, {10, 20}, {{"units", "degrees_north"}}};
  const auto stack = open(file, "window: [-70, 0, 70, 30]");
  EXPECT_TRUE(stack->grid().matches({-60, 10, 120, 10, 2, 2, true})) << stack->grid().text();
  EXPECT_THAT(stack->field(0), holds({2, 0, 5, 3}));
}

TEST_F(Grids, WhatIsAmbiguousOrDamagedIsRefused) {
  const auto changed = [](const std::string& name, const Variable& variable) {
    File file = clean_file();
    file[name] = variable;
    return file;
  };
  const Variable rain = clean_file()["pr"];
  EXPECT_THAT(refusal(changed("rain", rain)), HasSubstr("choose one with `variable`"));
  expect_clean(open(changed("rain", rain), "variable: pr"));
  EXPECT_THAT(refusal(changed("pr", {rain.dimensions, rain.values, {{"units", "dBZ"}}})),
              HasSubstr("no unit of rain"));
  EXPECT_THAT(refusal(changed("pr", {rain.dimensions, rain.values, {}, NC_SHORT})),
              HasSubstr("may be tenths"));
  const File negative = changed("pr", {rain.dimensions, Numbers(12, -1), rain.attributes});
  EXPECT_THAT(refusal(negative), HasSubstr("set `missing: -1`"));
  EXPECT_THAT(open(negative, "missing: -1")->field(0), holds(std::vector(6, kGap)));
  EXPECT_THAT(refusal(changed("x", {{{"x", 3}}, {0, 1000, 5000}})), HasSubstr("not evenly spaced"));
  EXPECT_THAT(refusal(clean_file(), "window: [0, 0, 1, 1]"), HasSubstr("holds no cell"));

  File lone = changed("pr", {{{"y", 2}, {"x", 3}}, Numbers(6, 6), {{"units", "mm/h"}}});
  lone["time"] = {{}, {0}, {{"units", "hours since 2001-01-01"}}};
  EXPECT_THAT(refusal(lone), HasSubstr("set `interval`"));
  EXPECT_THAT(open(lone, "interval: 10min")->field(0), holds(std::vector(6, 1.0F)));

  for (const int mode : {NC_CLOBBER, NC_64BIT_OFFSET, NC_NETCDF4}) {
    write("cut.nc", clean_file(), mode);
    std::filesystem::resize_file(folder_.path() / "cut.nc",
                                 std::filesystem::file_size(folder_.path() / "cut.nc") - 4);
    EXPECT_THAT(input_error([&] { open_input("cut.nc"); }), HasSubstr("cut short"));
  }
}

#ifdef OMBROS_WITH_GDAL

TEST_F(Grids, OdimTellsNoEchoFromNoData) {
  const auto scan = [](const char* time) {
    return File{{"/", {.attributes = {{"Conventions", "ODIM_H5/V2_2"}}}},
                {"what/", {.attributes = {{"date", "20010101"}, {"time", time}}}},
                {"where/",
                 {.attributes = {{"projdef", "+proj=laea +lat_0=55 +lon_0=10 +ellps=WGS84"},
                                 {"xscale", 1000.0},
                                 {"yscale", 1000.0},
                                 {"LL_lon", 10.0},
                                 {"LL_lat", 55.0}}}},
                {"dataset1/data1/what/",
                 {.attributes = {{"quantity", "RATE"},
                                 {"gain", 6.0},
                                 {"offset", 12.0},
                                 {"nodata", 255.0},
                                 {"undetect", 0.0}}}},
                {"dataset1/data1/data", {{{"a", 2}, {"b", 2}}, {255, 0, 2, 4}, {}, NC_UBYTE}}};
  };
  write("a.h5", scan("000500"));
  write("b.h5", scan("001000"));
  const auto stack = open_input("'*.h5'").stack;
  EXPECT_EQ(stack->time(), (TimeAxis{at("2001-01-01"), 5 * kMinute, 2}));
  EXPECT_TRUE(stack->grid().matches({500, 500, 1000, 1000, 2, 2}));
  EXPECT_THAT(stack->field(1), holds({2, 3, kGap, 0}));
}

TEST_F(Grids, GeoTiffAndAsciiAreTimedByTheirNames) {
  const std::string head =
      "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 10000\ncellsize 1000\nNODATA_value -1\n";
  folder_.write("rain_20010101.asc", head + "30 40 50\n0 10 -1\n");
  const auto second = folder_.write("rain_20010102.asc", head + "90 100 110\n60 70 80\n");
  const auto stack = open_input("{path: '*.asc', units: 0.1 mm}").stack;
  expect_clean(stack);
  EXPECT_THAT(stack->field(0), holds({0, 1, kGap, 3, 4, 5}));

  const std::shared_ptr<void> ascii = open_with_gdal({second}, GdalKind::raster, {"AAIGrid"}, "");
  void* tiff =
      GDALCreateCopy(GDALGetDriverByName("GTiff"), (folder_.path() / "20010102.tif").c_str(),
                     ascii.get(), 0, nullptr, nullptr, nullptr);
  GDALSetProjection(tiff,
                    std::get<std::string>(crs_from_text("EPSG:2154").cf.at("crs_wkt")).c_str());
  GDALSetRasterScale(GDALGetRasterBand(tiff, 1), 0.1);
  GDALClose(tiff);
  const RainStack opened = open_input("{path: 20010102.tif, units: mm}");
  EXPECT_EQ(opened.crs.name, "EPSG:2154");
  EXPECT_THAT(opened.stack->field(0), holds({6, 7, 8, 9, 10, 11}));

  for (const auto& [cells, expected] :
       {std::pair{"1 2 3\n4 5\n", "cut short"}, {"1 2 3\n4 x 6\n", "'x' in row 2"}}) {
    folder_.write("bad.txt", head + cells);
    EXPECT_THAT(input_error([&] { open_input("{path: bad.txt, units: mm}"); }),
                HasSubstr(expected));
  }
}

TEST(Projection, CfAttributesAloneGiveTheSamePlaces) {
  for (const auto& [name, lon, lat] : {std::tuple{"EPSG:32632", 10.0, 50.0},
                                       {"EPSG:2154", 4.0, 45.0},
                                       {"EPSG:3035", 15.0, 50.0},
                                       {"EPSG:5070", -100.0, 40.0},
                                       {"EPSG:3413", -40.0, 70.0},
                                       {"EPSG:3031", 20.0, -75.0},
                                       {"EPSG:3395", 30.0, 10.0}}) {
    const Crs crs = crs_from_text(name);
    Attributes cf = crs.cf;
    cf.erase("crs_wkt");
    std::array<Point, 2> points{{{lon, lat}, {lon, lat}}};
    project(std::span(points).first(1), lon_lat_crs(), crs, name);
    project(std::span(points).last(1), lon_lat_crs(), crs_from_cf(cf), name);
    EXPECT_NEAR(points[0].x, points[1].x, 2) << name;
    EXPECT_NEAR(points[0].y, points[1].y, 2) << name;
  }
}

#else

TEST_F(Grids, WithoutGdalARasterSaysWhatIsNeeded) {
  folder_.write("a.asc", "ncols 1\nnrows 1\n");
  EXPECT_THAT(input_error([&] { open_input("a.asc"); }), HasSubstr("OMBROS_WITH_GDAL=ON"));
}

#endif

}  // namespace
}  // namespace ombros::test
