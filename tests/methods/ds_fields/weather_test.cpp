// Whole runs in which season, weather and weather type choose the images.

#include <numbers>

#include "samples.hpp"
#include "statistics/sample.hpp"
#include "support/support.hpp"

namespace ombros::ds_fields {
namespace {

using samples::refusal;
using samples::run;
using testing::AllOf;
using testing::Contains;
using testing::Each;
using testing::HasSubstr;

const Grid kTinyGrid = samples::grid(4, 5);
constexpr int64_t kDays = 6 * 365;

/// A climate in which it rains while the slowly changing pressure is low, most in winter.
struct Climate {
  Climate() {
    Random random(1, "climate");
    double anomaly = 0;
    for (int64_t day = 0; day < kDays; ++day) {
      anomaly = 0.9 * anomaly + 0.436 * random.normal();
      pressure.push_back(static_cast<float>(1015 + 8 * anomaly));
      const double winter = std::cos(2 * std::numbers::pi * static_cast<double>(day) / 365.25);
      peak_mm.push_back(anomaly < -0.2 ? -anomaly * (6 + 4 * winter) + 1 : 0);
    }
  }
  std::vector<float> pressure;
  std::vector<double> peak_mm;
};
const Climate kClimate;

std::vector<float> rain_of(int64_t day) {
  Random random(1, "rain", day);
  return samples::showers(kTinyGrid, kClimate.peak_mm[day], random);
}

Experiment by_weather(const std::string& options = "") {
  static const Input rain = samples::stack(kTinyGrid, samples::days(kDays), rain_of);
  Experiment made = samples::experiment(rain, options);
  made.inputs["weather"] = samples::table(samples::days(kDays), {{"pressure", kClimate.pressure}});
  return made;
}

std::vector<double> observed_means(const MemoryEnsemble& made) {
  return to_doubles(made.layout.groups.at("observed").at("areal_mean").as<float>());
}

double lag_one(const std::vector<double>& series) {
  return correlation(std::span(series).subspan(1), std::span(series).first(series.size() - 1));
}

double winter_share(const std::vector<double>& series) {
  double winter = 0;
  double all = 0;
  for (size_t day = 0; day < series.size(); ++day) {
    all += series[day];
    if (std::cos(2 * std::numbers::pi * static_cast<double>(day) / 365.25) > 0)
      winter += series[day];
  }
  return winter / all;
}

void give_scenario(Experiment& experiment, std::vector<Series> columns) {
  const auto count = std::ssize(columns.front().values);
  experiment.inputs["scenario"] =
      samples::table({test::at("2050-01-01"), kDay, count}, std::move(columns));
}

TEST(Weather, IsSimulatedWithItsSeasonsAndSpellsWhenThereIsNoScenario) {
  for (const bool with_table : {true, false}) {
    Experiment experiment = by_weather();
    if (!with_table) experiment.inputs.erase("weather");
    samples::set_period(experiment, "2101-01-01", 10000);  // more than two stretches
    const MemoryEnsemble made = run(experiment);
    const std::vector<double> simulated = samples::field_means(made.rain_mm(), kTinyGrid);
    EXPECT_NEAR(mean(simulated) / mean(observed_means(made)), 1, 0.15);
    EXPECT_NEAR(lag_one(simulated), lag_one(observed_means(made)), 0.15);
    EXPECT_NEAR(winter_share(simulated), winter_share(observed_means(made)), 0.08);
  }
}

TEST(Weather, OfAMemberIsTheSameWhenItIsMadeAlone) {
  Experiment experiment = by_weather();
  samples::set_period(experiment, "2031-01-01", 60);
  experiment.realizations = 20;  // more than the cache of stretches holds
  const MemoryEnsemble all = run(experiment);
  experiment.first_realization = 7;
  experiment.realizations = 1;
  EXPECT_EQ(run(experiment, 2).rain_mm(), all.member_mm(7));
  EXPECT_NE(all.member_mm(6), all.member_mm(7));
}

TEST(Hindcast, TakesTheRecordsTypesAndOnlyTrainingImages) {
  for (const char* options : {"", "preset: paper"}) {
    Experiment experiment = by_weather(options);
    experiment.inputs["scenario"] = {"record", Keyword{}};
    experiment.training.end = test::at("2006-01-01");
    samples::set_period(experiment, "2006-01-01", 360);
    const MemoryEnsemble made = run(experiment);
    constexpr int kFirst = 1826;
    const auto& types = made.layout.groups.at("observed").at("weather_type").as<int32_t>();
    const auto& guides = made.written.at("guide_step").as<int32_t>();
    for (int day = 0; day < 360; ++day) {
      ASSERT_EQ(made.written.at("weather_type").as<int32_t>()[day], types[kFirst + day]);
      ASSERT_EQ(types[guides[day]], types[kFirst + day]);
      ASSERT_LT(guides[day], kFirst);
    }
    const std::vector<double> observed = observed_means(made);
    EXPECT_GT(correlation(samples::field_means(made.rain_mm(), kTinyGrid),
                          std::span(observed).subspan(kFirst, 360)),
              0.85);
  }
}

TEST(Scenario, WithoutTypesMakesItRainWhenThePressureIsLow) {
  Experiment experiment = by_weather();
  std::vector<float> pressure(120, 1024);
  std::fill_n(pressure.begin(), 60, 1006);
  pressure[10] = pressure[20] = 900;
  pressure[30] = kMissing;
  give_scenario(experiment, {{"pressure", pressure}});
  const MemoryEnsemble made = run(experiment);
  EXPECT_EQ(made.layout.time, (TimeAxis{test::at("2050-01-01"), kDay, 120}));
  const std::vector<double> means = samples::field_means(made.rain_mm(), kTinyGrid);
  EXPECT_GT(mean(std::span(means).first(50)), 3);
  EXPECT_LT(mean(std::span(means).last(50)), 0.3);
  EXPECT_THAT(made.warnings, Contains(AllOf(HasSubstr("on 2 days"), HasSubstr("pressure ("))));
}

TEST(Scenario, NamesDerivedTypesByWordOrNumber) {
  for (const Series& types :
       {Series{"weather_type", {0, 5, 0, 2}},
        Series{"weather_type", {1, 0, 1, 2}, {"strong_nw", "dry", "weak_se"}}}) {
    Experiment experiment = by_weather();
    give_scenario(experiment, {types});
    const MemoryEnsemble made = run(experiment);
    EXPECT_THAT(made.written.at("weather_type").as<int32_t>(), testing::ElementsAre(0, 5, 0, 2));
    const std::vector<double> means = samples::field_means(made.rain_mm(), kTinyGrid);
    EXPECT_LE(means[0], 0.2);
    EXPECT_GT(means[1], means[3]);
  }
}

Experiment with_own_types() {
  Series types{"weather_type", {}, {"ridge", "trough", "never"}};
  for (const double peak : kClimate.peak_mm) types.values.push_back(peak > 0 ? 1 : 0);
  Experiment experiment = by_weather();
  experiment.inputs["weather"] = samples::table(samples::days(kDays), {types});
  return experiment;
}

TEST(Scenario, FollowsTheUsersOwnTypes) {
  Experiment experiment = with_own_types();
  give_scenario(experiment, {{"weather_type", {0, 1, 1, 0, 2}, {"trough", "ridge", "never"}}});
  const MemoryEnsemble made = run(experiment);
  const std::vector<double> means = samples::field_means(made.rain_mm(), kTinyGrid);
  EXPECT_THAT(means, testing::ElementsAre(testing::Gt(0), 0, 0, testing::Gt(0), testing::Ge(0)));
  EXPECT_THAT(made.warnings, Contains(HasSubstr("weather type never, so on 1 day")));
}

TEST(KnownRain, SetsTheWeatherTypeThatNoScenarioGives) {
  Experiment experiment = by_weather();
  experiment.realizations = 10;
  samples::set_period(experiment, "2001-01-01", 2);
  experiment.inputs["known"] = samples::stack(kTinyGrid, samples::days(2), [](int64_t day) {
    std::vector<float> field(20, kMissing);
    field[10] = field[16] = day == 0 ? 0 : 20;
    return field;
  });
  const MemoryEnsemble made = run(experiment);
  const std::vector<double> means = samples::field_means(made.rain_mm(), kTinyGrid);
  EXPECT_THAT(std::span(means).first(10), Each(testing::Le(0.2)));
  EXPECT_THAT(std::span(means).last(10), Each(testing::Gt(8)));
}

TEST(WeatherTypes, TakeTheUsersLineAndLimits) {
  Experiment experiment = by_weather("split_line: [2000, 0, 2000, 1], type_quantiles: [0.5]");
  experiment.realizations = 0;
  const MemoryEnsemble made = run(experiment);
  const Array& types = made.layout.groups.at("observed").at("weather_type");
  EXPECT_EQ(std::get<std::string>(types.attributes.at("flag_meanings")),
            "dry wet1_left wet1_right wet2_left wet2_right");
  for (int64_t day = 0; day < kDays; ++day) {
    const std::vector<float> field = rain_of(day);
    double west_less_east = 0;
    for (int cell = 0; cell < 20; ++cell) west_less_east += field[cell] / (cell % 5 < 2 ? 8 : -12);
    const int type = types.as<int32_t>()[day];
    ASSERT_TRUE(type == 0 || (type % 2 == 1) == (west_less_east > 0)) << day;
  }
  const auto& all = types.as<int32_t>();
  EXPECT_NEAR(std::ranges::count(all, 1), std::ranges::count(all, 3), 1);
}

TEST(Weather, NeedsNoConsecutiveDays) {
  std::vector<Seconds> starts;
  for (int64_t day = 0; day < kDays; day += 3)
    starts.push_back(samples::days(kDays).start_of(day) + 6 * kHour);
  Experiment experiment = by_weather();
  experiment.inputs["rain"] = samples::stack(kTinyGrid, TimeAxis::from_starts(starts, kDay),
                                             [](int64_t step) { return rain_of(3 * step); });
  experiment.inputs["scenario"] = {"record", Keyword{}};
  samples::set_period(experiment, "2002-01-01", 400);
  const MemoryEnsemble made = run(experiment);
  EXPECT_GT(correlation(samples::field_means(made.rain_mm(), kTinyGrid),
                        std::span(kClimate.peak_mm).subspan(365, 400)),
            0.6);
}

TEST(Weather, ThatCannotBeUsedIsRefusedWithTheCause) {
  Experiment winter_only = by_weather();
  winter_only.training.end = test::at("2001-03-01");
  samples::set_period(winter_only, "2030-01-01", 365);
  EXPECT_THAT(refusal(winter_only), HasSubstr("2030-03-19, a season with no training day"));

  const auto with_scenario = [](Experiment experiment, const Series& column) {
    give_scenario(experiment, {column});
    return refusal(experiment);
  };
  EXPECT_THAT(with_scenario(by_weather(), {"presure", {1000}}),
              HasSubstr("did you mean 'pressure'"));
  EXPECT_THAT(with_scenario(by_weather(), {"pressure", {0}, {"low"}}),
              HasSubstr("words such as 'low'"));
  EXPECT_THAT(with_scenario(by_weather(), {"weather_type", {7}}), HasSubstr("weather_type '7'"));
  EXPECT_THAT(with_scenario(with_own_types(), {"weather_type", {0}, {"trogh"}}),
              HasSubstr("did you mean 'trough'"));
  EXPECT_THAT(with_scenario(winter_only, {"pressure", {1000}}), HasSubstr("misses the period"));

  const auto with_weather = [](const TimeAxis& time, const Series& column) {
    Experiment experiment = by_weather();
    experiment.inputs["weather"] = samples::table(time, {column});
    return refusal(experiment);
  };
  EXPECT_THAT(with_weather({0, kDay, 1}, {"t", {1}}), HasSubstr("has no t on the training days"));
  EXPECT_THAT(with_weather({0, kHour, 1}, {"t", {1}}), HasSubstr("one row a day"));
  EXPECT_THAT(with_weather(samples::days(1), {"weather_type", {1.5}}), HasSubstr("whole numbers"));
  EXPECT_THAT(refusal(by_weather("split_line: [0, -5, 1, -5]")), HasSubstr("does not cross"));
  EXPECT_THAT(refusal(by_weather("type_quantiles: [0.9, 0.6]")), HasSubstr("must rise"));
  EXPECT_THAT(refusal(by_weather("columns: {presure: {radius: 2}}")), HasSubstr("'pressure'"));
  EXPECT_THAT(refusal(samples::experiment(samples::stack(kTinyGrid, {0, kHour, 2}, rain_of))),
              HasSubstr("step: 1d"));
}

}  // namespace
}  // namespace ombros::ds_fields
