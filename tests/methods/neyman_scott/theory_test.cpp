// Where the expected values come from. Moments, dry shares at the threshold 0, overlaps and
// influences are the formulas above moments.cpp, dry_probability.hpp and geometry.hpp, evaluated by
// a separate program. They were confirmed by a Monte Carlo simulation that drew storms and cells
// directly and used none of those formulas: 100 runs of 500 years at a site, or of 100 years for
// the three stations. Its 164 differences had a root mean square of 1.04 standard errors, and a
// maximum of 2.25. The dry shares below a threshold are that simulation's own, with standard errors
// below 0.0002. simulation_test.cpp repeats the comparison with the project's simulator.

#include "methods/neyman_scott/theory/theory.hpp"

#include <gtest/gtest.h>

#include "core/random.hpp"
#include "methods/neyman_scott/theory/geometry.hpp"
#include "methods/neyman_scott/theory/spill.hpp"

namespace ombros::neyman_scott {
namespace {

const Storms kStormsA{0.015, 0.05, 1.3, 0.1};
const Site kSiteA{7, 1.2, 1};
const Storms kStormsB{0.02, 0.5, 0.5, 0.1};  // beta = eta
const Site kSiteB{4, 1.5 * weibull_moment(0.7, 1), 0.7};

double value(const Storms& storms, const Site& site, const std::string& name,
             double threshold_mm = 0) {
  RainStatistic statistic = RainStatistic::parse(name).value();
  statistic.dry_below_mm = threshold_mm;
  return Theory(storms, statistic).at(site);
}

struct Reference {
  double mean, variance, lag1, lag3, third, dry, dry_dry, wet_wet;
};

void expect_reference(const Storms& storms, const Site& site, const std::string& duration,
                      const Reference& known) {
  SCOPED_TRACE(duration);
  const auto of = [&](const std::string& kind, const std::string& lag = "") {
    return value(storms, site, kind + "_" + duration + lag);
  };
  EXPECT_NEAR(of("mean") / known.mean, 1, 5e-6);
  EXPECT_NEAR(of("variance") / known.variance, 1, 5e-6);
  EXPECT_NEAR(of("autocorrelation") * known.variance / known.lag1, 1, 1e-5);
  EXPECT_NEAR(of("autocorrelation", "_lag3") * known.variance / known.lag3, 1, 1e-5);
  EXPECT_NEAR(of("skewness") * std::pow(known.variance, 1.5) / known.third, 1, 1e-5);
  EXPECT_NEAR(of("dry"), known.dry, 1e-5);
  EXPECT_NEAR(of("dry_dry"), known.dry_dry, 1e-5);
  EXPECT_NEAR(of("wet_wet"), known.wet_wet, 5e-5);
}

TEST(Theory, ConvolvesExponentials) {
  EXPECT_NEAR(convolved_exponentials(1, {0, 0, 0.5, 0.5}), 0.130613194253, 1e-12);
  EXPECT_NEAR(convolved_exponentials(24, {1.3, 0, 2.6, 0.1, 0, 1.35}), 28.9486503639, 1e-9);
}

TEST(Theory, MatchesReferenceWithExponentialIntensities) {
  expect_reference(
      kStormsA, kSiteA, "1h",
      {0.0969231, 0.172622, 0.0875712, 0.0188949, 0.532220, 0.850920, 0.928638, 0.592679});
  expect_reference(kStormsA, kSiteA, "1d",
                   {2.32615, 14.5790, 3.20009, 0.277851, 154.972, 0.377020, 0.648067, 0.787015});
}

TEST(Theory, MatchesReferenceWithWeibullIntensitiesAndBetaEqualToEta) {
  expect_reference(kStormsB, kSiteB, "1h",
                   {0.303798, 2.10993, 1.64219, 0.735540, 25.6575, 0.876417, 0.976593, 0.834006});
  expect_reference(kStormsB, kSiteB, "1d",
                   {7.29114, 256.231, 14.1634, 2.62517e-09, 17494.7, 0.552804, 0.624247, 0.535510});
}

TEST(Theory, MatchesReferenceWithGammaIntensities) {
  const double lambda = 0.01, nu = 10, m1 = 1.2, m2 = 4 * 0.6 * 1.6, m3 = 8 * 0.6 * 1.6 * 2.6;
  const auto covariance = [&](int lag) {
    const CovarianceTerms terms = covariance_terms(1, 0.5, 6, lag);
    return lambda * (nu * m2 * terms.one_cell + nu * nu * m1 * m1 * terms.two_cells);
  };
  EXPECT_NEAR(covariance(0), 34.4739, 1e-4);
  EXPECT_NEAR(covariance(1), 8.75278, 1e-5);
  EXPECT_NEAR(covariance(3), 0.0240579, 1e-7);
  const ThirdMomentTerms third = third_moment_terms(1, 0.5, 6);
  EXPECT_NEAR(lambda * (nu * m3 * third.one_cell + nu * nu * m1 * m2 * third.two_cells +
                        std::pow(nu * m1, 3) * third.three_cells),
              1205.53, 0.01);
  EXPECT_NEAR(value({lambda, 1, 0.5, 1}, {nu, 1, 1}, "dry_6h"), 0.878290, 1e-5);
}

TEST(Theory, DryShareBelowAThresholdMatchesSimulation) {
  EXPECT_NEAR(value(kStormsA, kSiteA, "dry_1d", 0.2), 0.4407, 1e-3);
  EXPECT_NEAR(value(kStormsA, kSiteA, "dry_1d", 1), 0.5641, 1e-3);
  EXPECT_NEAR(value(kStormsA, kSiteA, "dry_1h", 0.1), 0.8901, 1e-3);
  EXPECT_NEAR(value(kStormsA, kSiteA, "dry_1h", 0.2), 0.9097, 1e-3);
  EXPECT_NEAR(value(kStormsB, kSiteB, "dry_1d", 0.2), 0.5726, 1e-3);
  EXPECT_NEAR(value(kStormsB, kSiteB, "dry_1d", 1), 0.6073, 1e-3);
  EXPECT_NEAR(value(kStormsB, kSiteB, "dry_1h", 0.1), 0.8928, 1e-3);
  EXPECT_NEAR(value(kStormsB, kSiteB, "dry_1h", 0.2), 0.9008, 1e-3);
}

TEST(Theory, IsSmoothWhereBetaMeetsEta) {
  for (const char* name : {"variance_1d", "skewness_1h", "autocorrelation_1h", "wet_wet_1h"}) {
    for (const double apart : {1e-12, 1e-8, -1e-6}) {
      Storms near = kStormsB;
      near.beta *= 1 + apart;
      EXPECT_NEAR(value(near, kSiteB, name, 0.1) / value(kStormsB, kSiteB, name, 0.1), 1, 1e-5);
    }
  }
}

TEST(Theory, KeepsItsIdentitiesForAnyParameters) {
  Random random(1, "parameters");
  const auto draw = [&](double low, double high) {
    return std::exp(random.uniform(std::log(low), std::log(high)));
  };
  for (int i = 0; i < 300; ++i) {
    const Storms storms{draw(1e-4, 0.05), draw(0.02, 1), draw(0.1, 12), 1};
    const Site site{draw(0.5, 100), draw(0.1, 20), draw(0.45, 2)};
    const auto of = [&](const char* name, double mm = 0) { return value(storms, site, name, mm); };
    EXPECT_NEAR(2 * of("variance_6h") * (1 + of("autocorrelation_6h")) / of("variance_12h"), 1,
                1e-10);
    EXPECT_NEAR(of("dry_12h") * of("dry_dry_12h"), of("dry_1d"), 2e-4);
    EXPECT_GE(of("dry_1d", 0.2), of("dry_1d") - 1e-3);
    EXPECT_GE(of("dry_1d", 1), of("dry_1d", 0.2) - 1e-3);
    EXPECT_GT(of("skewness_1d"), 0);
  }
}

TEST(Theory, TwoHalvesOfOneTypeAddUpToIt) {
  Storms half = kStormsA;
  half.lambda /= 2;
  for (const char* name :
       {"mean_1d", "variance_1h", "skewness_1d", "autocorrelation_1d", "dry_1d", "wet_wet_1h"}) {
    RainStatistic statistic = RainStatistic::parse(name).value();
    statistic.dry_below_mm = 0.2;
    SiteSums sums = Theory(half, statistic).sums(kSiteB, {});
    sums += Theory(half, statistic).sums(kSiteB, {});
    EXPECT_NEAR(sums.value(statistic.kind, {}) / value(kStormsA, kSiteB, name, 0.2), 1, 1e-9)
        << name;
  }
}

TEST(Theory, MovingStormsLoseCovarianceWithTheCrossingTime) {
  for (const Storms& storms : {kStormsA, kStormsB}) {
    const CovarianceTerms still = covariance_terms(storms.beta, storms.eta, 1, 0);
    CovarianceTerms last = moving_covariance_terms(storms.beta, storms.eta, 1, 0);
    EXPECT_NEAR(last.one_cell / still.one_cell, 1, 1e-9);
    EXPECT_NEAR(last.two_cells / still.two_cells, 1, 1e-4);
    for (const double crossing_h : {0.1, 1.0, 10.0}) {
      const CovarianceTerms next = moving_covariance_terms(storms.beta, storms.eta, 1, crossing_h);
      EXPECT_LT(next.one_cell, last.one_cell);
      EXPECT_LT(next.two_cells, last.two_cells);
      EXPECT_GT(next.one_cell, 0);
      last = next;
    }
  }
}

TEST(Geometry, OverlapMatchesReference) {
  EXPECT_NEAR(overlap(0), 1, 1e-9);
  EXPECT_NEAR(overlap(0.1), 0.968221, 1e-6);
  EXPECT_NEAR(overlap(1), 0.704040, 1e-6);
  EXPECT_NEAR(overlap(5), 0.133876, 1e-6);
  EXPECT_NEAR(overlap(10), 0.0139193, 1e-6);
  EXPECT_EQ(overlap(1e6), 0);
}

TEST(Geometry, CorrelationOfAUniformDensityMatchesReference) {
  const double nu = 0.01 * kStormsA.cell_area_km2();
  const double variance = value(kStormsA, {nu, 1.2, 1}, "variance_1d");
  const Theory theory(kStormsA, RainStatistic::parse("cross_correlation_1d").value());
  EXPECT_NEAR(theory.between({nu, 1}, {nu, 1}, 10, Activation::local) * variance * 1.5, 15.4525,
              1e-4);
  EXPECT_NEAR(theory.between({nu, 1}, {nu, 1}, 50, Activation::local) * variance * 0.8, 4.83757,
              1e-4);
  EXPECT_NEAR(theory.between({5.20301, 1}, {12.8801, 1}, 50, Activation::centre), 0.5410, 1e-4);
}

TEST(Geometry, InfluenceOfTheNodesMatchesReference) {
  const std::vector<GroundPoint> nodes{{0, 0}, {10, 0}, {40, 30}};
  const std::vector<Site> sites{
      {0, 0, 1, 0.004, true}, {0, 0, 1, 0.01, true}, {0, 0, 1, 0.025, true}};
  const CentreDensity field(nodes, sites);
  const std::vector<double> row = field.influence_km2(nodes[0], 0.1);
  EXPECT_NEAR(row[0], 326.765, 0.005);
  EXPECT_NEAR(row[1], 242.859, 0.005);
  EXPECT_NEAR(row[2], 58.6945, 0.005);
  EXPECT_NEAR(field.nu(nodes[1], 0.1), 6.06936, 1e-4);
  EXPECT_NEAR(field.nu(nodes[2], 0.1), 12.8801, 1e-4);
  EXPECT_NEAR(field.at(10, 0), 0.01, 1e-12);
}

TEST(Spill, RemovingItUndoesAddingIt) {
  Model model;
  StatisticsTable table({{RainStatistic{}}}, 1);
  for (int m = 0; m < kMonths; ++m) {
    model.types.front()[m].storms = {0.01, 0.02 + 0.01 * m, 1, 1};
    table[0][0][m] = m == 0 ? 10 : 2;
  }
  add_spill(model, table);
  EXPECT_NEAR(table[0][0][1], 2 + (51 * 10 - (1 / 0.03 + 1) * 2) / (24 * 28.2425), 1e-6);
  remove_spill(model, table);
  for (int m = 0; m < kMonths; ++m) EXPECT_NEAR(table[0][0][m], m == 0 ? 10 : 2, 1e-9);
}

}  // namespace
}  // namespace ombros::neyman_scott
