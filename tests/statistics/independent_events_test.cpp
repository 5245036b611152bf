#include "statistics/independent_events.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

#include "core/random.hpp"
#include "statistics/gev.hpp"

namespace ombros {
namespace {

using EventKind = IndependentEvents::Kind;

/// The first steps of the events, straight from their definition.
std::vector<int64_t> plain_events(const std::vector<float>& depths, int64_t window, int64_t gap,
                                  double sign) {
  const int64_t last = std::ssize(depths) - window;
  const auto sum = [&](int64_t first, int64_t end) {
    return sign * std::accumulate(depths.begin() + first, depths.begin() + end, 0.0);
  };
  std::vector<int64_t> events;
  for (int64_t first = 0; first <= last; ++first) {
    const double own = sum(first, first + window);
    bool is_event = !std::isnan(own);
    for (int64_t rival = std::max<int64_t>(0, first - window - gap + 1);
         rival <= std::min(last, first + window + gap - 1); ++rival) {
      if (std::isnan(sum(std::min(rival, first), std::max(rival, first) + window))) continue;
      const double other = sum(rival, rival + window);
      if (other > own || (other == own && rival < first)) is_event = false;
    }
    if (is_event) events.push_back(first);
  }
  return events;
}

TEST(IndependentEvents, AgreeWithTheirDefinitionThroughTiesAndGaps) {
  Random random(1, "events");
  for (int trial = 0; trial < 400; ++trial) {
    std::vector<float> depths(random.below(200));
    for (float& depth : depths) {
      depth = random.below(60) == 0 ? kMissing : static_cast<float>(random.poisson(0.7));
    }
    const int64_t window = 1 + random.below(12);
    const int64_t gap = random.below(4);
    const bool are_storms = trial % 2 == 0;
    IndependentEvents events(window, are_storms ? EventKind::maxima : EventKind::minima, gap);
    events.add(depths);
    events.cut();
    std::vector<int64_t> found;
    for (const auto& event : events.take()) {
      const auto first = depths.begin() + event.first_step;
      ASSERT_EQ(event.depth_mm, std::accumulate(first, first + window, 0.0F));
      found.push_back(event.first_step);
    }
    ASSERT_EQ(found, plain_events(depths, window, gap, are_storms ? 1 : -1)) << trial;
  }
}

TEST(IndependentEvents, GiveTheLevelsOfTheAnnualMaxima) {
  constexpr int kYears = 20'000;
  constexpr int kStepsInAYear = 20;
  Random random(2, "events");
  IndependentEvents events(1, EventKind::maxima);
  for (int step = 0; step < kYears * kStepsInAYear; ++step) {
    events.add(static_cast<float>(random.exponential()));
  }
  std::vector<double> depths;
  for (const auto& event : events.take()) depths.push_back(event.depth_mm);
  std::ranges::sort(depths, std::greater());
  const double exact = -std::log(1 - std::pow(0.9, 1.0 / kStepsInAYear));
  EXPECT_NEAR(event_level(depths, kYears, storm_rate(10)), exact, 4 / std::sqrt(kYears / 10));
  EXPECT_NEAR(storm_return_period(storm_rate(10)), 10, 1e-12);
}

TEST(Gev, FindsItsOwnParametersAgain) {
  for (const double shape : {-0.2, 0.0, 0.2}) {
    const Gev truth{40, 10, shape};
    std::vector<double> maxima(20'000);
    for (int64_t i = 0; i < std::ssize(maxima); ++i) {
      maxima[i] = truth.at_gumbel_variate(gumbel_variate(plotting_position(i + 1, 20'000)));
    }
    const Gev fit = Gev::fit(maxima);
    EXPECT_NEAR(fit.location, 40, 0.02);
    EXPECT_NEAR(fit.scale, 10, 0.02);
    EXPECT_NEAR(fit.shape, shape, 0.002);
    EXPECT_NEAR(truth.with_shape(0.1).with_shape(shape).level(100), truth.level(100), 1e-6);
  }
  EXPECT_TRUE(std::isnan(Gev::fit(std::vector{0.0, 0.0, 0.0}).level(10)));
}

}  // namespace
}  // namespace ombros
