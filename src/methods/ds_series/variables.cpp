#include "methods/ds_series/variables.hpp"

#include <algorithm>
#include <numeric>

#include "methods/ds_series/auxiliary.hpp"
#include "statistics/sample.hpp"

namespace ombros::ds_series {
namespace {

constexpr double kRainCovariateThreshold = 0.02;
constexpr double kOtherCovariateThreshold = 0.1;

std::vector<float> mapped(std::vector<float> values, const auto& function) {
  for (float& value : values)
    value = std::isnan(value) ? value : static_cast<float>(function(value));
  return values;
}

/// On a linear scale the wettest day sets the range, and a threshold means nothing for light rain.
std::vector<float> square_roots(const Daily& rain) {
  return mapped(rain.values, [](float mm) { return std::sqrt(mm); });
}

/// Never negative, and zero on one day in twenty or more.
bool looks_like_rain(const Daily& series) {
  return std::ranges::none_of(series.values, [](float value) { return value < 0; }) &&
         20 * std::ranges::count(series.values, 0.0F) >=
             series.known_days(series.first_day, series.days());
}

}  // namespace

void Variables::add_derived(const Neighbourhood& neighbourhood, bool categorical,
                            const auto& derive) {
  if (neighbourhood.threshold >= 1 && neighbourhood.radius > 0) return;  // anything would match
  setup_.variables.push_back({derive(plan_.training_mm), neighbourhood, categorical});
  const std::optional<Daily>& known = plan_.known_mm;
  given_.push_back(known ? Daily{known->first_day, derive(*known)} : Daily{});
}

Variables::Variables(const Plan& plan, const Options& options)
    : plan_(plan), setup_{plan.training_mm.first_day, {}, options.season, options.scan_fraction} {
  const auto scaled = [&](const Daily& rain) {
    return options.paper ? rain.values : square_roots(rain);
  };
  add_moving_average(options);
  add_derived(options.rain, false, scaled);
  add_derived(options.adjacent_rain, false, scaled);
  add_derived(options.two_day_sum, false, [&](const Daily& rain) {
    return scaled({rain.first_day, two_day_sum(rain.values)});
  });
  // Two classes need no categorical distance, which is the slower one.
  const auto dry_wet = [&](const Daily& rain) {
    return options.paper ? spell_classes(rain.values)
                         : mapped(rain.values, [](float mm) { return mm > 0 ? 1 : 0; });
  };
  add_derived(options.dry_wet, options.paper, dry_wet);
  add_derived(options.adjacent_dry_wet, options.paper, dry_wet);
  if (options.rain.threshold >= 1) add_derived({0, 1, 1}, false, scaled);  // marks the gaps
  if (options.trend) {
    Daily position = plan.training_mm;
    std::iota(position.values.begin(), position.values.end(), 0.0F);
    add_guide(position, {1, 1, options.trend_threshold}, false);
  }
  unguided_count_ = setup_.variables.size();
  for (const Covariate& covariate : plan.covariates) add_covariate(covariate, options);
}

// By default it is compared by rank, so that every year has as many others near it.
void Variables::add_moving_average(const Options& options) {
  const MovingAverage average(plan_.training_mm);
  const std::vector<double> sorted = sorted_known(to_doubles(average.of(plan_.training_mm)));
  const auto rank = [&](float mm) { return std::ranges::lower_bound(sorted, mm) - sorted.begin(); };
  const size_t index = setup_.variables.size();
  add_derived(options.moving_average, false, [&](const Daily& rain) {
    return options.paper ? average.of(rain) : mapped(average.of(rain), rank);
  });
  if (setup_.variables.size() > index) average_index_ = index;
}

void Variables::add_covariate(const Covariate& covariate, const Options& options) {
  const bool is_rain = !covariate.categorical && looks_like_rain(covariate.series);
  const double threshold = options.covariate_threshold.value_or(is_rain ? kRainCovariateThreshold
                                                                        : kOtherCovariateThreshold);
  Daily series = covariate.series;
  if (is_rain && !options.paper) series.values = square_roots(series);
  add_guide(series, {options.covariate_radius, options.covariate_neighbours, threshold},
            covariate.categorical);
}

void Variables::add_guide(const Daily& series, const Neighbourhood& neighbourhood,
                          bool categorical) {
  std::vector<float> training(plan_.training_mm.days());
  for (int64_t t = 0; t < std::ssize(training); ++t) training[t] = series.on(setup_.first_day + t);
  setup_.variables.push_back({std::move(training), neighbourhood, categorical, false});
  given_.push_back(series);
}

direct_sampling::SeriesSampler Variables::sampler(const Tuning& tuning, bool guided) const {
  direct_sampling::SeriesSetup setup = setup_;
  if (!guided) setup.variables.resize(unguided_count_);
  if (average_index_) {
    setup.variables[*average_index_].neighbourhood.threshold = tuning.average_threshold;
  }
  double sum_mm = 0;
  double sum_of_squares = 0;
  for (const double mm : plan_.training_mm.values) {
    sum_mm += std::isnan(mm) ? 0 : mm;
    sum_of_squares += std::isnan(mm) ? 0 : mm * mm;
  }
  const double typical_mm = sum_of_squares / sum_mm;
  for (const float mm : plan_.training_mm.values) {
    const double heaviness = mm > 0 ? std::min(mm / typical_mm, 5.0) : 0;
    setup.weights.push_back(static_cast<float>(1 + tuning.heavy_weight * heaviness));
  }
  return direct_sampling::SeriesSampler(setup);
}

direct_sampling::SeriesTarget Variables::target(bool guided) const {
  direct_sampling::SeriesTarget target{setup_.first_day, plan_.training_mm.days()};
  if (guided) target = {plan_.first_simulated_day, plan_.period.count};
  target.given.resize(guided ? given_.size() : unguided_count_);
  for (size_t k = 0; k < target.given.size(); ++k) {
    if (guided || !setup_.variables[k].copied)
      target.given[k] = {given_[k].first_day, given_[k].values};
  }
  return target;
}

int Variables::terms() const {
  int count = setup_.season[0].neighbours + setup_.season[1].neighbours;
  for (const auto& variable : setup_.variables) count += variable.neighbourhood.neighbours;
  return count;
}

}  // namespace ombros::ds_series
