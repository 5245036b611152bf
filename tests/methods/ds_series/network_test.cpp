#include <algorithm>

#include "methods/ds_series/neighbour_fill.hpp"
#include "samples.hpp"

namespace ombros::ds_series {
namespace {

using testing::Contains;
using testing::HasSubstr;

constexpr int kGauges = 5;

/// On a line, 10 km and 200 m of height apart, with a fifth more rain at each.
Stations line_of_gauges() {
  Stations stations;
  for (int g = 0; g < kGauges; ++g) {
    stations.push_back({"g" + std::to_string(g), 10000.0 * g, 0, 200.0 * g});
  }
  return stations;
}

SeriesTable made_up_network() {
  SeriesTable table = daily(made_up_rain());
  table.columns.clear();
  for (int g = 0; g < kGauges; ++g) {
    std::vector<float> rain_mm = made_up_rain(1, g, 0.12);
    for (float& mm : rain_mm) mm *= static_cast<float>(std::pow(1.2, g));
    table.columns.push_back({"g" + std::to_string(g), std::move(rain_mm)});
  }
  return table;
}

double wet_share(std::span<const double> rain_mm) {
  return static_cast<double>(
             std::ranges::count_if(rain_mm, [](double mm) { return mm >= 0.1999; })) /
         static_cast<double>(rain_mm.size());
}

TEST(NeighbourFill, KeepsMeanDryDaysAndCorrelationsWhereHalfARecordIsMissing) {
  const SeriesTable truth = made_up_network();
  std::vector<Daily> gauges;
  gauges.reserve(kGauges);
  for (const Series& column : truth.columns) gauges.push_back({0, column.values});
  for (const int g : {3, 4}) std::fill_n(gauges[g].values.begin(), kDays / 2, kMissing);
  for (Daily& gauge : gauges) gauge.values[6000] = kMissing;
  Random random(1, "test");
  NeighbourFill(gauges).fill(gauges, random);

  const auto half = [](const std::vector<float>& mm) {
    return to_doubles(std::span(mm).first(kDays / 2));
  };
  const std::vector<double> filled = half(gauges[4].values);
  const std::vector<double> hidden = half(truth.columns[4].values);
  // The scatter about the neighbours is 0.5 sd, in the truth, the donors and the draws alike.
  EXPECT_NEAR(mean(filled), mean(hidden),
              4 * 0.5 * std::sqrt(3 * variance(hidden) / (kDays / 2.0)));
  EXPECT_NEAR(wet_share(filled), wet_share(hidden), 0.025);
  for (const int other : {0, 3}) {
    EXPECT_NEAR(correlation(filled, half(gauges[other].values)),
                correlation(hidden, half(truth.columns[other].values)), 0.04);
  }
  EXPECT_TRUE(std::isnan(gauges[4].values[6000]));
}

TEST(Network, GaugesShareTheirSourceDayAndEachPassesItsRecord) {
  const SeriesTable record = made_up_network();
  const MemoryEnsemble copies = run(std::string("realizations: 1\n") + kQuick, {{"rain", record}});
  const auto& sources = copies.written.at("source_day").as<int32_t>();
  for (size_t i = 0; i < sources.size(); ++i) {
    ASSERT_EQ(sources[i], sources[i - i % kGauges]);
    ASSERT_EQ(copies.rain_mm()[i], record.columns[i % kGauges].values[sources[i]]);
  }
  const MemoryEnsemble long_run =
      run("realizations: 1\nperiod: {start: 2001-01-01, years: 500}\noptions: {calibrate: false}",
          {{"rain", record}});
  for (int g = 0; g < kGauges; ++g) {
    EXPECT_GT(std::ranges::max(member(long_run, 0, g)), std::ranges::max(record.columns[g].values));
  }
  EXPECT_NEAR(
      correlation(member(long_run, 0, 0), member(long_run, 0, 4)),
      correlation(to_doubles(record.columns[0].values), to_doubles(record.columns[4].values)),
      0.02);
}

TEST(Network, KnownValuesStayAndMembersFillTheRestDifferently) {
  const SeriesTable truth = made_up_network();
  SeriesTable holed = truth;
  std::fill_n(holed.columns[2].values.begin() + 1000, 2000, kMissing);
  for (Series& column : holed.columns) std::fill_n(column.values.begin() + 5000, 20, kMissing);
  const MemoryEnsemble filled =
      run(std::string("realizations: 2\n") + kQuick, {{"rain", holed}, {"known", holed}});
  const std::vector<float> rain_mm = filled.member_mm(0);
  for (size_t i = 0; i < rain_mm.size(); ++i) {
    const float given = holed.columns[i % kGauges].values[i / kGauges];
    ASSERT_EQ(filled.layout.root.at("known").as<int8_t>()[i], std::isnan(given) ? 0 : 1);
    ASSERT_TRUE(std::isnan(given) ? rain_mm[i] >= 0 : rain_mm[i] == given);
  }
  const std::vector<double> gauge = member(filled, 0, 2);
  EXPECT_GT(correlation(std::span(gauge).subspan(1000, 2000),
                        to_doubles(std::span(truth.columns[2].values).subspan(1000, 2000))),
            0.7);
  EXPECT_NE(gauge, member(filled, 1, 2));
}

TEST(Network, AWithheldGaugeIsInterpolatedWithElevationAndTeachesNothing) {
  SeriesTable record = made_up_network();
  const auto withholding = [&] {
    Experiment experiment = experiment_with(std::string("realizations: 1\n") + kQuick,
                                            {{"rain", record}, {"stations", line_of_gauges()}});
    experiment.withhold = {"g2"};
    return run_in_memory(entry(), experiment);
  };
  const MemoryEnsemble made = withholding();
  EXPECT_NEAR(mean(member(made, 0, 2)) / mean(member(made, 0, 0)), 1.44, 0.05);
  EXPECT_THAT(made.warnings, Contains(HasSubstr("smooths its extremes")));
  std::ranges::reverse(record.columns[2].values);
  EXPECT_EQ(withholding().rain_mm(), made.rain_mm());
}

TEST(Network, TargetsGridsAndCatchmentsAgreeWithTheGauges) {
  const std::string common = std::string("realizations: 1\nperiod: {years: 1}\n") + kQuick;
  const Inputs inputs{{"rain", made_up_network()}, {"stations", line_of_gauges()}};
  const auto with = [&](const Inputs& more, std::optional<Grid> grid) {
    Inputs all = inputs;
    all.insert(more.begin(), more.end());
    Experiment experiment = experiment_with(common, all);
    experiment.grid = grid;
    return run_in_memory(entry(), experiment);
  };
  const Grid grid{12500, 2500, 5000, 5000, 2, 1};
  const MemoryEnsemble gauges = with({}, {});
  const MemoryEnsemble targets =
      with({{"targets", Stations{{"beside", 10000, 0, 200}, {"cell", 12500, 2500}}}}, {});
  const MemoryEnsemble cells = with({}, grid);
  const MemoryEnsemble basin =
      with({{"catchments",
             Catchments{{"basin", {{{10000, 0}, {20000, 0}, {20000, 5000}, {10000, 5000}}}}}}},
           grid);
  EXPECT_THAT(member(targets, 0, 0),
              testing::Pointwise(testing::DoubleNear(0.01), member(gauges, 0, 1)));
  EXPECT_EQ(member(targets, 0, 1), member(cells, 0, 0));
  EXPECT_NEAR(mean(member(basin, 0)), mean(to_doubles(cells.rain_mm())), 1e-5);
  EXPECT_TRUE(basin.layout.traits.holds_catchment_means);
  EXPECT_TRUE(basin.layout.groups.contains("gauge_trial"));
}

TEST(Network, ASeasonThatNoGaugeSeesStaysMissing) {
  SeriesTable record = made_up_network();
  for (Series& column : record.columns) {
    for (int year = 0; year < kYears; ++year) {
      std::fill_n(column.values.begin() + std::llround(365.25 * year), 90, kMissing);
    }
  }
  const MemoryEnsemble made = run(std::string("realizations: 1\n") + kQuick, {{"rain", record}});
  EXPECT_TRUE(std::isnan(member(made, 0)[40]));
  EXPECT_GE(member(made, 0)[200], 0);
  EXPECT_THAT(made.warnings, Contains(HasSubstr("members are missing")));
}

TEST(Network, NamesTheGaugeThatItCannotUse) {
  SeriesTable record = made_up_network();
  const auto error = [&](const Inputs& inputs) {
    return test::input_error([&] { run("", inputs); });
  };
  EXPECT_THAT(error({{"rain", record}, {"known", daily(made_up_rain())}}),
              HasSubstr("'gauge', which inputs.rain lacks"));
  EXPECT_THAT(error({{"rain", record}, {"targets", line_of_gauges()}}),
              HasSubstr("inputs.stations is needed"));
  std::fill_n(record.columns[1].values.begin(), kDays - 100, kMissing);
  EXPECT_THAT(error({{"rain", record}}), HasSubstr("too short at g1"));
}

TEST(ChangedClimate, StatisticsMoveByTheFactorsAsked) {
  const std::string yaml =
      "realizations: 1\nperiod: {start: 2001-01-01, years: 1000}\noptions: {calibrate: false}";
  const NumberTable factors{{"month", {1, 4, 7, 10}},
                            {"mean", {1.2, 1, 0.8, 1}},
                            {"variance", {1.2, 1.3, 0.7, 1}},
                            {"dry", {0.7, 1, 1.5, 1}},
                            {"scale", {1, 1, 1, 0.6}}};
  const SeriesTable record = daily(made_up_rain());
  const std::vector<double> today = member(run(yaml, {{"rain", record}}), 0);
  const std::vector<double> changed =
      member(run(yaml, {{"rain", record}, {"change_factors", factors}}), 0);
  for (size_t row = 0; row < 4; ++row) {
    std::vector<double> before;
    std::vector<double> after;
    for (int64_t t = 0; t < std::ssize(today); ++t) {
      if (date_of(test::at("2001-01-01") + t * kDay).month != factors.at("month")[row]) continue;
      before.push_back(today[t]);
      after.push_back(changed[t]);
    }
    const auto dry_odds = [](std::span<const double> mm) { return 1 / wet_share(mm) - 1; };
    const double scale = factors.at("scale")[row];
    EXPECT_NEAR(mean(after) / mean(before) / scale / factors.at("mean")[row], 1, 0.02) << row;
    EXPECT_NEAR(variance(after) / variance(before) / (scale * scale) / factors.at("variance")[row],
                1, 0.05)
        << row;
    if (scale == 1) {
      EXPECT_NEAR(dry_odds(after) / dry_odds(before) / factors.at("dry")[row], 1, 0.05) << row;
    }
  }
  EXPECT_THAT(test::input_error([&] {
                run(yaml, {{"rain", record},
                           {"change_factors", NumberTable{{"month", {1}}, {"skewness", {2}}}}});
              }),
              HasSubstr("cannot do"));
}

}  // namespace
}  // namespace ombros::ds_series
