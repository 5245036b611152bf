#include <cmath>
#include <random>

#include "readers/tables/numbers.hpp"
#include "reading.hpp"

namespace ombros::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Tables = Reading;

Stations positions(Source& source) { return read_stations(source, false); }
Stations totals(Source& source) { return read_stations(source, true); }

TEST_F(Tables, WeatherKeepsItsSignsAndItsWords) {
  const SeriesTable table = read(
      "Date;Tmin;pressure;class;comment\n01.01.2001;-9,9;999,9;west;x\n"
      "02.01.2001;-999;1.013,2;NA;y\n04.01.2001;\u22123;1000;M;z\n",
      "", read_series);
  ASSERT_THAT(table.names(), ElementsAre("Tmin", "pressure", "class"));
  EXPECT_THAT(table.columns[0].values, holds({-9.9F, kGap, kGap, -3}));
  EXPECT_THAT(table.columns[1].values, holds({999.9F, 1013.2F, kGap, 1000}));
  EXPECT_THAT(table.columns[2].labels, ElementsAre("M", "west"));
  EXPECT_THAT(table.columns[2].values, holds({1, kGap, kGap, 0}));
}

TEST_F(Tables, WeatherIsAveragedToAStepAndATypoIsNoLabel) {
  const SeriesTable table =
      read("time,temp,rain\n2001-01-01 12:00,2,1\n2001-01-02 00:00,4,2\n", "step: 1d", read_series);
  EXPECT_THAT(table.columns[0].values, holds({3}));
  EXPECT_THAT(table.columns[1].values, holds({3}));
  EXPECT_THAT(input_error([&] {
                read("date,t\n2001-01-01,1O\n2001-01-02,2\n2001-01-03,3\n", "", read_series);
              }),
              HasSubstr("t.csv:2: '1O'"));
}

TEST_F(Tables, StationsAreReadUnderTheUsualNames) {
  for (const char* text : {"id,x,y,elevation\n007,659500,5556900,304.8\nb,1,2,\n",
                           "Gauges, 2024\n\nName;Easting [km];Northing [km];Altitude "
                           "(ft);Opened\n007;659,5;5556,9;1000;01.01.1990\nb;0;0;-9999;\n",
                           "Y\tX\tStation\tZ\n5'556'900\t659'500\t007\t304.8\n2\t1\tb\tNA\n"}) {
    SCOPED_TRACE(text);
    const Stations stations = read(text, "", positions);
    ASSERT_EQ(stations.size(), 2);
    EXPECT_EQ(stations[0].id, "007");
    EXPECT_DOUBLE_EQ(stations[0].x, 659500);
    EXPECT_DOUBLE_EQ(stations[0].y, 5556900);
    EXPECT_DOUBLE_EQ(stations[0].elevation_m, 304.8);
    EXPECT_TRUE(std::isnan(stations[1].elevation_m));
  }
  const Stations degrees =
      read("id,lat,lon,h\na,46\u00B030'36\"S,7.25 W,1\nb,\"46,125\",7:30,2\n", "", positions);
  EXPECT_DOUBLE_EQ(degrees[0].lat_deg, -46.51);
  EXPECT_DOUBLE_EQ(degrees[0].lon_deg, -7.25);
  EXPECT_DOUBLE_EQ(degrees[1].lat_deg, 46.125);
  EXPECT_DOUBLE_EQ(degrees[1].lon_deg, 7.5);
  EXPECT_EQ(read("x,y\n1,2\n3,4\n", "", positions)[1].id, "2");
  EXPECT_EQ(read("id,x,y\na,-999,-9999\n", "", positions)[0].x, -999);
}

TEST_F(Tables, StationTotalsAreInMm) {
  EXPECT_EQ(read("id,x,y,rain_mm\na,1,2,3.4\n", "", totals)[0].rain_mm, 3.4);
  EXPECT_DOUBLE_EQ(read("id,x,y,total\na,1,2,0.5\n", "column: total, units: in", totals)[0].rain_mm,
                   12.7);
  EXPECT_DOUBLE_EQ(read("id,x,y,rain (mm/h)\na,1,2,6\n", "interval: 10min", totals)[0].rain_mm, 1);
}

TEST_F(Tables, AFaultyStationIsRefusedWithItsLine) {
  for (const auto& [text, expected] : std::vector<std::pair<std::string, std::string>>{
           {"id,x,y\na,1,2\na,3,4\n", "t.csv:3: the station 'a' is repeated from line 2"},
           {"id,x,y\na,,\nb,3,4\n", "t.csv:2: the station 'a' has no position"},
           {"id,x,y\na,east,north\nb,3,4\nc,5,6\n", "t.csv:2: 'east'"},
           {"id,lon,lat\na,40,-105\n", "t.csv:2: longitude 40 and latitude -105"},
           {"id,u,v\na,1,2\n", "needs x and y, or lon and lat"},
           {"a,1,2\n", "has no header"}}) {
    EXPECT_THAT(input_error([&, &text = text] { read(text, "", positions); }), HasSubstr(expected));
  }
}

TEST(NumberReader, TheShortCutAgreesWithTheLibrary) {
  NumberReader reader;
  ASSERT_EQ(reader.read("0.5"), 0.5);
  std::mt19937 random(1);
  for (int i = 0; i < 100'000; ++i) {
    std::string text(16, ' ');
    for (char& c : text)
      c = random() % 20 == 0 ? static_cast<char>(random()) : "0123456789."[random() % 11];
    const std::string cell = text.substr(0, random() % 10);
    const bool is_short = !cell.empty() && cell.size() <= 8 && is_digit(cell[0]) &&
                          std::ranges::count(cell, '.') <= 1 &&
                          cell.find_first_not_of("0123456789.") == std::string::npos;
    const float value = reader.read_short(std::string_view(text).substr(0, cell.size()));
    ASSERT_TRUE(is_short ? value == std::stof(cell) : std::isnan(value)) << cell;
  }
}

TEST_F(Tables, NumbersGoByLowerCaseNames) {
  const NumberTable table =
      read("# factors\nMonth;Mean ;dry\nJan;1,1;\n2;0,9;-0,5\n", "", read_numbers);
  EXPECT_THAT(table.at("month"), ElementsAre(1, 2));
  EXPECT_THAT(table.at("mean"), ElementsAre(1.1, 0.9));
  EXPECT_THAT(table.at("dry"), ElementsAre(testing::IsNan(), -0.5));
}

}  // namespace
}  // namespace ombros::test
