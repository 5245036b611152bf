// The Gaussian machinery, against plain references and its invariants.

#include "methods/phase_annealing/anneal/paper_annealing.hpp"
#include "methods/phase_annealing/anneal/phase_tracker.hpp"
#include "methods/phase_annealing/anneal/sweeps.hpp"
#include "numerics/normal.hpp"
#include "statistics/sample.hpp"
#include "storm.hpp"

namespace ombros::phase_annealing {
namespace {

std::vector<double> known_cells(const Grid& grid, int64_t missing) {
  std::vector known(grid.cells(), 1.0);
  for (const int64_t cell : random_cells(grid, missing, 9)) known[cell] = 0;
  return known;
}

struct Bench {
  Bench(const Grid& grid, int64_t gauges, int64_t missing)
      : lattice(grid),
        known(known_cells(grid, missing)),
        cells(random_cells(grid, gauges, 2)),
        scores(normal_scores(grid, gaussian_field(grid, covariance, 3), known)),
        model(lattice, covariance, known, cells, context),
        target(model, scores, gauge_scores()),
        tables(model, context),
        samplers(model),
        start(model.starter(Random(4, "start"), 0, context)) {}

  [[nodiscard]] std::vector<double> gauge_scores() const {
    std::vector<double> values;
    values.reserve(cells.size());
    for (const int64_t cell : cells) values.push_back(scores[cell] + (cell % 2 == 0 ? 0.2 : -0.2));
    return values;
  }
  Annealed run(Walker& walker, AsymmetryTerm* asymmetry, const Stop& stop) {
    return anneal(target, asymmetry, samplers, start, walker, stop, Random(5, "trials"), context);
  }
  /// NaN where the radar is missing.
  [[nodiscard]] std::vector<double> masked(const Plane& field) const {
    std::vector<double> values = lattice.to_cells(field);
    for (size_t cell = 0; cell < values.size(); ++cell) values[cell] += known[cell] > 0 ? 0 : NAN;
    return values;
  }

  LocalContext context;
  Covariance covariance{5, 4, 0.3, 1.2};
  Lattice lattice;
  std::vector<double> known;
  std::vector<int64_t> cells;
  std::vector<double> scores;
  FieldModel model;
  Target target;
  TrialTables tables;
  Samplers samplers;
  Spectrum start;
};

void expect_same(const Sums& a, const Sums& b) {
  for (const auto sum :
       {&Sums::values, &Sums::squares, &Sums::products, &Sums::steps_x, &Sums::steps_y}) {
    ASSERT_NEAR(a.*sum, b.*sum, 1e-9);
  }
}

TEST(PhaseTracker, EqualsAFullTransformAtEveryFrequency) {
  for (const auto& [nx, ny, gauges, missing] :
       {std::array{3, 3, 9, 0}, {15, 8, 0, 0}, {16, 11, 5, 0}, {9, 14, 17, 30}}) {
    Bench bench(km_grid(nx, ny), gauges, missing);
    PhaseTracker fast(bench.target, bench.tables, bench.start, bench.context);
    FullTransformWalker plain(bench.target, bench.start, bench.context);
    Random random(6, "changes");
    int64_t row = -1;
    for (const int32_t f : bench.lattice.free_frequencies()) {
      const auto [v, u] = std::div(int64_t{f}, bench.lattice.fft.spectrum_columns());
      if (std::exchange(row, v) != v) {
        fast.enter_row(v, {});
        plain.enter_row(v, {});
      }
      const Complex change(0.02 * random.normal(), 0.02 * random.normal());
      ASSERT_NO_FATAL_FAILURE(expect_same(fast.propose(u, change), plain.propose(u, change)));
      ASSERT_THAT(fast.proposed_field(),
                  testing::Pointwise(testing::DoubleNear(1e-10), plain.proposed_field()));
      if (random.uniform() < 0.5) continue;
      fast.accept();
      plain.accept();
    }
  }
}

TEST(Annealing, EndsInTheSameFieldWithOrWithoutTransforms) {
  Bench bench(km_grid(20, 17), 6, 12);
  PhaseTracker tracker(bench.target, bench.tables, bench.start, bench.context);
  FullTransformWalker walker(bench.target, bench.start, bench.context);
  const Annealed fast = bench.run(tracker, nullptr, {0.05, 100'000});
  const Annealed plain = bench.run(walker, nullptr, {0.05, 100'000});
  EXPECT_GT(fast.trials, 1000);
  EXPECT_EQ(fast.trials, plain.trials);
  EXPECT_EQ(fast.field, plain.field);
}

TEST(Annealing, ReachesItsTargetWithoutDrift) {
  for (const double tolerance : {0.05, 0.4}) {
    Bench bench(km_grid(39, 39), 12, 0);
    PhaseTracker tracker(bench.target, bench.tables, bench.start, bench.context);
    const Annealed result = bench.run(tracker, nullptr, {tolerance, 300'000});
    const std::vector<double> field = bench.masked(result.field);
    EXPECT_LE(result.objective, tolerance);
    EXPECT_NEAR(correlation(field, bench.scores), result.correlation, 1e-12);
    EXPECT_NEAR(result.correlation, 1 - tolerance, tolerance / 2);
    EXPECT_NEAR(mean(field), 0, 0.035);
    EXPECT_NEAR(std::sqrt(variance(field)), 1, 0.035);
    const Grid& grid = bench.lattice.grid;
    EXPECT_NEAR(2 * semivariance(grid, field, bench.known, 1, 0) / bench.model.roughness_x, 1,
                0.12);
    EXPECT_NEAR(2 * semivariance(grid, field, bench.known, 0, 1) / bench.model.roughness_y, 1,
                0.12);
  }
}

TEST(Kriging, ByTransformEqualsTheTableOfWeights) {
  for (const auto& [nx, ny, gauges] : {std::array{3, 3, 9}, {15, 8, 0}, {31, 22, 70}}) {
    Bench bench(km_grid(nx, ny), gauges, 0);
    const FieldModel dual(bench.lattice, bench.covariance, bench.known, bench.cells, bench.context,
                          Kriging::by_transform);
    EXPECT_THAT(dual.weights, testing::IsEmpty());
    Plane by_table = bench.lattice.field_of(bench.start);
    Plane by_transform = by_table;
    bench.model.condition(bench.gauge_scores(), by_table, bench.context);
    dual.condition(bench.gauge_scores(), by_transform, bench.context);
    EXPECT_THAT(bench.lattice.to_cells(by_transform),
                testing::Pointwise(testing::DoubleNear(1e-10), bench.lattice.to_cells(by_table)));
  }
}

TEST(Sweeps, ReachTheirTargetAndKeepMeanVarianceAndTexture) {
  for (const double tolerance : {0.05, 0.3}) {
    Bench bench(km_grid(120, 100), 0, 500);
    const Annealed result =
        anneal_in_sweeps(bench.target, bench.start, {tolerance, 2'000'000}, bench.context);
    const std::vector<double> field = bench.masked(result.field);
    EXPECT_LE(result.objective, tolerance);
    EXPECT_NEAR(correlation(field, bench.scores), 1 - tolerance, tolerance / 2);
    EXPECT_NEAR(mean(field), 0, 0.035);
    EXPECT_NEAR(std::sqrt(variance(field)), 1, 0.05);
    EXPECT_NEAR(2 *
                    semivariance(bench.lattice.grid, bench.lattice.to_cells(result.field),
                                 bench.known, 1, 0) /
                    bench.model.roughness_x,
                1, 0.15);
  }
}

TEST(Asymmetry, MatchesItsDefinitionBothWays) {
  Bench bench(km_grid(13, 10), 0, 20);
  Asymmetry asymmetry(bench.model, 4);
  asymmetry.set_field(bench.lattice.to_plane(bench.scores), bench.context);
  const std::vector<double> all = asymmetry.at_all_lags(bench.context);
  ASSERT_EQ(all.size(), (9 * 9 - 1) / 2);
  for (size_t k = 0; k < all.size(); ++k) {
    const Asymmetry::Lag& lag = asymmetry.lags()[k];
    std::vector<double> cubes;
    for (int64_t from = 0; from < 130; ++from) {
      const int64_t x = from % 13 + lag.columns;
      const int64_t to = from + 13 * lag.rows + lag.columns;
      if (x < 0 || x >= 13 || to >= 130 || bench.known[from] * bench.known[to] == 0) continue;
      cubes.push_back(std::pow(normal_cdf(bench.scores[to]) - normal_cdf(bench.scores[from]), 3));
    }
    EXPECT_NEAR(all[k], mean(cubes), 1e-6);
    EXPECT_NEAR(asymmetry.at(lag), all[k], 1e-12);
  }
}

TEST(Annealing, TheAsymmetryTermBinds) {
  Bench bench(km_grid(24, 24), 6, 0);
  AsymmetryTerm term(bench.model, bench.lattice.to_plane(bench.scores), 6, 2, bench.context);
  PhaseTracker first(bench.target, bench.tables, bench.start, bench.context);
  PhaseTracker second(bench.target, bench.tables, bench.start, bench.context);
  EXPECT_GT(term.of(bench.run(first, nullptr, {0.1, 100'000}).field, bench.context), 0.15);
  const Annealed result = bench.run(second, &term, {0.1, 100'000});
  EXPECT_LE(term.of(result.field, bench.context), 0.1);
  EXPECT_LE(result.objective, 0.1);
  EXPECT_GE(result.correlation, 0.9);
}

TEST(PaperAnnealing, FindsAScheduleThatReachesTheTarget) {
  Bench bench(km_grid(16, 16), 5, 0);
  const Stop stop{0.05, 100'000};
  const PaperSchedule schedule =
      search_schedule(bench.target, nullptr, bench.start, stop, Random(1, "search"), bench.context);
  const int64_t cycles = schedule.trials / 1000;
  EXPECT_GT(cycles, 5);
  EXPECT_NEAR(schedule.last_temperature / schedule.first_temperature, std::pow(0.8, cycles), 1e-12);
  const Annealed result = anneal_as_published(bench.target, nullptr, schedule, bench.start, stop,
                                              Random(2, "trials"), bench.context);
  EXPECT_NEAR(result.objective, 1 - correlation(bench.masked(result.field), bench.scores), 1e-12);
  EXPECT_LT(result.objective, 0.05);
}

TEST(FrequencySampler, DrawsInProportionToAPowerOfTheAmplitude) {
  const Bench bench(km_grid(6, 5), 0, 0);
  constexpr int kDraws = 200'000;
  Random random(1, "draws");
  std::vector<double> counts(bench.model.amplitudes.size());
  for (int draw = 0; draw < kDraws; ++draw) {
    const int64_t v = bench.samplers.early.row(random.uniform());
    const float uniform = static_cast<float>(random.below(1 << 24)) * 0x1p-24F;
    ++counts[v * bench.lattice.fft.spectrum_columns() + bench.samplers.early.column(v, uniform)];
  }
  double power = 0;
  for (const double amplitude : bench.model.amplitudes) power += amplitude * amplitude;
  for (size_t f = 0; f < counts.size(); ++f) {
    const double expected = kDraws * std::pow(bench.model.amplitudes[f], 2) / power;
    EXPECT_NEAR(counts[f], expected, 4.5 * std::sqrt(expected));
  }
}

TEST(Starter, HasUnitVarianceAndForgetsExponentially) {
  Bench bench(km_grid(20, 20), 0, 0);
  const auto field = [&](int member, double age) {
    const Spectrum spectrum = bench.model.starter(Random(1, "start", member), age, bench.context);
    return bench.lattice.to_cells(bench.lattice.field_of(spectrum));
  };
  std::vector<double> variances;
  std::vector<double> covariances;
  for (int member = 0; member < 300; ++member) {
    const std::vector<double> now = field(member, 18000);
    const std::vector<double> later = field(member, 18000.7);
    variances.push_back(variance(now));
    covariances.push_back(correlation(now, later) * std::sqrt(variance(now) * variance(later)));
  }
  EXPECT_NEAR(mean(variances), 1, 4 * std::sqrt(variance(variances) / 300));
  EXPECT_NEAR(mean(covariances), std::exp(-0.7), 4 * std::sqrt(variance(covariances) / 300));
}

TEST(Covariance, IsValidOnTheTorusAndIsRecoveredFromAField) {
  const Grid grid = km_grid(120, 100);
  const Lattice lattice(grid);
  LocalContext context;
  for (const Covariance& truth : {Covariance{8, 5, 0.4, 1.3}, {4, 6, -0.5, 0.8}}) {
    for (const Complex power : lattice.fft.forward(truth.on_torus(lattice, context))) {
      ASSERT_GT(power.real(), 0);
    }
    const std::vector<double> field = gaussian_field(grid, truth, 1);
    const std::vector known(grid.cells(), 1.0);
    EXPECT_EQ(semivariance(grid, field, known, 1, 1) < semivariance(grid, field, known, -1, 1),
              truth.tilt > 0);
    std::vector<Covariance> fits(9);
    for (size_t seed = 0; seed < fits.size(); ++seed) {
      const auto scores = normal_scores(grid, gaussian_field(grid, truth, seed), known);
      fits[seed] = fit_covariance(lattice, scores, known, context);
    }
    for (const auto part :
         {&Covariance::range_x, &Covariance::range_y, &Covariance::tilt, &Covariance::exponent}) {
      std::vector<double> values(fits.size());
      std::ranges::transform(fits, values.begin(), part);
      EXPECT_NEAR(mean(values), truth.*part, 4 * std::sqrt(variance(values) / 9));
      EXPECT_LT(std::sqrt(variance(values)), 0.3 * std::abs(truth.*part));
    }
  }
}

}  // namespace
}  // namespace ombros::phase_annealing
