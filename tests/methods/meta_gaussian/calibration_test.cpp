#include "methods/meta_gaussian/fit/calibration.hpp"

#include <gtest/gtest.h>

#include "methods/in_memory.hpp"
#include "numerics/normal.hpp"
#include "plain_model.hpp"
#include "statistics/sample.hpp"

namespace ombros::meta_gaussian {
namespace {

using plain::kAppendixC;

Posterior calibrate(const Event& event, const Priors& priors, const SamplerOptions& options,
                    uint64_t seed = 1) {
  const Calibration calibration(event, priors, options, seed);
  LocalContext context;
  History history;
  while (const std::optional<Stage> stage = calibration.next(history)) {
    StageResults results{stage->name};
    for (int64_t i = 0; i < stage->items; ++i) results.items.push_back(stage->run(i, context));
    history.push_back(std::move(results));
  }
  return calibration.posterior(history);
}

class Recovery : public testing::TestWithParam<int> {};

// The paper's network for 120 steps, which keeps the full likelihood quick. Blocks of 0 steps stand
// for Vecchia's likelihood.
TEST_P(Recovery, FindsTheParametersOfAppendixC) {
  Random random(4, "test");
  Parameters truth = kAppendixC;
  truth.direction = 170;  // across the seam of the circle, and not its own mirror image
  const Event event = plain::draw_event(truth, plain::appendix_c_gauges(), 120, random);
  const bool is_full = GetParam() == 120;
  const Posterior posterior =
      calibrate(event, {event, Variant::c, false, {}},
                {.chains = 1,
                 .warmup = is_full ? 300 : 1000,
                 .draws = is_full ? 700 : 2000,
                 .thin = 1,
                 .block_steps = GetParam() > 0 ? std::optional(GetParam()) : std::nullopt});
  // Blocks shorter than the range in time repeat each other, so their posterior is too narrow.
  const double overlap = std::sqrt(std::max(1.0, GetParam() > 0 ? truth.d / (60 * GetParam()) : 1));
  for (const ParameterSpec& spec : kParameters) {
    std::vector<double> errors = posterior.values_of(spec);
    for (double& value : errors) {
      const double right = truth.*spec.member;
      value = spec.is_scale ? std::log(value / right) : std::remainder(value - right, 360);
    }
    const double spread = std::sqrt(variance(errors));
    EXPECT_LT(std::abs(mean(errors)), 3.5 * overlap * spread) << spec.name;
  }
  const Parameters low = posterior.quantiles(0.16);  // and the data have narrowed the prior
  const Parameters high = posterior.quantiles(0.84);
  EXPECT_LT(high.speed - low.speed, 1.4);
  EXPECT_LT(high.direction - low.direction, 24);
  EXPECT_LT(high.a2 - low.a2, 0.08);
}

INSTANTIATE_TEST_SUITE_P(Blocks, Recovery, testing::Values(0, 4, 40, 120));

// Talts et al. (2018): with the truth drawn from the prior, its rank in the posterior is uniform.
// With so few readings the prior matters, so a wrong Jacobian shows.
class Ranks : public testing::TestWithParam<bool> {};
INSTANTIATE_TEST_SUITE_P(ExactOrInBuckets, Ranks, testing::Bool());

TEST_P(Ranks, OfTheTruthAreUniform) {
  constexpr int kTrials = 100;
  // Draws that are alike push the ranks to the ends, and chains in buckets move slowly.
  const int64_t thin = GetParam() ? 60 : 12;
  const GivenBounds bounds{Bounds{-1, 0.3}, {{0.2, 2}}, {{0.4, 0.9}}, {{0.1, 0.6}},
                           {{500, 20000}},  {{0.2, 1}}, {{60, 3000}}, {{0.2, 1}},
                           {{0, 1}},        {{0, 15}},  {{-180, 180}}};
  std::array<std::vector<double>, kParameters.size()> ranks;
  for (int trial = 0; trial < kTrials; ++trial) {
    Random random(5, "test", trial);
    Parameters truth;
    for (size_t i = 0; i < kParameters.size(); ++i) {
      const auto [low, high] = *bounds[i];
      const bool is_log = kParameters[i].is_scale && kParameters[i].member != &Parameters::sigma;
      truth.*kParameters[i].member =
          is_log ? low * std::pow(high / low, random.uniform()) : random.uniform(low, high);
    }
    Event event = plain::draw_event(truth, {{0, 0}, {1000, 0}, {300, 800}}, 6, random);
    if (GetParam()) {
      event.trace_mm_h = 0.1;
      plain::pour_into_buckets(event, 1, random);
    }
    event.rates_mm_h[7] = kUnknown;
    if (event.wet_count() == 0) event.trace_mm_h = 0;  // there is no usual rate
    const Posterior posterior =
        calibrate(event, {event, Variant::c, false, bounds},
                  {.chains = 1, .warmup = 400, .draws = 50, .thin = thin}, trial);
    for (size_t i = 0; i < kParameters.size(); ++i) {
      double below = 0.5;
      for (double value : posterior.values_of(kParameters[i])) {
        if (kParameters[i].is_direction()) value = nearest_angle(value, 0);
        if (value < truth.*kParameters[i].member) ++below;
      }
      ranks[i].push_back(below / 51);
    }
  }
  for (size_t i = 0; i < kParameters.size(); ++i) {
    EXPECT_NEAR(mean(ranks[i]), 0.5, 3.5 / std::sqrt(12.0 * kTrials)) << kParameters[i].name;
    EXPECT_NEAR(variance(ranks[i]), 1.0 / 12, 3.5 / std::sqrt(180.0 * kTrials))
        << kParameters[i].name;
  }
}

// Without a reading the posterior is the prior, whatever stretching and shearing lie between.
TEST(Calibration, KeepsThePriorWhereNothingIsKnown) {
  const Event network{{{0, 0}, {1000, 0}}, 60, {1, 0, 2, 0}};
  for (const bool is_paper : {false, true}) {
    const Priors priors(network, Variant::c, is_paper, {});
    Random random(6, "test");
    std::vector<double> position = priors.dispersed_start(network, random);
    Posterior draws;
    for (size_t i = 0; i < 30000 * position.size(); ++i) {
      const size_t k = i % position.size();
      std::vector<double> next = position;
      next[k] += random.normal() *
                 (priors.coordinate_bounds(k).high - priors.coordinate_bounds(k).low) / 2;
      if (-random.exponential() < priors.log_density(next) - priors.log_density(position))
        position = next;
      if (k == 0) draws.draws.push_back(priors.parameters_at(position));
    }
    for (const size_t i : priors.free()) {
      const ParameterSpec& spec = kParameters[i];
      if (spec.is_direction()) continue;
      const auto [low, high] = priors.bounds(i);
      const bool is_log = !is_paper && spec.is_scale && spec.member != &Parameters::sigma;
      std::vector<double> shares = draws.values_of(spec);
      for (double& x : shares)
        x = is_log ? std::log(x / low) / std::log(high / low) : (x - low) / (high - low);
      const double size = diagnose_chains(shares, 1).ess_bulk;
      EXPECT_GT(size, 50) << spec.name;
      EXPECT_NEAR(mean(shares), 0.5, 4 / std::sqrt(12 * size)) << spec.name;
    }
  }
}

TEST(Calibration, RunsUntilItHasConvergedOrReachesTheCap) {
  Random random(7, "test");
  const Event event = plain::draw_event(kAppendixC, {{0, 0}, {0, 0}, {1500, 0}}, 60, random);
  const Priors priors(event, Variant::a, false, {});
  const Posterior posterior = calibrate(event, priors, {.block_steps = 5});
  EXPECT_LT(posterior.length(), SamplerOptions{}.max_draws);
  for (const size_t i : priors.free()) {
    EXPECT_LT(posterior.diagnose()[i].rhat, 1.01);
    EXPECT_GE(posterior.diagnose()[i].ess_bulk, 400);
  }
  const Posterior capped = calibrate(event, priors, {.max_draws = 30, .block_steps = 5});
  EXPECT_EQ(capped.length(), 30);
  EXPECT_EQ(unconverged(capped.diagnose(), priors.free()).size(), priors.free().size());
}

TEST(Priors, FollowTheNetworkTheStepAndTheTwins) {
  const Event small{{{0, 0}, {1000, 0}}, 60, std::vector<double>(80, 1.0)};
  const Event large{{{0, 0}, {0, 0}, {20000, 0}}, 600, std::vector<double>(120, 1.0)};
  const auto low = [](const Event& event, size_t i) {
    return Priors(event, Variant::c, false, {}).bounds(i).low;
  };
  EXPECT_EQ(low(large, 4), 20 * low(small, 4));  // c
  EXPECT_EQ(low(large, 6), 10 * low(small, 6));  // d
  EXPECT_EQ(low(small, 3), 0.15);                // sigma
  EXPECT_EQ(low(large, 3), 0.02);
  const Bounds threshold = Priors(small, Variant::c, true, {}).bounds(0);
  EXPECT_EQ(threshold.low, threshold.high);
  EXPECT_NEAR(threshold.low, normal_quantile(0.5 / 80), 1e-12);  // finite though nothing is dry
}

}  // namespace
}  // namespace ombros::meta_gaussian
