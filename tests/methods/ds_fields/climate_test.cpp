// How much rain the fields have: the tail, change factors, persistence, and the weather with them.

#include "methods/ds_fields/field/mapping.hpp"
#include "methods/ds_fields/field/specks.hpp"
#include "samples.hpp"
#include "statistics/sample.hpp"
#include "support/support.hpp"

namespace ombros::ds_fields {
namespace {

const Grid kSmall = samples::grid(3, 3);
constexpr int64_t kRecordDays = 1461;

/// Four days in ten are wet, with exponential depths.
float record_mm(int64_t day) {
  Random random(3, "record", day);
  return random.uniform() < 0.4 ? static_cast<float>(0.5 + 6 * random.exponential()) : 0;
}

Experiment climate(const std::string& options, int64_t members,
                   const std::function<float(int64_t)>& depth_mm = record_mm) {
  const auto field = [&](int64_t day) {
    std::vector<float> cells(9);
    for (int cell = 0; cell < 9; ++cell) cells[cell] = depth_mm(day) * (0.8F + 0.05F * cell);
    return cells;
  };
  Experiment made = samples::experiment(samples::stack(kSmall, samples::days(kRecordDays), field),
                                        "images: 8, " + options);
  made.realizations = members;
  return made;
}

std::vector<double> areal_means(const MemoryEnsemble& made) {
  return samples::field_means(made.rain_mm(), kSmall);
}

double dry_odds(const std::vector<double>& means_mm) {
  const auto dry = std::ranges::count_if(means_mm, [](double mm) { return mm <= 0.2; });
  return static_cast<double>(dry) / static_cast<double>(std::ssize(means_mm) - dry);
}

TEST(ArealTail, PassesTheRecordAndKeepsTheMean) {
  float wettest_mm = 0;
  for (int64_t day = 0; day < kRecordDays; ++day) wettest_mm = std::max(wettest_mm, record_mm(day));
  const MemoryEnsemble capped = samples::run(climate("stationary: true, tail: record", 12));
  const MemoryEnsemble fitted = samples::run(climate("stationary: true", 12));
  EXPECT_TRUE(capped.layout.traits.is_capped_by_record);
  EXPECT_FALSE(fitted.layout.traits.is_capped_by_record);
  EXPECT_LE(std::ranges::max(areal_means(capped)), 1.02 * wettest_mm);
  EXPECT_GT(std::ranges::max(areal_means(fitted)), 1.1 * wettest_mm);
  EXPECT_NEAR(mean(areal_means(fitted)) / mean(areal_means(capped)), 1, 0.01);
}

// Both runs draw the same images, so the ratios have little sampling error.
TEST(ChangeFactors, MoveTheArealMeanAsAsked) {
  const std::vector<double> today = areal_means(samples::run(climate("tail: record", 4)));
  for (const double dry : {1.3, 0.7}) {
    Experiment experiment = climate("tail: record", 4);
    std::vector<double> months(12);
    std::iota(months.begin(), months.end(), 1);
    experiment.inputs["change_factors"].data = NumberTable{{"month", months},
                                                           {"mean", std::vector(12, 1.1)},
                                                           {"variance", std::vector(12, 1.4)},
                                                           {"dry", std::vector(12, dry)}};
    const MemoryEnsemble made = samples::run(experiment);
    EXPECT_TRUE(made.layout.traits.has_changed_climate);
    const std::vector<double> future = areal_means(made);
    EXPECT_NEAR(mean(future) / mean(today), 1.1, 0.03);
    EXPECT_NEAR(variance(future) / variance(today), 1.4, 0.1);
    EXPECT_NEAR(dry_odds(future) / dry_odds(today), dry, 0.07);
    samples::set_options(experiment, "stationary: true");
    EXPECT_THAT(samples::refusal(experiment), testing::HasSubstr("changes mean"));
  }
}

TEST(Stationary, WarnsOnlyOfARecordThatPersists) {
  const auto warnings = [](const std::function<float(int64_t)>& depth_mm) {
    Experiment experiment = climate("stationary: true", 1, depth_mm);
    samples::set_period(experiment, "2030-01-01", 2);
    return samples::run(experiment).warnings;
  };
  EXPECT_THAT(warnings(record_mm), testing::IsEmpty());
  EXPECT_THAT(warnings([](int64_t day) { return record_mm(day / 5); }),
              testing::Contains(testing::HasSubstr("rank correlation of 0.8")));
}

/// Wet days are 5 K colder.
Experiment with_weather(int64_t days) {
  Series temperature{kTemperature};
  Random random(4, "temperature");
  for (int64_t day = 0; day < days; ++day) {
    temperature.values.push_back(
        static_cast<float>(random.normal() + (record_mm(day) > 0 ? 5 : 10)));
  }
  Experiment experiment = climate("latitude: 50", 1);
  experiment.inputs["weather"] = samples::table(samples::days(days), {temperature});
  return experiment;
}

TEST(MemberWeather, FollowsTheMembersOwnRain) {
  const MemoryEnsemble made = samples::run(with_weather(kRecordDays));
  const std::vector<double> means_mm = areal_means(made);
  const auto& temperatures = made.written.at("weather/temperature").as<float>();
  std::array<std::vector<double>, 2> by_wetness;
  for (size_t day = 0; day < means_mm.size(); ++day) {
    by_wetness[means_mm[day] > 0.2 ? 1 : 0].push_back(temperatures[day]);
  }
  EXPECT_NEAR(mean(by_wetness[0]) - mean(by_wetness[1]), 5, 0.5);
  EXPECT_THAT(made.written.at("weather/pet").as<float>(), testing::Each(testing::Ge(0)));
}

TEST(MemberWeather, ThatIsTooShortStillChoosesImages) {
  const MemoryEnsemble made = samples::run(with_weather(120));
  EXPECT_THAT(made.layout.weather.columns, testing::IsEmpty());
  EXPECT_THAT(made.warnings, testing::Contains(testing::HasSubstr("members get none")));
}

TEST(Specks, AreRemovedWithoutChangingTheDistribution) {
  const Grid grid = samples::grid(12, 12);
  const Terrain terrain(grid, samples::all_cells(grid), {}, {});
  std::vector<float> field(144);
  for (int cell = 0; cell < 144; ++cell) field[cell] = std::max(0.0F, cell % 12 - 5.0F);
  const size_t none = find_specks(field, terrain, 0.2F).size();
  field[13] = field[26] = 3;  // one speck, across a corner
  field[109] = 1;
  field[70] = 0;  // a hole
  EXPECT_EQ(none, 0);
  EXPECT_EQ(find_specks(field, terrain, 0.2F).size(), 3);
  Target target = target_of(field, terrain, 0.2F);
  target.specks = 0;
  remove_specks(field, {}, target, terrain, 0.2F);
  EXPECT_THAT(find_specks(field, terrain, 0.2F), testing::IsEmpty());
  std::ranges::sort(field);
  EXPECT_EQ(field, target.sorted_mm);
}

}  // namespace
}  // namespace ombros::ds_fields
