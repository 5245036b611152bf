#include "methods/shared/direct_sampling/series_sampler.hpp"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <algorithm>
#include <numeric>

#include "methods/in_memory.hpp"
#include "methods/shared/direct_sampling/informed_days.hpp"
#include "methods/shared/direct_sampling/season.hpp"

namespace ombros::direct_sampling {
namespace {

constexpr int kDays = 2200;
constexpr int64_t kFirstDay = 3000;

/// Persistent rain from 0 to 9 with a gap, its classes, and a smooth guide. The depths are not
/// whole, or rounding alone would decide between equal distances, and differently in the two scans.
SeriesSetup small_setup(double threshold, double scan_fraction) {
  Random random(1, "record");
  std::vector<float> rain(kDays);
  std::vector<float> classes(kDays);
  std::vector<float> guide(kDays);
  double state = 0;
  for (int t = 0; t < kDays; ++t) {
    state = 0.7 * state + 0.7 * random.normal();
    rain[t] = static_cast<float>(std::clamp(3 * state, 0.0, 9.0));
    classes[t] = std::min(std::round(rain[t]), 2.0F);
    guide[t] = static_cast<float>(std::sin(t / 130.0));
  }
  rain[0] = 9;
  std::fill_n(rain.begin() + 790, 12, kMissing);
  return {kFirstDay,
          {{rain, {20, 4, threshold}},
           {classes, {3, 2, 0.4}, true},
           {guide, {1, 1, 0.3}, false, false}},
          {{{1, 1, 0.05}, {1, 1, 0.05}}},
          scan_fraction};
}

/// The closest given values round a day, as (lag, value).
std::vector<std::pair<int, float>> plain_pattern(const Neighbourhood& reach,
                                                 const GivenSeries& given, int64_t day) {
  std::vector<std::pair<int, float>> pattern;
  for (int i = 0; i <= 2 * reach.radius && std::ssize(pattern) < reach.neighbours; ++i) {
    const int lag = i % 2 == 1 ? -(i + 1) / 2 : i / 2;
    const float value = given.values[day + lag - given.first_day];
    if (!std::isnan(value)) pattern.emplace_back(lag, value);
  }
  return pattern;
}

/// The paper's rule for one day, written plainly: each training day's largest distance /
/// threshold, raised to 1, or infinity.
std::vector<double> plain_scores(const SeriesSetup& setup, const SeriesTarget& target) {
  constexpr std::array kRanges{9.0, 1.0, 2.0};
  std::vector<double> scores(kDays, 1);
  for (size_t k = 0; k < setup.variables.size(); ++k) {
    const SeriesVariable& variable = setup.variables[k];
    const auto pattern = plain_pattern(variable.neighbourhood, target.given[k], target.first_day);
    const auto training = [&](int t) {
      return t >= 0 && t < kDays ? variable.training[t] : kUnknown;
    };
    for (int t = 0; t < kDays; ++t) {
      double sum = 0 * training(t);  // NaN in a gap
      for (const auto& [lag, value] : pattern) {
        sum += std::min(std::abs(training(t + lag) - value) / kRanges[k], 1.0);
      }
      const double score =
          sum / static_cast<double>(pattern.size()) / variable.neighbourhood.threshold;
      scores[t] = std::isnan(score) ? HUGE_VAL : std::max(scores[t], score);
    }
  }
  for (int t = 0; t < kDays; ++t) {
    for (const int wave : {0, 1}) {
      const double gap = season_wave(kFirstDay + t, wave) - season_wave(target.first_day, wave);
      scores[t] = std::max(scores[t], std::abs(gap) / setup.season[wave].threshold);
    }
  }
  return scores;
}

/// A scan in a fresh random order that stops at the first match, else keeps the first best.
int plain_scan(const std::vector<double>& scores, double scan_fraction, Random& random) {
  std::vector<int> order(kDays);
  std::iota(order.begin(), order.end(), 0);
  random.shuffle(std::span(order));
  int best = order[0];
  for (int i = 0; i < scan_fraction * kDays && scores[best] > 1; ++i) {
    if (scores[order[i]] < scores[best]) best = order[i];
  }
  return best;
}

struct LawCase {
  int day_of_year;
  double threshold;
  double scan_fraction;
  std::vector<float> rain_around;  ///< at the lags -2, -1, 1, 2
  bool has_match;
};

class Law : public testing::TestWithParam<LawCase> {};

TEST_P(Law, IsThatOfAPlainRandomScan) {
  const LawCase& one = GetParam();
  const SeriesSetup setup = small_setup(one.threshold, one.scan_fraction);
  std::vector<float> rain(41, kMissing);
  std::vector<float> classes(41, kMissing);
  for (int i = 0; i < 4; ++i) {
    const int at = 20 + (i < 2 ? i - 2 : i - 1);
    rain[at] = one.rain_around[i];
    classes[at] = std::min(rain[at], 2.0F);
  }
  const std::vector<float> guide(41, 0.3F);
  const int64_t day = 14610 + one.day_of_year;
  const SeriesTarget target{day, 1, {{day - 20, rain}, {day - 20, classes}, {day - 20, guide}}};
  const std::vector<double> scores = plain_scores(setup, target);
  ASSERT_EQ(std::ranges::min(scores) == 1, one.has_match);

  constexpr int kDraws = 1500;
  const SeriesSampler sampler(setup);
  LocalContext context;
  Random plain_random(2, "plain");
  std::vector<double> fast(kDays);
  std::vector<double> plain(kDays);
  for (int draw = 0; draw < kDraws; ++draw) {
    ++fast[sampler.simulate(target, Random(3, "fast", draw), context)[0]];
    ++plain[plain_scan(scores, one.scan_fraction, plain_random)];
  }
  double chi_square = 0;
  double bins = 0;
  for (int t = 0; t < kDays; ++t) {
    if (fast[t] + plain[t] == 0) continue;
    chi_square += std::pow(fast[t] - plain[t], 2) / (fast[t] + plain[t]);
    ++bins;
  }
  EXPECT_GE(bins, one.scan_fraction < 1 ? 5 : 1);
  EXPECT_LT(chi_square, bins + 4 * std::sqrt(2 * bins));
}

INSTANTIATE_TEST_SUITE_P(
    SeriesSampler, Law,
    testing::Values(LawCase{60, 0.13, 0.5, {0, 0, 0, 0}, true},     // many matches
                    LawCase{150, 0.13, 0.5, {0, 1, 2, 0}, true},    // few, so sometimes none is met
                    LawCase{0, 0.13, 0.2, {0, 0, 0, 1}, true},      // across the end of the year
                    LawCase{364, 0.031, 0.5, {9, 0, 7, 0}, false},  // the best is out of season
                    LawCase{140, 0.031, 0.1, {3, 4, 4, 5}, false},  // beside the gap
                    LawCase{250, 0.031, 1, {6, 1, 0, 5}, false}));

TEST(SeriesSampler, GivesTheSameOnEveryInstructionSet) {
  const SeriesSampler sampler(small_setup(0.05, 0.5));
  LocalContext context;
  const auto simulate = [&] { return sampler.simulate({0, 3000}, Random(4, "test"), context); };
  const std::vector<int32_t> usual = simulate();
  const auto targets = hwy::SupportedAndGeneratedTargets();
  ASSERT_GE(targets.size(), 2);
  for (const int64_t target : targets) {
    hwy::SetSupportedTargetsForTest(target);
    EXPECT_EQ(simulate(), usual) << hwy::TargetName(target);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(SeriesSampler, KeepsToTheSeasonAndOutOfGapsInAnyYear) {
  const SeriesSetup setup = small_setup(0.1, 0.5);
  const std::vector<float>& rain = setup.variables[0].training;
  const SeriesSampler sampler(setup);
  LocalContext context;
  constexpr int64_t kStart = 36'000'000;  // in the year 100,500
  const std::vector<int32_t> sources =
      sampler.simulate({kStart, 200000}, Random(5, "test"), context);
  double out_of_season = 0;
  for (int64_t t = 0; t < std::ssize(sources); ++t) {
    ASSERT_FALSE(std::isnan(rain.at(sources[t])));
    const double apart = season_phase(kStart + t) - season_phase(kFirstDay + sources[t]);
    out_of_season += std::abs(apart - std::round(apart)) > 0.06 ? 1 : 0;
  }
  EXPECT_LT(out_of_season / static_cast<double>(sources.size()), 0.01);
}

// A ramp has one right successor for each value, so days that ignored the fixed ones would jump.
TEST(SeriesSampler, CarriesOnFromFixedSources) {
  std::vector<float> saw(4000);
  for (size_t t = 0; t < saw.size(); ++t) saw[t] = static_cast<float>(t % 50);
  const std::vector<int32_t> fixed{1017, 1018};
  for (const int patch_days : {1, 4}) {
    const SeriesSampler sampler(
        {0, {{saw, {1500, 1, 0.001}}}, {{{1, 1, 1}, {1, 1, 1}}}, 1, {}, patch_days});
    LocalContext context;
    const std::vector<int32_t> sources =
        sampler.simulate({0, 300, {}, {{-1, fixed}}}, Random(6, "test"), context);
    EXPECT_EQ(sources[0], 1018);
    for (int64_t t = 0; t < std::ssize(sources); ++t)
      ASSERT_EQ(sources[t] % 50, (18 + t) % 50) << t;
  }
}

TEST(SeriesSampler, PatchesKeepOutOfGapsAndDoNotGrowIntoLongCopies) {
  SeriesSetup setup = small_setup(0.02, 1);
  setup.patch_days = 4;
  LocalContext context;
  const std::vector<int32_t> sources =
      SeriesSampler(setup).simulate({0, 20000}, Random(9, "test"), context);
  std::array<int, 9> runs{};
  for (size_t first = 0, end = 1; first < sources.size(); first = end++) {
    while (end < sources.size() && sources[end] == sources[end - 1] + 1) ++end;
    ++runs[std::min<size_t>(end - first, 8)];
  }
  EXPECT_GT(runs[4], 4950);
  EXPECT_EQ(runs[8], 0);
  for (const int32_t day : sources) ASSERT_FALSE(std::isnan(setup.variables[0].training.at(day)));
}

TEST(SeriesSampler, MeetsDaysInProportionToTheirWeights) {
  SeriesSetup setup{0, {{std::vector<float>(7305, 1), {0, 1, 1}}}, {{{1, 1, 0.05}, {1, 1, 0.05}}}};
  for (int t = 0; t < 7305; ++t) setup.weights.push_back(static_cast<float>(t % 3));
  LocalContext context;
  std::array<double, 3> counts{};
  for (const int32_t day : SeriesSampler(setup).simulate({0, 30000}, Random(7, "test"), context)) {
    ++counts[day % 3];
  }
  EXPECT_EQ(counts[0], 0);
  EXPECT_NEAR(counts[2] / 30000, 2.0 / 3, 4.5 * std::sqrt(2.0 / 9 / 30000));
}

TEST(InformedDays, FindsWhatAPlainSearchFinds) {
  Random random(8, "test");
  for (int trial = 0; trial < 2000; ++trial) {
    const auto radius = static_cast<int>(random.below(200));
    const auto most = static_cast<int>(1 + random.below(30));
    const auto length = static_cast<int32_t>(1 + random.below(5));
    const int64_t days = 2 * radius + length + random.below(70);
    const auto day = static_cast<int32_t>(radius + random.below(days - 2 * radius - length + 1));
    const Patch patch{day, length};
    const double density = std::pow(random.uniform(), 3);
    InformedDays informed;
    informed.reset(days);
    std::vector<int> expected;
    for (int64_t t = 0; t < days; ++t) {
      if (random.uniform() > density) continue;
      informed.add(t);
      if (t >= day - radius && t < day + length + radius)
        expected.push_back(static_cast<int>(t - day));
    }
    std::ranges::stable_sort(expected, {}, [&](int lag) { return patch.distance(lag); });
    expected.resize(std::min<size_t>(most, expected.size()));
    Lags lags;
    informed.find_closest(patch, radius, most, lags);
    ASSERT_EQ(std::vector(lags.values.begin(), lags.values.begin() + lags.count), expected);
  }
}

}  // namespace
}  // namespace ombros::direct_sampling
