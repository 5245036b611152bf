#include "statistics/convergence.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <vector>

namespace ombros {
namespace {

/// Four autoregressive chains whose means and spreads rise from one to the next.
std::vector<double> four_chains(int length, double memory, double offset, double spread) {
  constexpr int64_t kModulus = 2147483647;
  int64_t state = 12345;
  std::vector<double> draws;
  for (int chain = 0; chain < 4; ++chain) {
    double x = 0;
    for (int i = 0; i < length; ++i) {
      state = state * 48271 % kModulus;
      x = memory * x + (static_cast<double>(state) / kModulus - 0.5);
      draws.push_back(x * (1 + spread * chain) + offset * chain);
    }
  }
  return draws;
}

void expect_figures(const std::vector<double>& draws, const Convergence& expected) {
  const Convergence found = diagnose_chains(draws, 4);
  EXPECT_NEAR(found.rhat, expected.rhat, 1e-9);
  EXPECT_NEAR(found.ess_bulk, expected.ess_bulk, 1e-6);
  EXPECT_NEAR(found.ess_tail, expected.ess_tail, 1e-6);
}

// The values are those of ArviZ 1.3.0.
TEST(Convergence, AgreesWithArviz) {
  expect_figures(four_chains(500, 0.9, 0, 0), {1.0461677761, 119.7178826, 259.7435511});
  expect_figures(four_chains(301, 0.5, 0.2, 0), {1.2490910435, 12.9187616, 66.7153890});
  expect_figures(four_chains(200, 0, 0, 1), {1.1983726250, 929.5288076, 73.5780541});
  expect_figures(four_chains(400, -0.6, 0, 0), {0.9992344323, 5126.5919722, 1229.2471055});
}

TEST(Convergence, DegenerateChainsNeverPass) {
  std::vector<double> broken = four_chains(50, 0, 0, 0);
  broken[7] = INFINITY;
  for (const auto& draws : {broken, std::vector<double>(200, 1.5), four_chains(3, 0, 0, 0)}) {
    EXPECT_TRUE(std::isnan(diagnose_chains(draws, 4).rhat));
    EXPECT_TRUE(std::isnan(diagnose_chains(draws, 4).ess_bulk));
  }
  std::vector<double> stuck(200, 1.0);
  std::fill_n(stuck.begin(), 50, 2.0);
  EXPECT_FALSE(diagnose_chains(stuck, 4).rhat < 1.01);
}

}  // namespace
}  // namespace ombros
