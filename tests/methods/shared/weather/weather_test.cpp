#include <algorithm>
#include <map>
#include <numbers>

#include "core/random.hpp"
#include "methods/shared/weather/evaporation.hpp"
#include "methods/shared/weather/weather_generator.hpp"
#include "statistics/sample.hpp"
#include "support/support.hpp"

namespace ombros {
namespace {

using testing::Contains;
using testing::HasSubstr;

constexpr int64_t kRecordDays = 10957;
constexpr int64_t kMemberDays = 73048;
constexpr double kPersistence = 0.75;
constexpr double kWetCooling = 2;

double summer(int64_t day) {
  return -std::cos(2 * std::numbers::pi * static_cast<double>(day) / 365.2425);
}

Daily made_up_rain(int64_t days, uint64_t seed) {
  Random random(seed, "rain");
  Daily rain_mm{0, std::vector<float>(days)};
  bool is_wet = false;
  for (float& mm : rain_mm.values) {
    is_wet = random.uniform() < (is_wet ? 0.6 : 0.25);
    mm = is_wet ? static_cast<float>(1 + 4 * random.exponential()) : 0;
  }
  return rain_mm;
}

/// tmax is a season, an autoregression of sd 3, and kWetCooling less in rain.
SeriesTable made_up_weather(const Daily& rain_mm) {
  Random random(1, "weather");
  SeriesTable table{{0, kDay, rain_mm.days()}, {{kTmin}, {kTmax}, {kPet}, {"humidity"}}};
  double anomaly = 0;
  for (int64_t t = 0; t < rain_mm.days(); ++t) {
    anomaly =
        kPersistence * anomaly + 3 * std::sqrt(1 - kPersistence * kPersistence) * random.normal();
    const double wet = rain_mm.values[t] > 0 ? 1 : 0;
    const double tmax = 14 + 9 * summer(t) + anomaly - kWetCooling * wet;
    const std::array values{tmax - (6 - 3 * wet) * random.exponential(), tmax,
                            std::max(0.0, 1.5 + 1.5 * summer(t) + 0.1 * anomaly - 0.5 * wet),
                            std::min(100.0, 80 + 15 * wet + 8 * random.normal())};
    for (size_t c = 0; c < values.size(); ++c)
      table.columns[c].values.push_back(static_cast<float>(values[c]));
  }
  return table;
}

class Columns final : public Sink {
 public:
  Columns() : Sink(Stations(1)) {}
  void write(Block block) override {
    std::vector<double>& column = by_variable_[block.variable];
    column.resize(kMemberDays, kUnknown);
    std::ranges::copy(std::get<std::vector<float>>(block.values), column.begin() + block.start[0]);
  }
  [[nodiscard]] const std::vector<double>& operator[](const std::string& name) const {
    return by_variable_.at(WeatherColumn::named(name).variable());
  }

 private:
  std::map<std::string, std::vector<double>> by_variable_;
};

class Weather : public testing::Test {
 protected:
  [[nodiscard]] WeatherPlan plan(std::optional<double> latitude_deg = {},
                                 const std::optional<ChangeFactors>& changes = {}) {
    experiment_.inputs["weather"] = {"weather.csv", record_};
    return WeatherPlan::of(experiment_, {0, kDay, kMemberDays}, latitude_deg, changes, warnings_)
        .value();
  }

  /// One member, in runs of so many days.
  void simulate(const WeatherPlan& plan, Columns& sink, int64_t run_days = kMemberDays,
                const SeriesTable& given = {}) const {
    const WeatherGenerator generator(experiment_, plan, observed_mm_, given);
    for (int64_t first = 0; first < kMemberDays; first += run_days) {
      generator.write(
          0, {first, std::min(run_days, kMemberDays - first)},
          [&](const TimeAxis::Slice& days) {
            const auto part = std::span(member_mm_.values).subspan(days.first, days.count);
            return std::vector(part.begin(), part.end());
          },
          sink);
    }
  }

  Daily observed_mm_ = made_up_rain(kRecordDays, 1);
  Daily member_mm_ = made_up_rain(kMemberDays, 2);
  SeriesTable record_ = made_up_weather(observed_mm_);
  Experiment experiment_;
  Warnings warnings_;
};

// The tolerances are four standard errors of the record's 30 years, which outweigh the member's.
TEST_F(Weather, RecoversAKnownClimateAndItsLinkToTheRain) {
  Columns made;
  simulate(plan(), made);
  std::vector<double> anomalies;
  std::array<std::vector<double>, 2> by_wetness;
  for (int64_t t = 0; t < kMemberDays; ++t) {
    const bool is_wet = member_mm_.values[t] > 0;
    by_wetness[is_wet ? 1 : 0].push_back(made[kTmax][t] - 14 - 9 * summer(t));
    anomalies.push_back(by_wetness[is_wet ? 1 : 0].back() + (is_wet ? kWetCooling : 0));
  }
  EXPECT_NEAR(mean(anomalies), 0, 4 * 3 * std::sqrt(7.0 / kRecordDays));
  EXPECT_NEAR(std::sqrt(variance(anomalies)), 3, 4 * 3 * std::sqrt(1.8 / kRecordDays));
  EXPECT_NEAR(correlation(anomalies, std::span(anomalies).subspan(1)), kPersistence,
              4 * std::sqrt(0.44 / kRecordDays));
  EXPECT_NEAR(mean(by_wetness[0]) - mean(by_wetness[1]), kWetCooling, 0.3);
}

TEST_F(Weather, KeepsItsColumnsInOrderAndInBounds) {
  Columns made;
  simulate(plan(), made);
  for (int64_t t = 0; t < kMemberDays; ++t) {
    ASSERT_LE(made[kTmin][t], made[kTmax][t]);
    ASSERT_NEAR(made[kTemperature][t], (made[kTmin][t] + made[kTmax][t]) / 2, 1e-4);
    ASSERT_GE(made[kPet][t], 0);
    ASSERT_LE(made["humidity"][t], 100);
  }
  EXPECT_NEAR(
      correlation(made[kTmin], made[kTmax]),
      correlation(to_doubles(record_.columns[0].values), to_doubles(record_.columns[1].values)),
      0.02);
}

TEST_F(Weather, RunsOfDaysJoinAsIfTheyWereOne) {
  Columns whole;
  Columns pieces;
  simulate(plan(), whole);
  simulate(plan(), pieces, 3000);
  for (int64_t t = 0; t < kMemberDays; ++t)
    ASSERT_NEAR(pieces[kTmax][t], whole[kTmax][t], 0.1) << t;
}

TEST_F(Weather, MovesByTheFactorsAndKeepsWhatIsGiven) {
  ChangeFactors changes;
  changes[0] = {.temperature_k = 3, .pet = 1.25};
  Columns today;
  Columns changed;
  simulate(plan(), today, kMemberDays, record_);
  simulate(plan({}, changes), changed, kMemberDays, record_);
  for (int64_t t = 0; t < kMemberDays; ++t) {
    const MonthChange& change = changes[month_of_day(t)];
    ASSERT_NEAR(changed[kTmin][t], today[kTmin][t] + change.temperature_k, 1e-4);
    ASSERT_NEAR(changed[kPet][t], today[kPet][t] * change.pet, 1e-5);
  }
  EXPECT_TRUE(
      std::ranges::equal(record_.columns[1].values, std::span(today[kTmax]).first(kRecordDays)));
}

TEST_F(Weather, WorksOutEvaporationAndSaysSo) {
  // Example 8 of FAO Irrigation and Drainage Paper 56: 3 September at 20 degrees south.
  EXPECT_NEAR(extraterrestrial_radiation_mj_m2(245, -20), 32.2, 0.1);
  EXPECT_EQ(extraterrestrial_radiation_mj_m2(0, 85), 0);
  record_.columns.resize(2);
  EXPECT_EQ(plan().layout.find(kPet), nullptr);
  EXPECT_THAT(warnings_.texts(), Contains(HasSubstr("latitude: 52")));
  Columns made;
  simulate(plan(50), made);
  EXPECT_THAT(warnings_.texts(), Contains(HasSubstr("Oudin")));
  EXPECT_NEAR(
      made[kPet][180],
      extraterrestrial_radiation_mj_m2(180, 50) / 2.45 * (made[kTemperature][180] + 5) / 100, 1e-4);
}

TEST_F(Weather, LearnsFromOneYearWithGapsButNotFromLess) {
  record_ = record_.on({400 * kDay, kDay, 380});
  std::fill_n(record_.columns[0].values.begin() + 50, 9, kMissing);
  record_.columns.push_back({"constant", std::vector<float>(380, 7)});
  Columns made;
  simulate(plan(), made);
  EXPECT_NEAR(mean(made[kTmax]), mean(to_doubles(record_.columns[1].values)), 1);
  EXPECT_TRUE(std::ranges::all_of(made[kTmax], [](double c) { return std::abs(c - 14) < 30; }));
  EXPECT_THAT(made["constant"], testing::Each(7));

  record_ = record_.on({400 * kDay, kDay, 200});
  EXPECT_THAT(test::input_error([&] { simulate(plan(), made); }), HasSubstr("on only 191 days"));
}

}  // namespace
}  // namespace ombros
