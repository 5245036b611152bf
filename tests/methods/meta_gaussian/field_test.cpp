#include <gmock/gmock.h>

#include <numeric>

#include "methods/in_memory.hpp"
#include "methods/meta_gaussian/covariance.hpp"
#include "methods/meta_gaussian/simulate/conditioning.hpp"
#include "methods/meta_gaussian/simulate/kriging_weights.hpp"
#include "methods/meta_gaussian/simulate/multigrid.hpp"
#include "plain_model.hpp"
#include "statistics/sample.hpp"

namespace ombros::meta_gaussian {
namespace {

using plain::kAppendixC;
using Simulator = std::function<std::vector<float>(Random&)>;

void expect_mean(const std::vector<double>& sample, double expected, const std::string& label) {
  const double error = std::sqrt(variance(sample) / static_cast<double>(sample.size()));
  EXPECT_NEAR(mean(sample), expected, 4.5 * error + 1e-6) << label;
}

/// The variance, and the variogram from the first point at the first step to all others.
void expect_model_covariance(const Parameters& p, const Lattice& lattice, int64_t steps,
                             int members, const Simulator& simulate) {
  std::vector<std::vector<double>> squares(steps * lattice.size());
  for (int member = 0; member < members; ++member) {
    Random random(1, "test", member);
    const std::vector<float> y = simulate(random);
    squares[0].push_back(y[0] * y[0]);
    for (size_t i = 1; i < y.size(); ++i) squares[i].push_back(std::pow(y[i] - y[0], 2) / 2);
  }
  expect_mean(squares[0], p.field_variance(), "variance");
  for (int64_t i = 1; i < std::ssize(squares); ++i) {
    const Point to = lattice[i % lattice.size()];
    const int64_t lag = i / lattice.size();
    const double rho =
        plain::correlation(p, {to.x - lattice[0].x, to.y - lattice[0].y}, 60.0 * lag);
    expect_mean(squares[i], p.field_variance() * (1 - rho), std::to_string(i));
  }
}

Lattice some_points() { return {{{50, 0}, {150, 0}, {-550, 0}, {2050, 0}}, {20, 620}}; }

TEST(Waves, HaveTheModelCovarianceUpToTheEndsOfEveryRange) {
  LocalContext context;
  for (const Parameters& p : {kAppendixC, Parameters{0, 1, 1, 0.1, 800, 1, 100, 1, 1, 7, 120},
                              Parameters{0, 1, 1, 0.3, 900, 0.1, 150, 0.1, 0, 3, -90},
                              Parameters{0, 1, 1, 0, 700, 0.8, 70, 0.7, 0.5, 0, 0}}) {
    expect_model_covariance(p, some_points(), 5, 2500, [&](Random& random) {
      return WaveField(p, 60, 100, 40, random).at(some_points(), {1000000, 5}, context);
    });
  }
}

TEST(Waves, GiveEachMemberTheDetailOfItsCells) {
  LocalContext context;
  Lattice line;
  for (int i = 0; i < 500; ++i) line.columns_m.push_back({100.0 * i, 0});
  line.rows_m = {0, 5000, 10000, 15000, 20000, 25000, 30000, 35000};
  const double expected = 0.96 * (1 - plain::correlation(kAppendixC, {100, 0}, 0));
  std::vector<double> ratios;
  for (int member = 0; member < 20; ++member) {
    Random random(2, "test", member);
    const auto y = WaveField(kAppendixC, 60, 100, 2048, random).at(line, {0, 1}, context);
    std::vector<double> squares;
    for (size_t i = 0; i < y.size(); ++i) {
      if (i % 500 > 0) squares.push_back(std::pow(y[i] - y[i - 1], 2) / 2);
    }
    ratios.push_back(mean(squares) / expected);
  }
  expect_mean(ratios, 1, "variogram at 100 m");
  EXPECT_LT(std::sqrt(variance(ratios)), 0.1);  // 0.15 if all waves were equally likely
}

TEST(Multigrid, HasTheModelCovariance) {
  LocalContext context;
  const Multigrid multigrid{kAppendixC};
  expect_model_covariance(kAppendixC, some_points(), 5, 1500, [&](Random& random) {
    return multigrid.simulate(some_points(), {0, 5}, random, context);
  });
}

// Multigrid is exact here, as every gauge value and finished slice is within its reach. The
// simulated steps reach beyond the event at both ends.
TEST(Conditioning, OfWavesAgreesWithMultigrid) {
  constexpr int kMembers = 1000;
  LocalContext context;
  Random random(3, "test");
  Parameters p = kAppendixC;
  p.direction = 30;
  const Event event{{{0, 0}, {0, 0}, {900, 400}}, 60, std::vector<double>(12, 1.0)};
  const std::vector<double> latent{1, 1.2, 0, 0.8, 0.6, 0.3, -0.4, -0.5, 0.9, -0.6, -0.9, 0.5};
  const Lattice lattice{{{0, 0}, {600, 300}, {-800, 0}}};
  const Steps steps{-1, 7};
  const Multigrid multigrid{p, 60, 6, &event, latent};
  std::vector<std::vector<double>> by_waves(21);
  std::vector<std::vector<double>> exact(21);
  for (int member = 0; member < kMembers; ++member) {
    const WaveField field(p, 60, 100, 200, random);
    const Conditioner conditioner(event, p, {{}, latent}, field, 1, random, context);
    std::vector<float> y = field.at(lattice, steps, context);
    conditioner.correct(lattice, steps, y, context);
    ASSERT_NEAR(y[2 * 3], conditioner.at_gauges()[3], 1e-4);
    const std::vector<float> reference = multigrid.simulate(lattice, steps, random, context);
    for (size_t i = 0; i < y.size(); ++i) {
      by_waves[i].push_back(y[i]);
      exact[i].push_back(reference[i]);
    }
  }
  for (size_t i = 0; i < exact.size(); ++i) {
    const double spread = variance(exact[i]);
    EXPECT_NEAR(mean(by_waves[i]), mean(exact[i]), 4 * std::sqrt(2 * spread / kMembers)) << i;
    EXPECT_NEAR(variance(by_waves[i]) / spread, 1, 4 * std::sqrt(4.0 / kMembers)) << i;
  }
}

// With an even number of substeps a reading lies between two of the field's steps.
TEST(Conditioning, AtAFinerStepGivesTheKrigedMean) {
  LocalContext context;
  Random random(4, "test");
  const Parameters& p = kAppendixC;
  const Event event{{{0, 0}, {900, 400}}, 300, std::vector<double>(6, 1.0)};
  const std::vector<double> latent{1, 1.2, 0, 0.8, 0.6, -0.3};
  const Lattice point{{{500, 100}}};
  const Matrix<double> factor = plain::factor(p, event, 3);
  std::vector<double> white = latent;
  solve_lower(factor, white);
  for (const int64_t substeps : {2, 5}) {
    const double step_s = 300.0 / static_cast<double>(substeps);
    const Steps steps{1, 3 * substeps};
    std::vector<std::vector<double>> samples(steps.count);
    for (int member = 0; member < 400; ++member) {
      const WaveField field(p, step_s, 100, 100, random);
      std::vector<float> y = field.at(point, steps, context);
      Conditioner(event, p, {{}, latent}, field, substeps, random, context)
          .correct(point, steps, y, context);
      for (size_t t = 0; t < y.size(); ++t) samples[t].push_back(y[t]);
    }
    for (int64_t t = 0; t < steps.count; ++t) {
      std::vector<double> with_point;
      for (int64_t i = 0; i < 6; ++i) {
        const Point& from = event.gauges_m[i % 2];
        const int64_t middle_s = 150 + i / 2 * 300;
        const double lag_s =
            (static_cast<double>(t) + 1.5) * step_s - static_cast<double>(middle_s);
        with_point.push_back(p.field_variance() *
                             plain::correlation(p, {500 - from.x, 100 - from.y}, lag_s));
      }
      solve_lower(factor, with_point);
      const auto dot = [&](const auto& other) {
        return std::inner_product(with_point.begin(), with_point.end(), other.begin(), 0.0);
      };
      expect_mean(samples[t], dot(white), std::to_string(t));
      EXPECT_NEAR(variance(samples[t]) / (p.field_variance() - dot(with_point)), 1,
                  4 * std::sqrt(2.0 / 400));
    }
  }
}

// This event is large enough for conjugate gradients.
TEST(Conditioning, OfALargeEventHasTheWeightsOfTheRecursion) {
  LocalContext context(2);
  Random random(5, "test");
  Event event{{}, 60, std::vector<double>(24 * 150, 1.0)};
  for (int i = 0; i < 24; ++i)
    event.gauges_m.push_back({random.uniform(0, 4000), random.uniform(0, 4000)});
  std::vector<double> values(event.size());
  for (double& value : values) value = random.normal();
  const Neighbours neighbours = choose_neighbours(event, kAppendixC, kMostNeighbours, context);
  const std::vector<double> found = kriging_weights(event, kAppendixC, neighbours, values, context);
  BlockLevinson recursion(event.gauges(), event.steps());
  set_gauge_covariance(recursion, kAppendixC, event, event.steps());
  const std::vector<double> exact = recursion.solve(values, context);
  EXPECT_NE(found, exact);
  EXPECT_THAT(found, testing::Pointwise(testing::DoubleNear(0.01), exact));  // their sd is 15
}

}  // namespace
}  // namespace ombros::meta_gaussian
