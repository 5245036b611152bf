#include "reading.hpp"

namespace ombros::test {
namespace {

using testing::HasSubstr;
using Providers = Reading;

struct Sample {
  std::string file;
  std::string format;
  std::string gauge;
  std::string warning;
  std::string keys;
};

TEST_F(Providers, EachLayoutGivesTheSameFiveDays) {
  for (const Sample& sample : std::vector<Sample>{
           {"ghcn.dly", "GHCN-Daily", "ZZX00000001", "doubtful"},
           {"ghcn-by-station.csv", "GHCN-Daily, by station", "ZZX00000001", "doubtful"},
           {"noaa-cdo.csv", "Climate Data Online", "ZZX00000001", "", "units: mm"},
           {"dwd.txt", "DWD", "99999"},
           {"knmi-weather.txt", "KNMI weather station", "999"},
           {"knmi-rain.txt", "KNMI rain station", "999"},
           {"meteoswiss.csv", "MeteoSwiss", "SYN"},
           {"meteoswiss-open.csv", "MeteoSwiss", "SYN"},
           {"canada-old.csv", "Environment Canada", "9999999", "several days"},
           {"canada-new.csv", "Environment Canada", "9999999", "several days"},
           {"midas.csv", "MIDAS", "999999", "several days"},
           {"ana.csv", "ANA Hidroweb", "09999999", "several days"},
           {"ecad.txt", "ECA&D", "99999", "doubtful"},
           {"bom.csv", "Bureau of Meteorology", "099999", "several days"}}) {
    SCOPED_TRACE(sample.file);
    const SeriesTable table =
        read_input(fmt::format("{{path: '{}/{}', {}}}", SAMPLES, sample.file, sample.keys),
                   [&](Source& source) {
                     SeriesTable read = read_gauges(source);
                     EXPECT_THAT(source.notes(), testing::Contains(HasSubstr(sample.format)));
                     return read;
                   });
    ASSERT_THAT(table.names(), testing::ElementsAre(sample.gauge));
    // What follows the five days is flagged or summed, and must be gaps.
    EXPECT_THAT(table.on({at("2001-01-29"), kDay, 9}).columns[0].values,
                holds({kGap, 0, 12.7F, 0, kGap, 2.5, kGap, kGap, kGap}));
    EXPECT_EQ(warned().empty(), sample.warning.empty()) << warned();
    EXPECT_THAT(warned(), HasSubstr(sample.warning));
  }
}

TEST_F(Providers, AnUnstatedUnitOrASecondGaugeIsNeverGuessed) {
  EXPECT_THAT(refusal("STATION,DATE,PRCP\nZZ1,2001-01-01,0.45\n"),
              HasSubstr("the decimals suggest inches"));
  const std::string two = "ob_date,id,ob_day_cnt,prcp_amt\n2001-01-01,7,1,1\n2001-01-01,8,1,2\n";
  EXPECT_THAT(gauges(two).names(), testing::ElementsAre("7", "8"));
  EXPECT_THAT(warned(), HasSubstr("choose one with `gauge`"));
  EXPECT_THAT(rain(two, "gauge: 8"), holds({2}));
  EXPECT_THAT(refusal(two, "gauge: 9"), HasSubstr("names '9', which is not in t.csv"));
}

TEST_F(Providers, HourlyFilesKeepOnlyHours) {
  const SeriesTable dwd = gauges(
      "STATIONS_ID;MESS_DATUM;QN_8;  R1;RS_IND;eor\n9;2001010101;3; "
      "0.4;1;eor\n9;2001010102;3;-999;1;eor\n");
  EXPECT_EQ(dwd.time, (TimeAxis{at("2001-01-01"), kHour, 2}));
  EXPECT_THAT(rain("ob_end_time,id,ob_hour_count,prcp_amt\n2001-01-01 08:00,7,1,1\n2001-01-01 "
                   "09:00,7,12,30\n2001-01-01 09:00,7,1,2\n"),
              holds({1, 2}));
}

TEST_F(Providers, ACutGhcnLineIsRefused) {
  const std::string whole = SourceFile{SAMPLES "/ghcn.dly"}.head(5000);
  EXPECT_THAT(refusal(whole.substr(0, 700)), HasSubstr("t.csv:3: is cut short"));
}

}  // namespace
}  // namespace ombros::test
