// The fast scan against an exhaustive one, against the law of a random scan, and whole fields
// against a plain implementation of the paper.

#include "methods/ds_fields/scan/scan.hpp"

#include <hwy/targets.h>

#include <map>

#include "methods/ds_fields/field/field_sampler.hpp"
#include "methods/ds_fields/scan/best_match.hpp"
#include "samples.hpp"
#include "statistics/sample.hpp"
#include "support/support.hpp"

namespace ombros::ds_fields {
namespace {

std::vector<Image> images_of(const Grid& grid, int count, double gaps, Random& random) {
  std::vector<Image> images;
  for (int i = 0; i < count; ++i) {
    std::vector<float> field = samples::showers(grid, random.uniform(2, 20), random);
    for (float& value : std::span(field).subspan(1)) {
      if (random.uniform() < gaps) value = kMissing;
    }
    images.push_back(std::make_shared<const std::vector<float>>(std::move(field)));
  }
  return images;
}

/// Neighbours near and far, from a field that is in no pool, with any mix of counts and thresholds.
Pattern random_pattern(const Grid& grid, const Pool& pool, const Terrain& terrain, Random& random) {
  const auto below = [&](int count) { return static_cast<int>(random.below(count)); };
  const int row = below(terrain.rows());
  const int column = below(terrain.columns());
  const std::vector<float> field = samples::showers(grid, 10, random);
  const double density = random.uniform(0.03, 1);
  Pattern pattern{.scan_fraction = std::array{0.05F, 0.5F, 1.0F}[below(3)],
                  .key = static_cast<uint32_t>(random.bits())};
  for (const Lag& lag : terrain.rain_lags()) {
    if (pattern.rain.size() == 10 || random.uniform() > density) continue;
    if (!terrain.contains(row + lag.rows, column + lag.columns)) continue;
    const float rain_mm = field[(row + lag.rows) * grid.nx + column + lag.columns];
    pattern.rain.push_back({lag.rows, lag.columns, pool.encode(below(20) == 0 ? 0 : rain_mm)});
  }
  const int found = static_cast<int>(pattern.rain.size());
  pattern.amounts = below(3) == 0 ? below(found + 1) : found;
  pattern.classes = pattern.amounts == found && below(3) == 0 ? below(found + 1) : found;
  terrain.elevation_pattern(row, column, pattern.elevation);
  pattern.amount_budget = std::array{50.0F, 160.0F, 3000.0F}[below(3)];
  pattern.class_budget = std::array{0.02F, 0.02F, 0.6F, 2.5F}[below(4)];
  pattern.elevation_budget = std::array{300.0F, 2000.0F}[below(2)];
  pattern.window = {0, terrain.rows() - 1, 0, terrain.columns() - 1};
  fit_window(pattern, terrain);
  return pattern;
}

TEST(Scan, FindsTheWinnerOfAnExhaustiveSearchOnEveryInstructionSet) {
  Random random(1, "scan");
  int matches = 0;
  int fallbacks = 0;
  for (int trial = 0; trial < 40; ++trial) {
    const Grid grid = samples::grid(1 + random.below(22), 1 + random.below(27));
    std::vector<int> domain = samples::all_cells(grid);
    if (trial % 4 == 0) std::erase_if(domain, [](int cell) { return cell % 41 > 33; });
    const Terrain terrain(grid, domain,
                          trial % 5 == 0 ? std::vector<float>() : samples::slope(grid), {});
    const int count = std::array{1, 3, 12, 33, 70, 400}[random.below(6)];
    const Pool pool(images_of(grid, count, trial % 3 == 0 ? 0.03 : 0, random), terrain, {});
    for (int i = 0; i < 25; ++i) {
      const Pattern pattern = random_pattern(grid, pool, terrain, random);
      BestMatch exhaustive(pattern, pool.codes(), terrain.elevation());
      for (int image = 0; image < count; ++image) {
        for (const int cell : domain) {
          exhaustive.offer({image, cell / terrain.columns(), cell % terrain.columns()});
        }
      }
      ++(exhaustive.limit() == 1 ? matches : fallbacks);
      const std::vector<Candidate> hints{{0, terrain.rows() / 2, terrain.columns() / 2},
                                         {0, -3, 99}};
      for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        const Candidate found =
            scan(pattern, {pool.codes(), pool.ranges(), pool.sketches(), terrain},
                 std::span(hints).first(i % 3));
        hwy::SetSupportedTargetsForTest(0);
        ASSERT_EQ(found, exhaustive.winner()) << trial << ", " << i << hwy::TargetName(target);
      }
    }
  }
  EXPECT_GT(matches, 100);
  EXPECT_GT(fallbacks, 100);
}

/// How often each column of a one-row image wins, for a pattern of the one value to its left.
std::map<int, double> winning_shares(const std::vector<float>& row, float wanted_mm, float fraction,
                                     int scans) {
  const Grid grid = samples::grid(1, static_cast<int>(row.size()));
  const Terrain terrain(grid, samples::all_cells(grid), {}, {});
  const Pool pool({std::make_shared<const std::vector<float>>(row)}, terrain, {});
  Pattern pattern{.rain = {{0, -1, pool.encode(wanted_mm)}},
                  .amounts = 1,
                  .amount_budget = 10,
                  .window = {0, 0, 1, terrain.columns() - 1},
                  .scan_fraction = fraction};
  Random random(2, "keys");
  std::map<int, double> shares;
  for (int i = 0; i < scans; ++i) {
    pattern.key = static_cast<uint32_t>(random.bits());
    const Candidate found =
        scan(pattern, {pool.codes(), pool.ranges(), pool.sketches(), terrain}, {});
    shares[found.image < 0 ? -1 : found.column] += 1.0 / scans;
  }
  return shares;
}

void expect_share(double seen, double expected, int scans) {
  EXPECT_NEAR(seen, expected, 4 * std::sqrt(expected * (1 - expected) / scans));
}

TEST(Scan, GivesMatchesInACrowdTheChanceOfOneThatIsAlone) {
  std::vector<float> row(64, 9);
  const std::vector matches{0, 1, 2, 3, 4, 5, 40};
  for (const int column : matches) row[column] = 1;
  constexpr int kScans = 40000;
  auto shares = winning_shares(row, 1, 0.2F, kScans);
  for (const int column : matches) {
    expect_share(shares[column + 1], (1 - std::pow(0.8, 7)) / 7, kScans);
  }
}

TEST(Scan, FallsBackOnTheBestOfARandomShare) {
  std::vector<float> row(30);
  std::iota(row.begin(), row.end(), 1.0F);
  constexpr int kScans = 40000;
  auto shares = winning_shares(row, 1, 0.3F, kScans);
  for (int rank = 0; rank < 10; ++rank) {
    expect_share(shares[rank + 1], 0.3 * std::pow(0.7, rank), kScans);
  }
}

/// Steps 1 to 7 of the paper in floating point, with a fresh random order for every scan.
class PlainSampler {
 public:
  PlainSampler(const Grid& grid, const std::vector<Image>& images)
      : rows_(static_cast<int>(grid.ny)),
        columns_(static_cast<int>(grid.nx)),
        heights_(samples::slope(grid)),
        height_range_(std::ranges::max(heights_) - std::ranges::min(heights_)),
        lags_(lags_by_length(rows_, columns_, 60)) {
    for (const Image& image : images) rain_.insert(rain_.end(), image->begin(), image->end());
    rain_range_ = std::ranges::max(rain_) - std::ranges::min(rain_);
    extreme_mm_ = quantile(to_doubles(rain_), 0.9);
    order_.resize(rain_.size());
    std::iota(order_.begin(), order_.end(), 0);
  }

  std::vector<float> field(Random& random) {
    std::vector<float> field(heights_.size(), kMissing);
    std::vector<int> path = samples::all_cells(samples::grid(rows_, columns_));
    random.shuffle(std::span(path));
    for (const int cell : path) {
      const std::vector<Lag> near = nearest(field, cell);
      const std::vector<Lag> ground = nearest(heights_, cell);
      double best = INFINITY;
      int source = order_[0];
      // A pattern as wide as the image may fit nowhere in the share; the scan then goes on.
      for (size_t i = 0; i < order_.size() && best > 1; ++i) {
        if (2 * i >= order_.size() && best < INFINITY) break;
        std::swap(order_[i], order_[i + random.below(std::ssize(order_) - i)]);
        const double its = score(field, cell, order_[i], near, ground);
        if (its < best) source = order_[i];
        best = std::min(best, its);
      }
      field[cell] = rain_[source];
    }
    return field;
  }

 private:
  [[nodiscard]] bool fits(int at, const Lag& lag) const {
    const int row = at / columns_ % rows_ + lag.rows;
    const int column = at % columns_ + lag.columns;
    return row >= 0 && row < rows_ && column >= 0 && column < columns_;
  }
  [[nodiscard]] int moved(int at, const Lag& lag) const {
    return at + lag.rows * columns_ + lag.columns;
  }
  [[nodiscard]] int kind(float rain_mm) const {
    return rain_mm <= 0.2F ? 0 : rain_mm <= extreme_mm_ ? 1 : 2;
  }

  [[nodiscard]] std::vector<Lag> nearest(const std::vector<float>& values, int cell) const {
    std::vector<Lag> found;
    for (const Lag& lag : lags_) {
      if (fits(cell, lag) && !std::isnan(values[moved(cell, lag)])) found.push_back(lag);
      if (found.size() == 10) break;
    }
    return found;
  }

  [[nodiscard]] double score(const std::vector<float>& field, int cell, int at,
                             const std::vector<Lag>& near, const std::vector<Lag>& ground) const {
    double rain = 0;
    double kinds = 0;
    double height = 0;
    for (const Lag& lag : near) {
      if (!fits(at, lag)) return INFINITY;
      rain += std::abs(rain_[moved(at, lag)] - field[moved(cell, lag)]) / rain_range_;
      kinds += kind(rain_[moved(at, lag)]) != kind(field[moved(cell, lag)]) ? 1 : 0;
    }
    for (const Lag& lag : ground) {
      if (!fits(at, lag)) return INFINITY;
      height +=
          std::abs(heights_[moved(at, lag) % (rows_ * columns_)] - heights_[moved(cell, lag)]);
    }
    return std::max(std::max(rain, kinds) / std::max<size_t>(near.size(), 1) / 0.002,
                    height / height_range_ / ground.size() / 0.05);
  }

  int rows_;
  int columns_;
  std::vector<float> heights_;
  float height_range_;
  std::vector<Lag> lags_;
  std::vector<float> rain_;
  double rain_range_;
  double extreme_mm_;
  std::vector<int> order_;
};

TEST(PaperFields, HaveTheStatisticsOfAPlainScan) {
  const Grid grid = samples::grid(10, 11);
  Random random(3, "plain");
  const std::vector<Image> images = images_of(grid, 6, 0, random);
  const Terrain terrain(grid, samples::all_cells(grid), samples::slope(grid), {});
  const Pool pool(images, terrain, {});
  PlainSampler plain(grid, images);
  LocalContext context;

  constexpr int kFields = 1000;
  std::array<std::map<std::string, std::vector<double>>, 2> statistics;
  for (int i = 0; i < 2 * kFields; ++i) {
    std::vector<float> field(grid.cells(), kMissing);
    if (i % 2 == 0) field = plain.field(random);
    sample_field(field, pool, terrain, {}, {}, random, context);
    auto& seen = statistics[i % 2];
    seen["mean"].push_back(mean(to_doubles(field)));
    seen["variance"].push_back(variance(to_doubles(field)));
    seen["wet"].push_back(std::ranges::count_if(field, [](float rain) { return rain > 0.2F; }));
    seen["roughness"].push_back(roughness(field, terrain));
    seen["west less east"].push_back(field[44] - field[54]);
  }
  for (const auto& [name, expected] : statistics[0]) {
    const std::vector<double>& seen = statistics[1][name];
    const double error = std::sqrt((variance(expected) + variance(seen)) / kFields);
    EXPECT_NEAR(mean(seen), mean(expected), 3.5 * error) << name;
  }
}

}  // namespace
}  // namespace ombros::ds_fields
