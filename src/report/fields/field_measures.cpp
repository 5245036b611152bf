#include "report/fields/field_measures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include "report/fields/topics.hpp"
#include "statistics/sample.hpp"

namespace ombros::report {
namespace {

constexpr std::array<double, 6> kDepthEdgesMm{0.5, 1, 2, 5, 10, 20};
constexpr int64_t kOrientations = 6;
constexpr int64_t kSmallestOriented = 11;
constexpr size_t kElevationClasses = 6;
constexpr size_t kRatedCells = 40;

/// Rain cells of 1 to 3, 4 to 15, 16 to 63, ... grid cells.
size_t size_class(int64_t cells) { return (std::bit_width(static_cast<uint64_t>(cells)) - 1) / 2; }

std::vector<double> divided(std::vector<double> counts, double divisor) {
  for (double& count : counts) count /= divisor;
  return counts;
}

std::vector<double> as_shares(const std::vector<double>& counts) {
  return divided(counts, std::accumulate(counts.begin(), counts.end(), 0.0));
}

std::vector<double> means_of(const std::vector<RunningMean>& classes) {
  std::vector<double> means(classes.size());
  std::ranges::transform(classes, means.begin(), &RunningMean::mean);
  return means;
}

}  // namespace

void CellMoments::add(std::span<const float> depths_mm) {
  for (size_t cell = 0; cell < values_.size(); ++cell) {
    if (std::isnan(depths_mm[cell])) continue;
    values_[cell].add(depths_mm[cell]);
    squares_[cell] += double{depths_mm[cell]} * depths_mm[cell];
  }
}

void CellMoments::add(const CellMoments& other) {
  for (size_t cell = 0; cell < values_.size(); ++cell) {
    values_[cell].total += other.values_[cell].total;
    values_[cell].count += other.values_[cell].count;
    squares_[cell] += other.squares_[cell];
  }
}

std::vector<float> CellMoments::means() const {
  const std::vector<double> means = means_of(values_);
  return {means.begin(), means.end()};
}

std::vector<float> CellMoments::deviations() const {
  std::vector<float> deviations(values_.size(), kMissing);
  for (size_t cell = 0; cell < values_.size(); ++cell) {
    const RunningMean& value = values_[cell];
    if (value.count < 2) continue;
    const double squares = std::max(0.0, squares_[cell] - value.total * value.mean());
    deviations[cell] = static_cast<float>(std::sqrt(squares / (value.count - 1)));
  }
  return deviations;
}

FieldMeasures::FieldMeasures(const FieldRecord& record, const std::vector<bool>& domain,
                             int64_t peaks)
    : record_(record),
      moments_(record.grid.cells()),
      reduction_(record.grid, domain, peaks),
      by_depth_(kDepthEdgesMm.size() + 1),
      by_orientation_(kOrientations) {
  for (int64_t cell = 0; cell < record.grid.cells(); ++cell) {
    if (domain[cell]) domain_.push_back(cell);
  }
  by_size_.resize(size_class(std::max<int64_t>(1, std::ssize(domain_))) + 1);
  for (const int64_t lag : {1, 2, 4, 6, 8, 12, 16, 24, 32, 48, 64}) {
    if (2 * lag <= record.grid.nx) east_lags_.push_back({lag});
    if (2 * lag <= record.grid.ny) north_lags_.push_back({lag});
  }
}

void FieldMeasures::add(std::span<const float> depths_mm, const FieldSummary& summary) {
  moments_.add(depths_mm);
  if (summary.mean_mm > 0) reduction_.add(depths_mm);
  if (!(summary.mean_mm > record_.wet_above_mm)) return;
  ++wet_fields_;
  std::vector<float> roots(depths_mm.size());
  std::ranges::transform(depths_mm, roots.begin(), [](float depth) { return std::sqrt(depth); });
  for (Lag& lag : east_lags_) add_increments(record_.grid, roots, lag.cells, 0, 2, lag.squares);
  for (Lag& lag : north_lags_) add_increments(record_.grid, roots, 0, lag.cells, 2, lag.squares);
  add_rain_cells(depths_mm);
}

void FieldMeasures::add_rain_cells(std::span<const float> depths_mm) {
  constexpr double kSector = 180.0 / kOrientations;
  for (const RainCell& cell : rain_cells(record_.grid, depths_mm, record_.wet_above_mm)) {
    ++by_size_[size_class(cell.cells)];
    ++by_depth_[std::ranges::upper_bound(kDepthEdgesMm, cell.mean_mm) - kDepthEdgesMm.begin()];
    if (cell.cells < kSmallestOriented || std::isnan(cell.orientation_deg)) continue;
    ++by_orientation_[std::llround(cell.orientation_deg / kSector) % kOrientations];
  }
}

Measures FieldMeasures::result() const {
  const std::vector<float> means_mm = moments_.means();
  Measures measures{
      at_rated_cells({"cell_mean", &kMeanMap, "Mean of a cell", "mean", "mm"}, means_mm),
      at_rated_cells({"cell_sd", &kSpreadMap, "Standard deviation of a cell", "sd", "mm"},
                     moments_.deviations()),
      variogram(true), variogram(false)};
  for (const Measures& more : {rain_cell_measures(), relief_measures(means_mm)}) {
    measures.insert(measures.end(), more.begin(), more.end());
  }
  measures.push_back({{"areal_reduction_factor", &kReduction, "Areal reduction factor",
                       "areal / point depth", "", reduction_.areas()},
                      reduction_.factors()});
  return measures;
}

Measure FieldMeasures::at_rated_cells(Statistic statistic, const std::vector<float>& map) const {
  const size_t count = std::min(kRatedCells, domain_.size());
  std::vector<std::string> labels;
  std::vector<double> values;
  for (size_t i = 0; i < count; ++i) {
    // The golden ratio picks a place in each stretch of cells, so that they form no column.
    const double within = std::fmod(0.6180339887 * static_cast<double>(i), 1);
    const size_t first = i * domain_.size() / count;
    const size_t length = (i + 1) * domain_.size() / count - first;
    const int64_t cell = domain_[first + static_cast<size_t>(within * static_cast<double>(length))];
    labels.push_back(
        fmt::format("row {} column {}", cell / record_.grid.nx, cell % record_.grid.nx));
    values.push_back(map[cell]);
  }
  statistic.along = Abscissa::classes("cell", std::move(labels));
  return {std::move(statistic), std::move(values)};
}

Measure FieldMeasures::variogram(bool is_east) const {
  const Grid& grid = record_.grid;
  Measure measure{{is_east ? "variogram_east_west" : "variogram_north_south",
                   &kVariograms,
                   is_east ? "Variogram from east to west" : "Variogram from north to south",
                   "semivariance of √depth",
                   "mm",
                   {Abscissa::Kind::linear, "lag", "km"}}};
  const double cell_km = (is_east ? grid.cell_width_m() : grid.cell_height_m()) / 1000;
  for (const Lag& lag : is_east ? east_lags_ : north_lags_) {
    measure.statistic.along.values.push_back(static_cast<double>(lag.cells) * cell_km);
    measure.values.push_back(lag.squares.mean() / 2);
  }
  return measure;
}

Measures FieldMeasures::rain_cell_measures() const {
  Abscissa sizes{Abscissa::Kind::logarithmic, "least area of the class", "km²"};
  const double cell_km2 = record_.grid.cell_width_m() * record_.grid.cell_height_m() / 1e6;
  for (size_t i = 0; i < by_size_.size(); ++i) {
    sizes.values.push_back(cell_km2 * std::pow(4, static_cast<double>(i)));
  }
  Abscissa depths =
      Abscissa::classes("mean depth", {"<0.5", "<1", "<2", "<5", "<10", "<20", "more"});
  depths.unit = "mm";
  const Abscissa axes = Abscissa::classes("long axis, anticlockwise from east",
                                          {"0°", "30°", "60°", "90°", "120°", "150°"});
  return {
      {{"rain_cell_size", &kRainCells, "Size of rain cells", "number in a wet field", "", sizes},
       divided(by_size_, wet_fields_)},
      {{"rain_cell_mean", &kRainCells, "Mean depth of rain cells", "share", "", depths},
       as_shares(by_depth_)},
      {{"rain_cell_orientation", &kRainCells, "Orientation of rain cells", "share", "", axes},
       as_shares(by_orientation_)}};
}

Measures FieldMeasures::relief_measures(const std::vector<float>& means_mm) const {
  const std::vector<float>& elevation_m = record_.elevation_m;
  if (elevation_m.empty()) return {};
  std::vector<int64_t> rising = domain_;
  std::erase_if(rising, [&](int64_t cell) { return std::isnan(elevation_m[cell]); });
  std::ranges::stable_sort(rising, {}, [&](int64_t cell) { return elevation_m[cell]; });
  const std::vector<float> aspects = aspects_deg(record_.grid, elevation_m);
  const double overall = mean_of_known(means_mm);
  std::vector<RunningMean> heights(std::min(kElevationClasses, rising.size()));
  std::vector<RunningMean> by_height(heights.size());
  std::vector<RunningMean> by_aspect(8);
  for (size_t i = 0; i < rising.size(); ++i) {
    const int64_t cell = rising[i];
    heights[i * heights.size() / rising.size()].add(elevation_m[cell]);
    by_height[i * heights.size() / rising.size()].add(means_mm[cell] / overall);
    if (std::isnan(aspects[cell])) continue;
    by_aspect[std::lround(aspects[cell] / 45) % 8].add(means_mm[cell] / overall);
  }
  const std::string quantity = "rain / mean of the grid";
  return {{{"rain_by_elevation",
            &kOrography,
            "Rain against elevation",
            quantity,
            "",
            {Abscissa::Kind::linear, "elevation", "m", means_of(heights)}},
           means_of(by_height)},
          {{"rain_by_aspect", &kOrography, "Rain against slope orientation", quantity, "",
            Abscissa::classes("the slope faces", {"N", "NE", "E", "SE", "S", "SW", "W", "NW"})},
           means_of(by_aspect)}};
}

}  // namespace ombros::report
