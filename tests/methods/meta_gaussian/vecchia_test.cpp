#include <gtest/gtest.h>

#include "methods/in_memory.hpp"
#include "methods/meta_gaussian/fit/block_likelihood.hpp"
#include "methods/meta_gaussian/latent/vecchia_likelihood.hpp"
#include "plain_model.hpp"
#include "statistics/convergence.hpp"
#include "statistics/sample.hpp"

namespace ombros::meta_gaussian {
namespace {

using plain::kAppendixC;

VecchiaLikelihood started(const Event& event, const Parameters& p, Context& context) {
  return {event, choose_neighbours(event, p, kMostNeighbours, context), p,
          LatentState::start(event, p), context};
}

// Over three steps every earlier reading is a neighbour, and within its tier.
TEST(Vecchia, IsExactWithAllNeighbours) {
  LocalContext context;
  Random random(1, "test");
  const Event event = plain::draw_event(kAppendixC, plain::appendix_c_gauges(), 3, random);
  VecchiaLikelihood sparse = started(event, kAppendixC, context);
  for (const Parameters& p : {Parameters{0.3, 0.7, 0.6, 0.02, 1e5, 1, 15000, 1, 1, 0, 0},
                              Parameters{-1, 0.2, 1.1, 0.5, 500, 0.1, 100, 0.1, 0, 20, 37}}) {
    ASSERT_TRUE(std::isfinite(sparse.propose(p)));
    sparse.accept();
    sparse.redraw_unobserved(random);
    const double exact = BlockLikelihood(event, 3, p, sparse.state(), context).log_density();
    EXPECT_NEAR(sparse.log_density(), exact, 1e-8 * std::abs(exact));
  }
}

// On values from the model, the mean loss in log density is the Kullback-Leibler divergence.
TEST(Vecchia, IsAsCloseToTheModelAsThePapersBlocks) {
  LocalContext context;
  Random random(2, "test");
  Parameters p = kAppendixC;
  p.a0 = -6;
  double lost_by_neighbours = 0;
  double lost_by_blocks = 0;
  for (int trial = 0; trial < 5; ++trial) {
    const Event event = plain::draw_event(p, plain::appendix_c_gauges(), 120, random);
    const LatentState state = LatentState::start(event, p);
    const double exact = BlockLikelihood(event, 120, p, state, context).log_density();
    lost_by_neighbours += exact - started(event, p, context).log_density();
    lost_by_blocks += exact - BlockLikelihood(event, 40, p, state, context).log_density();
  }
  EXPECT_GT(lost_by_neighbours, 0);
  EXPECT_LT(lost_by_neighbours, lost_by_blocks);
}

TEST(Vecchia, SweepsKeepTheReadingsAndTheDensityOnAnyThreads) {
  for (uint64_t seed = 0; seed < 12; ++seed) {
    Random random(seed, "test");
    std::vector<Point> gauges(seed == 0 ? 22 : 1 + random.below(6));
    for (Point& gauge : gauges) gauge = {random.uniform(0, 3000), random.uniform(0, 3000)};
    Parameters p = kAppendixC;
    p.a0 = 0.4;
    Event event = plain::draw_event(p, gauges, seed == 0 ? 230 : 1 + random.below(150), random);
    const bool has_buckets = seed % 2 == 1;
    if (has_buckets) plain::pour_into_buckets(event, 2, random);
    for (int64_t i = 0; i < event.size() / 3; i += event.gauges()) event.rates_mm_h[i] = kUnknown;

    const auto swept = [&](int threads) {
      LocalContext context(threads);
      VecchiaLikelihood sampler = started(event, p, context);
      Random own = random;
      for (int i = 0; i < 20; ++i) sampler.redraw_unobserved(own);
      EXPECT_NEAR(sampler.log_density(), sampler.propose(p), 1e-6) << seed;
      return sampler.state();
    };
    const LatentState state = swept(1);
    EXPECT_EQ(swept(2).reduced, state.reduced);
    for (int64_t i = 0; i < event.size(); ++i) {
      if (event.is_missing(i)) continue;
      const double kept = has_buckets ? 2 * (state.fills[i + event.gauges()] - state.fills[i]) : 0;
      ASSERT_NEAR(std::pow(std::max(0.0, state.reduced[i]), 1 / p.a2), event.rates_mm_h[i] + kept,
                  1e-8)
          << seed;
      ASSERT_TRUE(!event.is_wet(i) || state.reduced[i] > 0) << seed;
      ASSERT_TRUE(!has_buckets || (state.fills[i] >= 0 && state.fills[i] < 1));
    }
  }
}

// The reference keeps those draws of the model that make a bucket tip as it did.
TEST(Buckets, HideTheRainThatRejectionFinds) {
  constexpr int kDraws = 4000;
  LocalContext context;
  Random random(3, "test");
  Parameters p = kAppendixC;
  p.d = 120;
  p.a2 = 0.7;
  const Event event{{{0, 0}}, 60, {0, 0, 2, 0, 2}, {2}};
  const Matrix<double> factor = plain::factor(p, event, 5);
  std::array<std::array<std::vector<double>, 10>, 2> figures;
  const auto note = [&](int kind, const std::vector<double>& z) {
    for (size_t t = 0; t < 5; ++t) {
      figures[kind][t].push_back(z[t]);
      figures[kind][5 + t].push_back(z[t] > p.a0 ? 1 : 0);
    }
  };
  VecchiaLikelihood sampler = started(event, p, context);
  for (int i = 0; i < 20 * kDraws; ++i) {
    sampler.redraw_unobserved(random);
    if (i % 10 == 0) note(0, sampler.latent_values());
  }
  for (Event drawn = event; figures[1][0].size() < kDraws;) {
    std::vector<double> z(5);
    for (double& value : z) value = random.normal();
    multiply_lower(factor, z);
    for (size_t t = 0; t < 5; ++t)
      drawn.rates_mm_h[t] = std::pow(std::max(0.0, z[t] - p.a0) / p.a1, 1 / p.a2);
    plain::pour_into_buckets(drawn, 2, random);
    if (drawn.rates_mm_h == event.rates_mm_h) note(1, z);
  }
  for (const size_t k : {0, 1, 2, 3, 4, 5, 6, 8}) {  // a step with a tip is always wet
    const double size = diagnose_chains(figures[0][k], 1).ess_bulk;
    EXPECT_GT(size, kDraws / 4);
    EXPECT_NEAR(mean(figures[0][k]), mean(figures[1][k]),
                4 * std::sqrt(variance(figures[1][k]) * (1 / size + 1.0 / kDraws)))
        << k;
  }
}

}  // namespace
}  // namespace ombros::meta_gaussian
