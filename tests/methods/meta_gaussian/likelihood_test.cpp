#include "methods/meta_gaussian/fit/block_likelihood.hpp"

#include <gtest/gtest.h>

#include "methods/in_memory.hpp"
#include "methods/meta_gaussian/covariance.hpp"
#include "methods/meta_gaussian/latent/vecchia_likelihood.hpp"
#include "methods/meta_gaussian/simulate/conditioning.hpp"
#include "numerics/normal.hpp"
#include "plain_model.hpp"
#include "statistics/convergence.hpp"
#include "statistics/sample.hpp"

namespace ombros::meta_gaussian {
namespace {

using plain::kAppendixC;

double fast_correlation(Point h_m, int64_t minutes) {
  std::vector<double> values(kKernelBatch);
  covariances_at(lag_terms(kAppendixC, 60, static_cast<double>(minutes), 1), h_m, values);
  return values[0] / kAppendixC.field_variance();
}

TEST(Covariance, IsHighestDownwind) {
  EXPECT_NEAR(fast_correlation({300, 0}, 1), 0.9890288798, 1e-10);
  EXPECT_NEAR(fast_correlation({-300, 0}, 1), 0.8776535181, 1e-10);
  EXPECT_NEAR(fast_correlation({0, 1000}, 10), 0.4016648150, 1e-10);
  EXPECT_NEAR(plain::correlation(kAppendixC, {300, 0}, 60), 0.9890288798, 1e-10);
}

TEST(Likelihood, HasTheKnownValues) {
  LocalContext context;
  Event event{{{0, 0}, {1000, 0}}, 60, {1, 4, 0.25, 9}};
  std::vector<double> reduced(4);
  EXPECT_NEAR(BlockLikelihood(event, 2, kAppendixC, {reduced}, context).log_density(),
              -10.5705402377, 1e-9);

  event.rates_mm_h[2] = 0;  // the density of a dry value integrates to the censored likelihood
  constexpr double kWidth = 0.002;
  double integral = 0;
  for (int i = 0; i < 2500; ++i) {
    reduced[2] = -(i + 0.5) * kWidth;
    integral +=
        kWidth * std::exp(BlockLikelihood(event, 2, kAppendixC, {reduced}, context).log_density());
  }
  EXPECT_NEAR(std::log(integral), -12.6439996426, 1e-4);
}

double dense_log_density(const Parameters& p, const Event& event, int64_t block_steps,
                         std::vector<double> values) {
  double log_jacobian = 0;
  for (int64_t i = 0; i < event.size(); ++i) {
    const double rate = event.rates_mm_h[i];
    log_jacobian += rate > 0 ? std::log(p.a1 * p.a2 * std::pow(rate, p.a2 - 1)) : std::log(p.a1);
    values[i] = p.a0 + p.a1 * (rate > 0 ? std::pow(rate, p.a2) : values[i]);
  }
  return plain::log_density(plain::factor(p, event, block_steps), values) + log_jacobian;
}

TEST(Likelihood, EqualsTheDenseOneThroughSweepsAndAtThePriorsCorners) {
  LocalContext context;
  Random random(1, "test");
  Event event = plain::draw_event(kAppendixC, plain::appendix_c_gauges(), 23, random);
  std::fill_n(&event.rates_mm_h[40], 90, 0);
  for (int i = 3; i < 150; i += 10) event.rates_mm_h[i] = kUnknown;
  for (const int64_t block : {4, 10, 23}) {
    BlockLikelihood fast(event, block, kAppendixC, LatentState::start(event, kAppendixC), context);
    for (unsigned corner = 0; corner < 64; ++corner) {
      const auto pick = [&](unsigned bit, double low, double high) {
        return (corner >> bit & 1U) != 0 ? high : low;
      };
      const Parameters p{0.3,
                         0.7,
                         0.6,
                         0.02,
                         pick(0, 500, 1e5),
                         pick(1, 0.1, 1),
                         pick(2, 100, 15000),
                         pick(3, 0.1, 1),
                         pick(4, 0, 1),
                         pick(5, 0, 20),
                         37};
      ASSERT_TRUE(std::isfinite(fast.propose(p)));
      fast.accept();
      fast.redraw_unobserved(random);
      const std::vector<double> reduced = fast.state().reduced;
      const double dense = dense_log_density(p, event, block, reduced);
      ASSERT_NEAR(fast.log_density(), dense, 1e-8 * std::abs(dense)) << block << " " << corner;
      for (int64_t i = 0; i < event.size(); ++i) {
        ASSERT_TRUE(event.rates_mm_h[i] != 0 || reduced[i] <= 1e-12);
      }
    }
  }
}

// Three dry steps of two gauges, one value missing, against plain rejection.
class Sweeps : public testing::TestWithParam<bool> {};
INSTANTIATE_TEST_SUITE_P(ByBlocksOrNeighbours, Sweeps, testing::Bool());

TEST_P(Sweeps, DrawTheTruncatedNormal) {
  constexpr int kDraws = 30000;
  LocalContext context;
  Random random(2, "test");
  Parameters p = kAppendixC;
  p.d = 200;
  const Event event{{{0, 0}, {1000, 0}}, 60, {0, 0, 0, kUnknown, 0, 0}};
  const auto figures = [](const std::vector<double>& z) {
    return std::array{z[0], z[3], z[5] * z[5], std::pow(z[0] - z[2], 2), std::pow(z[2] - z[3], 2)};
  };
  std::array<std::vector<double>, 5> swept;
  std::array<std::vector<double>, 5> exact;
  const LatentState start = LatentState::start(event, p);
  BlockLikelihood blocks(event, 3, p, start, context);
  VecchiaLikelihood neighbours(event, choose_neighbours(event, p, kMostNeighbours, context), p,
                               start, context);
  Likelihood& sampler = GetParam() ? static_cast<Likelihood&>(blocks) : neighbours;
  const Matrix<double> factor = plain::factor(p, event, 3);
  for (int i = 0; i < kDraws; ++i) {
    sampler.redraw_unobserved(random);
    std::vector<double> z = sampler.state().reduced;
    for (double& value : z) value = p.a0 + p.a1 * value;
    for (size_t k = 0; k < swept.size(); ++k) swept[k].push_back(figures(z)[k]);
    do {
      for (double& value : z) value = random.normal();
      multiply_lower(factor, z);
    } while (std::max({z[0], z[1], z[2], z[4], z[5]}) > p.a0);
    for (size_t k = 0; k < exact.size(); ++k) exact[k].push_back(figures(z)[k]);
  }
  for (size_t k = 0; k < swept.size(); ++k) {
    const double size = diagnose_chains(swept[k], 1).ess_bulk;
    EXPECT_GT(size, kDraws / 10);
    EXPECT_NEAR(mean(swept[k]), mean(exact[k]),
                4 * std::sqrt(variance(exact[k]) * (1 / size + 1.0 / kDraws)))
        << k;
  }
}

// A member's values come from a cold start under Vecchia's approximation; a long chain on the full
// likelihood is the reference.
TEST(Gibbs, MembersReachTheDepthOfALongDrySpell) {
  constexpr int64_t kSteps = 130;
  LocalContext context;
  Random random(3, "test");
  const Parameters& p = kAppendixC;
  Event event{{{0, 0}, {1000, 0}, {0, 1500}}, 60, std::vector<double>(3 * kSteps, 1.0)};
  std::fill_n(&event.rates_mm_h[3 * 20], 3 * 90, 0);
  std::array<std::vector<double>, 2> levels;
  std::array<std::vector<double>, 2> jumps;
  const auto note = [&](int kind, const std::vector<double>& z) {
    levels[kind].push_back(mean(std::span(z).subspan(3 * 40, 3 * 50)));
    double largest = 0;
    for (int64_t t = 25; t < 105; ++t) {
      const auto at = [&](int64_t step) { return mean(std::span(z).subspan(3 * step, 3)); };
      largest = std::max(largest, std::abs(at(t + 1) - at(t)));
    }
    jumps[kind].push_back(largest);
  };
  BlockLikelihood full(event, kSteps, p, LatentState::start(event, p), context);
  for (int i = 0; i < 3200; ++i) {
    full.redraw_unobserved(random);
    std::vector<double> z = full.state().reduced;
    for (double& value : z) value = p.a0 + p.a1 * value;
    if (i >= 200) note(0, z);
  }
  for (int i = 0; i < 100; ++i) note(1, LatentDraw::of(event, p, random, context).values);
  const double spread = std::sqrt(variance(levels[0]));
  EXPECT_NEAR(mean(levels[1]), mean(levels[0]), 0.5 * spread);
  EXPECT_NEAR(std::sqrt(variance(levels[1])), spread, 0.35 * spread);
  EXPECT_NEAR(mean(jumps[1]), mean(jumps[0]), 0.5 * std::sqrt(variance(jumps[0])));
}

TEST(Parameters, GiveTheMeanRateInClosedForm) {
  const Parameters& p = kAppendixC;
  const double square = (1 + p.a0 * p.a0) * normal_cdf(-p.a0) - p.a0 * normal_pdf(p.a0);
  EXPECT_NEAR(p.mean_rate_mm_h(), square / (p.a1 * p.a1), 1e-8);
}

}  // namespace
}  // namespace ombros::meta_gaussian
