#include "report/events/storm_measures.hpp"

#include <algorithm>
#include <cmath>

#include "report/charts/axis.hpp"
#include "report/charts/markup.hpp"
#include "statistics/fields.hpp"
#include "statistics/sample.hpp"
#include "statistics/series.hpp"

namespace ombros::report {
namespace {

constexpr Theme kStructure{
    "Structure of the rain",
    "The rates at the gauges; how they fade towards the edge of a shower (the dry drift); how fast "
    "they change; and how alike two gauges are, for pairs within 30° of each direction. A step is "
    "dry below half of the least rain that a gauge recorded."};
constexpr Topic kRates{"the distribution of rates", &kStructure};
constexpr Topic kDrift{"the dry drift", &kStructure};
constexpr Topic kChange{"variation in time", &kStructure};
constexpr Topic kSpace{"correlation in space", &kStructure};

constexpr int64_t kDriftSteps = 10;

std::vector<double> edges_of(const SiteSeries& depths_mm, double steps_an_hour) {
  Extent wet;
  for (const std::vector<float>& series : depths_mm) {
    for (const float depth : series) wet.cover(depth > 0 ? depth * steps_an_hour : kUnknown);
  }
  if (wet.is_empty()) wet = {0.2, 50};
  std::vector<double> edges{wet.low / 2};
  for (double edge = round_step(std::max(2 * wet.low, wet.high / 100)); edge < wet.high;) {
    edges.push_back(edge);
    edge = round_step(1.5 * edge);
  }
  return edges;
}

}  // namespace

StormMeasures::StormMeasures(const Reference& observed, const Places& places)
    : time_(observed.time),
      steps_an_hour_(static_cast<double>(kHour) / static_cast<double>(observed.time.step)),
      edges_mm_h_(edges_of(observed.depths_mm, steps_an_hour_)),
      east_west_(observed.sites, places, GaugePairs::Direction::east_west),
      north_south_(observed.sites, places, GaugePairs::Direction::north_south) {}

Measures StormMeasures::in_time(const SiteSeries& depths_mm) const {
  return {histogram(depths_mm), dry_drift(depths_mm), variogram(depths_mm)};
}

Measures StormMeasures::in_space(const SiteSeries& depths_mm) const {
  return {{{"correlation_east_west", &kSpace, "Correlation from east to west", "correlation", "",
            east_west_.distances()},
           east_west_.correlations(depths_mm, 5)},
          {{"correlation_north_south", &kSpace, "Correlation from north to south", "correlation",
            "", north_south_.distances()},
           north_south_.correlations(depths_mm, 5)}};
}

Abscissa StormMeasures::minutes(std::string quantity, const std::vector<int64_t>& steps) const {
  Abscissa along{Abscissa::Kind::linear, std::move(quantity), "min"};
  for (const int64_t count : steps)
    along.values.push_back(60 * static_cast<double>(count) / steps_an_hour_);
  return along;
}

Measure StormMeasures::histogram(const SiteSeries& depths_mm) const {
  std::vector<double> shares(edges_mm_h_.size() + 1);
  double count = 0;
  for (const std::vector<float>& series : depths_mm) {
    for (const float depth : series) {
      if (std::isnan(depth)) continue;
      ++shares[std::ranges::count_if(
          edges_mm_h_, [&](double edge) { return reaches(depth, edge / steps_an_hour_); })];
      ++count;
    }
  }
  for (double& share : shares) share /= count;
  std::vector<std::string> labels{"dry"};
  for (size_t i = 1; i < edges_mm_h_.size(); ++i)
    labels.push_back("<" + number_text(edges_mm_h_[i]));
  labels.emplace_back(edges_mm_h_.size() > 1 ? "more" : "wet");
  Abscissa along = Abscissa::classes("rate", labels);
  along.unit = "mm/h";
  return {{"rate_share", &kRates, "Histogram", "share of the steps", "", along}, shares};
}

Measure StormMeasures::dry_drift(const SiteSeries& depths_mm) const {
  std::vector<RunningMean> rates(kDriftSteps);
  for (const std::vector<float>& series : depths_mm) {
    const auto is_dry = [&](int64_t t) {
      return t >= 0 && t < std::ssize(series) && series[t] * steps_an_hour_ < edges_mm_h_.front();
    };
    for (int64_t t = 0; t < std::ssize(series); ++t) {
      int64_t distance = 0;
      while (distance <= kDriftSteps && !is_dry(t - distance) && !is_dry(t + distance)) ++distance;
      if (distance > 0 && distance <= kDriftSteps)
        rates[distance - 1].add(series[t] * steps_an_hour_);
    }
  }
  std::vector<int64_t> distances;
  std::vector<double> means;
  for (const RunningMean& rate : rates) {
    distances.push_back(std::ssize(distances) + 1);
    means.push_back(rate.mean());
  }
  return {{"dry_drift", &kDrift, "Dry drift", "mean rate", "mm/h",
           minutes("time to the nearest dry step", distances)},
          means};
}

Measure StormMeasures::variogram(const SiteSeries& depths_mm) const {
  std::vector<int64_t> lags{1, 2, 3, 4, 6, 8, 11, 15, 20, 25, 30};
  std::erase_if(lags, [&](int64_t lag) { return 3 * lag > time_.count; });
  std::vector<RunningMean> normalised(lags.size());
  for (const std::vector<float>& series : depths_mm) {
    const double spread = variance(to_doubles(series));
    for (size_t i = 0; spread > 0 && i < lags.size(); ++i) {
      RunningMean squares;
      add_increments({.nx = std::ssize(series), .ny = 1}, series, lags[i], 0, 2, squares);
      normalised[i].add(squares.mean() / (2 * spread));
    }
  }
  std::vector<double> means(lags.size());
  std::ranges::transform(normalised, means.begin(), &RunningMean::mean);
  return {{"temporal_variogram", &kChange, "Temporal variogram", "semivariance / variance", "",
           minutes("lag", lags)},
          means};
}

}  // namespace ombros::report
