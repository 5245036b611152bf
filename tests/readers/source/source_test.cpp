#include "readers/source/dates.hpp"
#include "readers/source/rain_unit.hpp"
#include "support/support.hpp"

namespace ombros::test {
namespace {

TEST(RainUnit, TheUsualSpellingsGiveMmInAnHour) {
  for (const auto& [text, mm] :
       std::vector<std::pair<std::string, double>>{{"mm", 1},
                                                   {"Millimetres", 1},
                                                   {"kg m-2", 1},
                                                   {"l/m\u00B2", 1},
                                                   {"0.1mm", 0.1},
                                                   {"0,1 mm", 0.1},
                                                   {"1/10 mm", 0.1},
                                                   {"tenths", 0.1},
                                                   {"tenths of a mm", 0.1},
                                                   {"in.", 25.4},
                                                   {"hundredths of an inch", 0.254},
                                                   {"m", 1000},
                                                   {"mm/hr", 1},
                                                   {"mm h-1", 1},
                                                   {"mm/10min", 6},
                                                   {"mm per day", 1 / 24.0},
                                                   {"in/h", 25.4},
                                                   {"m s-1", 3.6e6},
                                                   {"kg m-2 s-1", 3600},
                                                   {"kg m**-2 s**-1", 3600},
                                                   {"kg/m^2/s", 3600},
                                                   {"kg.m-2.s-1", 3600}}) {
    ASSERT_TRUE(parse_rain_unit(text)) << text;
    EXPECT_DOUBLE_EQ(parse_rain_unit(text)->to_mm(kHour), mm) << text;
  }
  for (const char* text : {"", "K", "dBZ", "min", "mm/month", "m3/s", "mm/0h", "mm/h-1", "0 mm"}) {
    EXPECT_FALSE(parse_rain_unit(text)) << text;
  }
}

TEST(Dates, NamesOfMonthsAndDaysAreKnown) {
  for (const char* text : {"3 M\u00E4rz 2001", "Sat, 3 Mar 2001", "March 3rd, 2001", "2001-Mar-03",
                           "03MAR2001", "3. mars 2001"}) {
    const WrittenDate date = parse_written_date(text).value_or(WrittenDate{});
    EXPECT_EQ((Date{date.year, date.month, date.day}), (Date{2001, 3, 3})) << text;
    EXPECT_FALSE(date.is_unordered) << text;
  }
  for (const char* text :
       {"00835030", "12345678", "5.556.905", "1-2/2001", "2001-01-01 25:00", "2001-01-01 junk"}) {
    EXPECT_FALSE(parse_written_date(text)) << text;
  }
}

TEST(Dates, AFileIsTimedByTheLastDateInItsName) {
  EXPECT_EQ(time_in_name("rain_20200131.tif"), at("2020-01-31"));
  EXPECT_EQ(time_in_name("v2.0.2020.01.31.tif"), at("2020-01-31"));
  EXPECT_EQ(time_in_name("66_20200131_050000.nc"), at("2020-01-31T05:00"));
  EXPECT_EQ(time_in_name("2020-01-31T15-30.asc"), at("2020-01-31T15:30"));
  EXPECT_EQ(time_in_name("a_000100_202001310200_202001310300.tif"), at("2020-01-31T03:00"));
  EXPECT_EQ(time_in_name("rain_20200131_20200201.tif"), at("2020-02-01"));
  EXPECT_EQ(time_in_name("rain_20200131_10km.tif"), at("2020-01-31"));
  EXPECT_FALSE(time_in_name("rain_2020.tif"));
}

}  // namespace
}  // namespace ombros::test
