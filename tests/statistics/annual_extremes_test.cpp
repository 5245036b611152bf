#include "statistics/annual_extremes.hpp"

#include <cmath>

#include "core/random.hpp"
#include "support/support.hpp"

namespace ombros {
namespace {

using Kind = AnnualExtremes::Kind;

/// The extreme among the windows whose last step starts within `year`, one by one.
float plain_extreme(const TimeAxis& time, const std::vector<float>& rain, int64_t site,
                    int64_t window, const Span& year, Kind kind) {
  float best = kMissing;
  for (int64_t first = 0, last = window - 1; last < time.count; ++first, ++last) {
    const bool is_inside = year.start <= time.start_of(last) && time.start_of(last) < year.end;
    if (!is_inside || time.end_of(last) - time.start_of(first) != window * time.step) continue;
    float sum = 0;
    for (int64_t step = first; step <= last; ++step) sum += rain[2 * step + site];
    best = kind == Kind::maxima ? std::fmax(best, sum) : std::fmin(best, sum);
  }
  return best;
}

void expect_plain_extremes(uint64_t seed) {
  Random random(seed, "extremes");
  const Kind kind = seed % 2 == 0 ? Kind::maxima : Kind::minima;
  const int month = 1 + static_cast<int>(random.below(12));
  std::vector<Seconds> starts{test::at("1999-05-03T09:00")};
  while (starts.size() < 1200) {
    starts.push_back(starts.back() + (seed % 4 < 2 && random.below(150) == 0 ? 9 : 1) * kDay);
  }
  const TimeAxis time = TimeAxis::from_starts(starts, kDay);
  std::vector<float> rain(2 * time.count);
  for (float& depth : rain) {
    depth = random.below(200) == 0 ? kMissing : static_cast<float>(random.below(100));
  }
  const std::vector<int64_t> windows{1, 8, 90};
  AnnualExtremes extremes(time, 2, windows, kind, month);
  for (std::span<const float> rest = rain; !rest.empty();) {
    const size_t values = std::min<size_t>(rest.size(), 2 + 2 * random.below(500));
    extremes.add(rest.first(values));
    rest = rest.subspan(values);
  }
  for (size_t i = 0; i < extremes.years().size(); ++i) {
    const int64_t year = extremes.years()[i];
    const Span span{start_of({year, month, 1}), start_of({year + 1, month, 1})};
    for (size_t w = 0; w < windows.size(); ++w) {
      EXPECT_THAT(extremes.at(i, 1, w).depth_mm, testing::NanSensitiveFloatEq(plain_extreme(
                                                     time, rain, 1, windows[w], span, kind)))
          << seed;
    }
  }
}

TEST(AnnualExtremes, EqualPlainSlidingSums) {
  for (uint64_t seed = 0; seed < 20; ++seed) expect_plain_extremes(seed);
}

TEST(AnnualExtremes, LeaveOutYearsWithLittleCoverage) {
  AnnualExtremes extremes({test::at("2003-12-31"), kDay, 367}, 1, {2});
  std::vector<float> rain(367, 1);
  rain[100] = 5;
  extremes.add(rain);
  EXPECT_THAT(extremes.depths_mm(0, 0, 1), testing::ElementsAre(testing::IsNan(), 6));
  EXPECT_FLOAT_EQ(extremes.at(0, 0, 0).coverage, 1.0F / 365);
  EXPECT_EQ(extremes.at(1, 0, 0).end, test::at("2003-12-31") + 101 * kDay);
}

TEST(ReturnLevel, IsExactOnAGumbelLineAndUnknownBeyondIt) {
  std::vector<double> maxima;
  for (int rank = 1; rank <= 50; ++rank) {
    maxima.push_back(30 - 10 * std::log(-std::log((rank - 0.44) / 50.12)));
  }
  EXPECT_NEAR(return_level(maxima, 10), 52.5037, 1e-4);
  EXPECT_TRUE(std::isnan(return_level(maxima, 100)));
}

}  // namespace
}  // namespace ombros
