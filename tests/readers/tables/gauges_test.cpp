#include <filesystem>

#include "reading.hpp"

namespace ombros::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using Gauges = Reading;
using Cases = std::vector<std::pair<std::string, std::string>>;

TEST_F(Gauges, EveryShapeOfOneTableGivesTheSameRain) {
  for (const char* text : {
           "date,rain_mm\n2001-01-30,0\n2001-01-31,1.5\n2001-02-02,3\n",
           "2001-01-30 0\n2001-01-31 1,5\n2001-02-02 3",
           "Rain at Kew, London\n\n2001-01-30;0\n2001-01-31;1,5\n2001-02-02;3\nTotal;4,5\n",
           "Exported,2024-05-06\nDate,2024-05-06\ndate,p\n2001-01-30,0\n2001-01-31,1.5\n2001-02-02,"
           "3\n",
           "# date rain (mm)\n2001-02-02  3\n2001-01-31\t1.5\n2001-02-01\n2001-01-30  0\n",
           "Year,Month,Day,Rain,Tmax\n2001,1,30,0,5\n2001,1,31,1.5,6\n2001,Feb,2,3,7\n",
           "YYYY MM DD RR\n2001 01 30 T\n2001 01 31 1.5\n2001 02 01 -99.9\n2001 02 02 3\n",
           "2001 1 30 0\n2001 1 31 1.5\n2001 2 2 3\n",
           "year,doy,precip\n2001,30,0\n2001,31,1.5\n2001,33,3\n",
           "Station,kew\n2001-01-30,0\n2001-01-31,1.5\n2001-02-02,3\n",
           "kew,20010130,<0.1\nkew,20010131,1.5\nkew,20010202,3\n",
           ",date,value\n0,2001-01-30 00:00:00,0\n1,2001-01-31 00:00:00,1.5\n2,2001-02-02 "
           "00:00:00,3\n",
           "\"date\" \"rain\"\n\"1\" 2001-01-30 0\n\"2\" 2001-01-31 1.5\n\"3\" 2001-02-02 3\n",
           "id,date,rain\n1,2001-01-30,0\n2,2001-01-31,1.5\n3,2001-02-02,3\n",
           "time,data\n2001-01-30 24:00,0\n2001-01-31 24:00,1.5\n2001-02-02 24:00,3\n",
           "time,rain\n2001-01-30 23:59,0\n2001-01-31 23:59,1.5\n2001-02-02 23:59,3\n",
           "time,rain\n2001-01-30T00:00+10:00,0\n2001-01-31T00:00+10:00,1.5\n2001-02-02T00:00+10:"
           "00,3\n",
           "date,rain,note\n30/01/2001,0,\"a, "
           "b\nc\"\n31/01/2001,1.5,\ndate,rain,note\n02/02/2001,3,\"\"\"x\"\"\"\n",
           "date,rain,time of max\n\"Jan 30, 2001\",0,0:00\n31st January 2001,1.5 "
           "mm,3:10\n2-Feb-2001,3,4:00\n",
           "date,kew\nlatitude,51.5\nunit,mm\n2001-01-30,0\n2001-01-31,1.5\n2001-02-02,3\n\nSource:"
           " made up\n",
           "lat,lon,date,kew\n51.5,0.3,2001-01-30,0\n51.5,0.3,2001-01-31,1.5\n51.5,0.3,2001-02-02,"
           "3\n",
           "date,rain\n36921,0\n36922,\uFF11\uFF0E\uFF15\n36924,3\n",
           "Rain gauge resolution: 0.1 mm\ndate,rain\n2001-01-30,0\n2001-01-31,1.5\n2001-02-02,3\n",
       }) {
    SCOPED_TRACE(text);
    SeriesTable table;
    ASSERT_NO_THROW(table = gauges(text));
    EXPECT_EQ(table.time, (TimeAxis{at("2001-01-30"), kDay, 4}));
    ASSERT_EQ(table.columns.size(), 1);
    EXPECT_THAT(table.columns[0].values, holds({0, 1.5, kGap, 3}));
  }
}

TEST_F(Gauges, EveryWayToWriteHoursGivesTheSameAxis) {
  for (const auto& [text, keys] : Cases{
           {"time,rain\n2001-01-31T23:00Z,1\n2001-01-31T24:00Z,2\n2001-02-01T01:00Z,3\n", ""},
           {"time,rain\n2001-01-31 22:00,1\n2001-01-31 23:00,2\n2001-02-01,3\n", "stamp: start"},
           {"time,rain\n2001-01-31 22:30,1\n2001-01-31 23:30,2\n2001-02-01 00:30,3\n",
            "stamp: middle"},
           {"time rain\n2001-01-31 23:00 1\n2001-02-01 00:00 2\n2001-02-01 01:00 3\n", ""},
           {"time,rain\n2001-01-31 23:00,1\n2001-01-31 00:00,2\n2001-02-01 01:00,3\n", ""},
           {"date;time;rain\n31.01.2001;23:00;1\n01.02.2001;00:00;2\n01.02.2001;01:00;3\n", ""},
           {"date,time,rain\n20010131,2300,1\n20010131,2400,2\n20010201,100,3\n", ""},
           {"STN,YYYYMMDD,HH,RH\n9,20010131,23,10\n9,20010131,24,20\n9,20010201,1,30\n", ""},
           {"year,month,day,hour,minute,rain\n2001,1,31,23,0,1\n2001,2,1,0,0,2\n2001,2,1,1,0,3\n",
            ""},
           {"2001 1 31 23 1\n2001 2 1 0 2\n2001 2 1 1 3\n", ""},
           {"time,rain\n2001013123,1\n2001020100,2\n2001020101,3\n", ""},
           {"time,rain\n1/31/2001 11:00 PM,1\n2/1/2001 12:00 AM,2\n2/1/2001 1:00 AM,3\n", ""},
           {"time,rain\n2001-01-31 18:00-05:00,1\n2001-01-31 19:00-05:00,2\n2001-02-01 "
            "02:00+01:00,3\n",
            ""},
           {"Time (UTC+1),rain\n2001-02-01 00:00,1\n2001-02-01 01:00,2\n2001-02-01 02:00,3\n", ""},
           {"time,rain\n2001-02-01 04:30,1\n2001-02-01 05:30,2\n2001-02-01 06:30,3\n",
            "timezone: '+05:30'"},
           {"start,end,rain\n2001-01-31 22:00,2001-01-31 23:00,1\n2001-01-31 23:00,2001-02-01 "
            "00:00,2\n"
            "2001-02-01 00:00,2001-02-01 01:00,3\n",
            ""},
           {"time,rain (mm/day)\n2001-01-31 23:00,24\n2001-02-01 00:00,48\n2001-02-01 01:00,72\n",
            ""},
       }) {
    SCOPED_TRACE(text);
    SeriesTable table;
    ASSERT_NO_THROW(table = gauges(text, keys));
    EXPECT_EQ(table.time, (TimeAxis{at("2001-01-31T22:00"), kHour, 3}));
    EXPECT_THAT(table.columns.back().values, holds({1, 2, 3}));
    EXPECT_EQ(table.columns.size(), 1);
  }
}

TEST_F(Gauges, ClockChangesLoseAndRepeatNoHour) {
  const std::string autumn =
      "t,rain\n2021-10-31 01:00,1\n2021-10-31 02:00,2\n2021-10-31 02:00,3\n2021-10-31 03:00,4\n";
  const std::string backwards =
      "t,rain\n2021-10-31 03:00,4\n2021-10-31 02:00,3\n2021-10-31 02:00,2\n2021-10-31 01:00,1\n";
  for (const std::string& text : {autumn, backwards}) {
    const SeriesTable table = gauges(text, "timezone: Europe/Berlin");
    EXPECT_EQ(table.time, (TimeAxis{at("2021-10-30T22:00"), kHour, 4}));
    EXPECT_THAT(table.columns[0].values, holds({1, 2, 3, 4}));
  }
  EXPECT_THAT(refusal(autumn), AllOf(HasSubstr("t.csv:4"), HasSubstr("`timezone`")));
  EXPECT_THAT(rain("t,rain\n2021-03-28 00:00,1\n2021-03-28 01:00,2\n2021-03-28 03:00,3\n",
                   "timezone: Europe/Berlin"),
              holds({1, 2, 3}));
  EXPECT_THAT(
      refusal("t,rain\n2021-03-28 01:30,1\n2021-03-28 02:30,2\n", "timezone: Europe/Berlin"),
      HasSubstr("t.csv:3: 2021-03-28T02:30:00 never came"));
  EXPECT_EQ(gauges("t,rain\n2021-03-27 09:00,1\n2021-03-28 09:00,2\n2021-03-29 09:00,3\n",
                   "timezone: Europe/Berlin")
                .time,
            (TimeAxis{at("2021-03-26T08:00"), kDay, 3}));
}

TEST_F(Gauges, DayAndMonthAreSettledByTheWholeColumnOrByTheKey) {
  std::string text = "time,rain\n";
  for (int hour = 0; hour < 13 * 24; ++hour)
    text += fmt::format("03/{:02}/2001 {}:00,0\n", hour / 24 + 1, hour % 24);
  EXPECT_EQ(gauges(text, "stamp: start").time, (TimeAxis{at("2001-03-01"), kHour, 13 * 24}));

  const std::string open = "date,rain\n01/02/2001,1\n02/02/2001,2\n";
  EXPECT_THAT(refusal(open), AllOf(HasSubstr("t.csv:2"), HasSubstr("date_order")));
  EXPECT_EQ(gauges(open, "date_order: dmy").time.start, at("2001-02-01"));
  EXPECT_EQ(gauges(open, "date_order: mdy").time.start, at("2001-01-02"));

  const std::string short_years = "date,rain\n31/12/35,1\n01/01/36,2\n02/01/36,2\n";
  EXPECT_EQ(gauges(short_years).time.start, at("2035-12-31"));
  EXPECT_THAT(warned(), HasSubstr("first_year"));
  EXPECT_EQ(gauges(short_years, "first_year: 1900").time.start, at("1935-12-31"));
  const std::string year_first = "date,rain\n05/01/13,1\n05/01/14,2\n";
  EXPECT_THAT(refusal(year_first), HasSubstr("date_order: ymd"));
  EXPECT_EQ(gauges(year_first, "date_order: ymd").time.start, at("2005-01-13"));
}

TEST_F(Gauges, UnitsComeFromTheHeaderATitleOrTheKey) {
  const auto mm = [&](const std::string& head, const std::string& keys = "") {
    return rain(head + "\n2001-01-01,0\n2001-01-02,10\n", keys).at(1);
  };
  for (const auto& [head, expected] :
       std::vector<std::pair<std::string, float>>{{"date,Rain (in)", 254},
                                                  {"date,precip_in", 254},
                                                  {"date,PRCP_IN", 254},
                                                  {"date,PrecipitationIn", 254},
                                                  {"date,Rainfall [inches]", 254},
                                                  {"date,kew\n,in", 254},
                                                  {"date,kew_in", 254},
                                                  {"Daily rainfall in inches\ndate,kew", 254},
                                                  {"# units: 0.1 mm\ndate,kew", 1},
                                                  {"date,RR (0.1 mm)", 1},
                                                  {"date;x\ndate,rr 1/10 mm", 1},
                                                  {"date,rain_01mm", 1},
                                                  {"date,rain in tenths of mm", 1},
                                                  {"date,rain (0.01 in)", 2.54},
                                                  {"date,rain (cm)", 100},
                                                  {"date,tp (m)", 10000},
                                                  {"date,rain_mm_h", 240},
                                                  {"date,pr (kg m-2 s-1)", 864000},
                                                  {"date,gauge_2_mm", 10},
                                                  {"date,Kronach (310 m)", 10},
                                                  {"date,IND", 10},
                                                  {"date,CMH", 10},
                                                  {"date,Ins", 10},
                                                  {"date,Muncie IN", 10},
                                                  {"Rainfall at Muncie, IN\ndate,kew", 10}}) {
    EXPECT_FLOAT_EQ(mm(head), expected) << head;
  }
  EXPECT_FLOAT_EQ(mm("date,kew", "units: tenths"), 1);
  EXPECT_FLOAT_EQ(mm("date,kew", "scale: 0.2"), 2);
  EXPECT_FLOAT_EQ(mm("date,rain_mm", "units: in"), 254);
  EXPECT_THAT(warned(), HasSubstr("states mm but is read as inches"));
  EXPECT_FLOAT_EQ(mm("date,rain (points)"), 10);
  EXPECT_THAT(warned(), HasSubstr("names no unit"));
}

TEST_F(Gauges, CodesAreGapsAndRealStormsAreNot) {
  std::string text = "date,rain\n";
  int day = 0;
  for (const char* cell : {"", "NA", "nan", "-", "M", "#N/A", "-999", "-9999.0", "-99.99", "999.9",
                           "9999", "99.9", "x", "-1"}) {
    text += fmt::format("2001-01-{:02},{}\n", ++day, cell);
  }
  std::vector<float> expected(day, kGap);
  expected[11] = 99.9F;
  EXPECT_THAT(rain(text, "missing: [x, -1]"), holds(expected));
  EXPECT_THAT(rain("date,rr (0.1 mm)\n2001-01-01,999\n2001-01-02,9999\n"), holds({99.9F, kGap}));
  EXPECT_THAT(rain("date,rain (in)\n2001-01-01,1\n2001-01-02,99.99\n"), holds({25.4F, kGap}));
  const std::string yearbook = "date,rain\n2001-01-01,-\n2001-01-02,\n2001-01-04,1\n";
  EXPECT_THAT(rain(yearbook, "dry: '-'"), holds({0, kGap, kGap, 1}));
  EXPECT_THAT(rain(yearbook, "dry: [empty, absent]"), holds({kGap, 0, 0, 1}));
}

TEST_F(Gauges, TotalsOverSeveralDaysAreNoDaysRain) {
  EXPECT_THAT(
      rain("date,rain,days\n2001-01-01,1,1\n2001-01-02,0,\n2001-01-03,30,2\n2001-01-04,2,1\n"),
      holds({1, kGap, kGap, 2}));
  EXPECT_THAT(warned(), HasSubstr("totals over several days"));
  EXPECT_THAT(rain("from,to,rain\n2001-01-01,2001-01-02,1\n2001-01-02,2001-01-04,30\n2001-01-04,"
                   "2001-01-05,2\n"),
              holds({1, kGap, kGap, 2}));
  EXPECT_EQ(gauges("date,rain\n2001-01-01,1\n2001-01-08,2\n2001-01-15,3\n2001-01-22,4\n").time.step,
            7 * kDay);
  std::string text = "time,rain\n";
  for (int day = 1; day <= 30; ++day) text += fmt::format("2001-01-{:02} 00:00,24\n", day);
  for (int hour = 0; hour < 96; ++hour)
    text += fmt::format("2001-02-{:02} {:02}:00,1\n", hour / 24 + 1, hour % 24);
  EXPECT_THAT(refusal(text), HasSubstr("rows are 1d apart, elsewhere 1h"));
}

TEST_F(Gauges, ARowMayHoldAMonthAYearOrADay) {
  const auto row = [](const std::string& start, int count, const auto& cell) {
    std::string text = start;
    for (int i = 1; i <= count; ++i) text += "," + cell(i);
    return text + "\n";
  };
  const auto number = [](int i) { return std::to_string(i); };
  const std::string february = row("2001,2", 31, [&](int i) { return i > 28 ? "" : number(i); });
  const std::vector<float> days =
      rain(row("year,month", 31, number) + row("2001,1", 31, number) + february);
  EXPECT_EQ(days.size(), 59);
  EXPECT_EQ(days[31 + 27], 28);
  EXPECT_THAT(refusal(row("year,month", 31, number) + row("2001,2", 31, number)),
              HasSubstr("day 29 of a month of 28"));

  const std::vector<float> year =
      rain("year,day,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n" +
           row("2001,1", 12, number) + row("2001,2", 12, number));
  EXPECT_EQ(year.at(32), 2);
  const SeriesTable hours = gauges(row("date", 24, [&](int i) { return "h" + number(i); }) +
                                   row("2001-01-01", 24, number));
  EXPECT_EQ(hours.time, (TimeAxis{at("2001-01-01"), kHour, 24}));
  EXPECT_EQ(hours.columns[0].values[5], 6);
}

TEST_F(Gauges, ANetworkIsTheSameWideLongOrAsAFileAGauge) {
  folder_.write("wide.csv", "date,north,site\n2001-01-01,1,\n2001-01-02,2,3.5\n2001-01-03,,4\n");
  folder_.write("long.csv",
                "station,date,rain\nnorth,2001-01-02,2\nsite,2001-01-02,3.5\nnorth,2001-01-01,"
                "1\nsite,2001-01-03,4\n");
  folder_.write("north.txt", "date,rain_mm\n2001-01-01,1\n2001-01-02,2\n");
  folder_.write("site.txt", "Datum;RR (0,1 mm)\n02.01.2001;35\n03.01.2001;40\n");
  for (const char* input :
       {"wide.csv", "long.csv", "'*.txt'", "[north.txt, site.txt]",
        "{stations: {north: north.txt, site: site.txt}}",
        "{stations: {north: wide.csv, site: long.csv}}", "[wide.csv, long.csv]"}) {
    SCOPED_TRACE(input);
    const SeriesTable table = read_input(input, read_gauges);
    ASSERT_THAT(table.names(), ElementsAre("north", "site"));
    EXPECT_THAT(table.columns[0].values, holds({1, 2, kGap}));
    EXPECT_THAT(table.columns[1].values, holds({kGap, 3.5, 4}));
  }
  for (const char* input : {"{path: wide.csv, column: SITE}", "{path: wide.csv, column: 3}",
                            "{path: long.csv, column: site}", "{path: long.csv, gauge: site}"}) {
    EXPECT_THAT(read_input(input, read_gauges).names(), ElementsAre("site")) << input;
  }
}

TEST_F(Gauges, FilesAreJoinedOnlyWhereTheyAgree) {
  folder_.write("2001.csv", "time,rain\n2001-12-31 12:00,1\n2001-12-31 18:00,2\n");
  folder_.write("2002.csv", "time,rain\n2002-01-01 00:00,4\n2002-01-01 06:00,8\n");
  const SeriesTable joined = read_input("{path: '200?.csv', step: 12h}", read_gauges);
  EXPECT_EQ(joined.time, (TimeAxis{at("2001-12-31T12:00"), 12 * kHour, 1}));
  EXPECT_THAT(joined.columns.at(0).values, holds({6}));

  folder_.write("a.csv", "date,kew\n2001-01-01,1\n2001-01-02,2\n");
  folder_.write("b.csv", "date,kew\n2001-01-02,5\n2001-01-03,2\n");
  EXPECT_THAT(input_error([&] { read_input("[a.csv, b.csv]", read_gauges); }),
              HasSubstr("b.csv:2: gives 'kew' 5 for 2001-01-02, where another file gives 2"));
  folder_.write(
      "c.csv",
      "time,ham\n2001-01-01 12:00,1\n2001-01-02 00:00,2\n2001-01-02 12:00,4\n2001-01-03 00:00,\n");
  EXPECT_THAT(input_error([&] { read_input("[a.csv, c.csv]", read_gauges); }),
              HasSubstr("set `step: 1d`"));
  EXPECT_THAT(read_input("{path: [a.csv, c.csv], step: 1d}", read_gauges).find("ham")->values,
              holds({3, kGap}));
}

TEST_F(Gauges, AFaultIsRefusedWithItsLineAndCause) {
  using namespace std::string_literals;
  const std::string head = "date,rain\n2001-01-01,0\n";
  for (const auto& [text, expected] : Cases{
           {head + "2001-01-02,wet\n", "t.csv:3: 'wet' in column 'rain' is not a number"},
           {head + "2001-01-02,inf\n", "t.csv:3: 'inf'"},
           {head + "2001-01-02,-3\n", "t.csv:3: '-3' in column 'rain' is negative"},
           {head + "2001-01-02,1\n2001-01-01,0\n", "t.csv:4: 2001-01-01 is repeated from line 2"},
           {head + "2001-02-30,1\n", "t.csv:3: '2001-02-30' is no real date"},
           {head + "someday,1\n", "t.csv:3: 'someday' is no date"},
           {head + "a remark\n2001-01-02,1\n", "t.csv:3: 'a remark' is no date"},
           {head + ",1\n2001-01-02,1\n", "t.csv:3: the row has no date"},
           {"date,rain\nsomeday,1\n2001-01-02,1\n2001-01-03,1\n", "t.csv:2:"},
           {"2001-01-0x,1\n2001-01-02,1\n2001-01-03,1\n", "t.csv:1:"},
           {"date,rain\nsomeday,1\nanother,1\n", "t.csv:2: 'someday' is no date"},
           {head + "2001-01-02,0,5\n", "t.csv:3: has 3 cells where the table has 2"},
           {"date,rain\n2001-01-01,0,5\n2001-01-02,0,5\n", "t.csv:2: has 3 cells"},
           {head + "2001-01-02", "cut short"},
           {head + "2001-0", "t.csv:3"},
           {"date a b\n2001-01-01 1 2\n2001-01-02 1\n2001-01-03 1 2\n", "t.csv:3: has 2 cells"},
           {head + "2001-01-02,\"1,234\"\n",
            "t.csv:3: '1,234' may be a decimal or a number of thousands"},
           {"date,rain\n2001-01-01,1 mm\n2001-01-02,1 in\n", "t.csv:3: '1 in' is not in mm"},
           {"date,rr (0.1 mm)\n2001-01-01,1.5\n", "should count tenths"},
           {"date,rain_mm\n,in\n2001-01-01,1.5\n", "has inches under 'rain_mm'"},
           {"date,rain\n13/01/2001,1\n01/14/2001,1\n",
            "t.csv:3: '01/14/2001' is no real date with day and month"},
           {"date,rain\n2001-01-01,1\n2001-02-01,1\n2001-03-01,1\n", "one value a month"},
           {"year,month,rain\n2001,1,50\n2001,2,60\n", "totals of a month"},
           {"t,rain\n2001-01-01 01:00,1\n2001-01-01 02:00,1\n2001-01-01 03:00,1\n2001-01-01 "
            "03:07,1\n",
            "t.csv:5: 2001-01-01T03:07:00 is 7min after"},
           {"t,rain\n2001-01-01 00:01,1\n2001-01-01 00:02,1\n9001-01-01 00:03,1\n",
            "t.csv:4: with 9001-01-01"},
           {"t,rain\n2001-01-01 01:00Z,1\n2001-01-01 02:00,1\n",
            "t.csv:3: '2001-01-01 02:00' states no zone"},
           {"Date/Time (LST),rain\n2001-01-01 01:00,1\n2001-01-01 02:00,1\n", "set `timezone`"},
           {"date,a,a\n2001-01-01,1,2\n", "two columns named 'a'"},
           {"date,tmax\n2001-01-01,1\n", "no column of rain"},
           {"date,rain\n2001-01-01,\n", "only gaps"},
           {"date,rain\n", "no rows of data"},
           {"", "is empty"},
           {"\x01\x02\x03 noise", "is binary"},
           {"\x1F\x8B\x08", "damaged archive"},
           {"<!DOCTYPE html>", "web page"},
           {head + std::string(2000, '\n') + "\0\0\0"s, "t.csv:2003: holds binary data"},
           {std::string(200'000, ',') + "1\n", "limit of 100,000 columns"},
       }) {
    EXPECT_THAT(refusal(text), HasSubstr(expected));
  }
}

TEST_F(Gauges, AKeyThatIsWrongOrIdleIsRefused) {
  for (const auto& [keys, expected] :
       Cases{{"unit: mm", "did you mean 'units'?"},
             {"units: furlongs", "no unit of rain"},
             {"column: kow", "did you mean 'kew'?"},
             {"column: date", "part of the dates"},
             {"step: 1h", "can only sum"},
             {"timezone: Europe/Berlin", "rain.timezone has no effect"},
             {"variable: pr", "rain.variable has no effect"},
             {"date_order: dmy", "rain.date_order has no effect"}}) {
    EXPECT_THAT(refusal("date,kew\n2001-01-01,0\n2001-01-02,1\n", keys), HasSubstr(expected));
  }
  for (const char* zone : {"Europe/Atlantis", "CET", "/etc/localtime", "Europe/../UTC"}) {
    EXPECT_THAT(refusal("t,kew\n2001-01-01 01:00,0\n2001-01-01 02:00,1\n",
                        fmt::format("timezone: {}", zone)),
                HasSubstr("no known zone"));
  }
  EXPECT_THAT(input_error([&] { read_input("absent.csv", read_gauges); }),
              HasSubstr("test.yaml:1: rain names absent.csv, which does not exist"));
  EXPECT_THAT(input_error([&] { read_input("'*.none'", read_gauges); }),
              HasSubstr("matches no file"));
  EXPECT_THAT(input_error([&] { read_input(".", read_gauges); }), HasSubstr("is a folder"));
}

TEST_F(Gauges, AFilePastTheLimitIsRefusedUnread) {
  std::filesystem::resize_file(folder_.write("big.csv", std::string(2000, 'a')), 2'000'000'001);
  EXPECT_THAT(input_error([&] { read_input("big.csv", read_gauges); }), HasSubstr("limit of 2 GB"));
}

TEST_F(Gauges, AColumnLeftOutByItsNameIsPointedOut) {
  EXPECT_THAT(gauges("date,Regen,Zwiesel\n2001-01-01,0,0\n2001-01-02,1.5,2.5\n").names(),
              ElementsAre("Regen"));
  EXPECT_THAT(warned(), HasSubstr("not Zwiesel"));
  EXPECT_THAT(gauges("date,Lander,Wind River\n2001-01-01,0,0\n2001-01-02,1.5,2.5\n").names(),
              ElementsAre("Lander"));
  EXPECT_THAT(warned(), HasSubstr("not Wind River"));
}

}  // namespace
}  // namespace ombros::test
