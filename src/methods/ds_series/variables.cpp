#include "methods/ds_series/variables.hpp"

#include <algorithm>
#include <numeric>

#include "methods/shared/direct_sampling/season.hpp"
#include "statistics/sample.hpp"

namespace ombros::ds_series {
namespace {

/// A neighbouring gauge must outweigh the simulated days, or heavy days come out too light.
constexpr double kRainCovariateThreshold = 0.005;
constexpr double kPaperRainCovariateThreshold = 0.02;
constexpr double kOtherCovariateThreshold = 0.1;
/// So small that a day of the wrong season loses to any of the right one.
constexpr double kRainlessThreshold = 0.01;
/// The published pattern of 21 days.
constexpr int kPaperPatternDays = 21;

std::vector<float> mapped(std::vector<float> values, const auto& function) {
  for (float& value : values)
    value = std::isnan(value) ? value : static_cast<float>(function(value));
  return values;
}

/// On a linear scale the wettest day sets the range, and a threshold means nothing for light rain.
std::vector<float> square_roots(std::vector<float> rain_mm) {
  return mapped(std::move(rain_mm), [](float mm) { return std::sqrt(mm); });
}

/// Never negative, and zero on one day in twenty or more.
bool looks_like_rain(const Daily& series) {
  return std::ranges::none_of(series.values, [](float value) { return value < 0; }) &&
         20 * std::ranges::count(series.values, 0.0F) >= series.known_days();
}

/// Whether half of the observed days start a run of so many without a gap.
bool has_runs_of(int days, const Daily& rain_mm) {
  int64_t starts = 0;
  int64_t run = 0;
  for (const float mm : rain_mm.values) {
    run = std::isnan(mm) ? 0 : run + 1;
    starts += run >= days ? 1 : 0;
  }
  return 2 * starts >= rain_mm.known_days();
}

}  // namespace

std::optional<size_t> Variables::add_derived(const Neighbourhood& neighbourhood, bool categorical,
                                             const auto& derive) {
  if (neighbourhood.threshold >= 1 && neighbourhood.radius > 0) return {};  // anything would match
  setup_.variables.push_back({derive(compared_), neighbourhood, categorical});
  given_.push_back({known_.mean_mm.first_day, derive(known_)});
  return given_.size() - 1;
}

Variables::Variables(const Plan& plan, const Record& record, const AreaRain& known)
    : plan_(plan),
      record_(record),
      known_(known),
      rainless_(plan.mean_mm),
      setup_{plan.first_training_day(), {}, plan.options.season, plan.options.scan_fraction} {
  const Options& options = plan.options;
  const bool passes_over_gaps = options.paper && has_runs_of(kPaperPatternDays, plan.mean_mm);
  compared_ = passes_over_gaps ? record.rain : record.with_stand_ins();
  setup_.patch_days = plan.covariates.empty() ? options.patch_days : 1;
  while (!has_runs_of(setup_.patch_days, plan.mean_mm)) --setup_.patch_days;

  const auto scaled = [&](const std::vector<float>& mm) {
    return options.paper ? mm : square_roots(mm);
  };
  const auto depths = [&](const AreaRain& rain) { return scaled(rain.mean_mm.values); };
  add_moving_average();
  add_derived(options.rain, false, depths);
  add_derived(options.adjacent_rain, false, depths);
  add_derived(options.two_day_sum, false,
              [&](const AreaRain& rain) { return scaled(two_day_sum(rain.mean_mm.values)); });
  // Two classes need no categorical distance, which is the slower one.
  const auto dry_wet = [&](const AreaRain& rain) {
    return options.paper ? spell_classes(rain.mean_mm.values) : rain.wet_share.values;
  };
  add_derived(options.dry_wet, options.paper, dry_wet);
  add_derived(options.adjacent_dry_wet, options.paper, dry_wet);
  if (plan.known_mm.empty()) {  // beside a gap, it would depend on what is to be simulated
    dry_spell_index_ = add_derived(options.dry_spell, false, [](const AreaRain& rain) {
      return dry_spell_depths(rain.wet_share.values);
    });
  }
  if (options.rain.threshold >= 1) add_derived({0, 1, 1}, false, depths);  // marks the gaps
  if (!options.paper && !rainless_.is_empty()) {
    rainless_index_ = given_.size();
    add_guide(rainless_flags(plan.first_training_day(), plan.training_days()),
              {0, setup_.patch_days, kRainlessThreshold}, false);
  }
  if (options.trend) {
    Daily position = plan.mean_mm;
    std::iota(position.values.begin(), position.values.end(), 0.0F);
    add_guide(position, {1, 1, options.trend_threshold}, false);
  }
  first_covariate_ = given_.size();
  for (const Covariate& covariate : plan.covariates) add_covariate(covariate);
}

// By default it is compared by rank, so that every year has as many others near it.
void Variables::add_moving_average() {
  const Options& options = plan_.options;
  const MovingAverage average(record_.rain.mean_mm);
  const std::vector<double> sorted = sorted_known(to_doubles(average.of(record_.rain.mean_mm)));
  const auto rank = [&](float mm) { return std::ranges::lower_bound(sorted, mm) - sorted.begin(); };
  average_index_ = add_derived(options.moving_average, false, [&](const AreaRain& rain) {
    // It weighs gaps by itself, so it takes no stand-ins.
    const Daily& mean_mm = &rain == &compared_ ? record_.rain.mean_mm : rain.mean_mm;
    return options.paper ? average.of(mean_mm) : mapped(average.of(mean_mm), rank);
  });
}

void Variables::add_covariate(const Covariate& covariate) {
  const Options& options = plan_.options;
  const bool is_rain = !covariate.categorical && looks_like_rain(covariate.series);
  const double for_rain = options.paper ? kPaperRainCovariateThreshold : kRainCovariateThreshold;
  const double threshold =
      options.covariate_threshold.value_or(is_rain ? for_rain : kOtherCovariateThreshold);
  Daily series = covariate.series;
  if (is_rain && !options.paper) series.values = square_roots(series.values);
  add_guide(series, {options.covariate_radius, options.covariate_neighbours, threshold},
            covariate.categorical);
}

void Variables::add_guide(const Daily& series, const Neighbourhood& neighbourhood,
                          bool categorical) {
  std::vector<float> training;
  training.reserve(record_.training_days.size());
  for (const int32_t t : record_.training_days) {
    training.push_back(t < 0 ? kMissing : series.on(setup_.first_day + t));
  }
  setup_.variables.push_back({std::move(training), neighbourhood, categorical, false});
  given_.push_back(series);
}

Daily Variables::rainless_flags(int64_t first_day, int64_t days) const {
  Daily flags{first_day, std::vector<float>(days)};
  for (int64_t t = 0; t < days; ++t) flags.values[t] = rainless_.has(first_day + t) ? 1 : 0;
  return flags;
}

direct_sampling::SeriesSampler Variables::sampler(const Tuning& tuning) const {
  direct_sampling::SeriesSetup setup = setup_;
  if (average_index_) {
    setup.variables[*average_index_].neighbourhood.threshold = tuning.average_threshold;
  }
  if (dry_spell_index_) {
    setup.variables[*dry_spell_index_].neighbourhood.threshold = tuning.dry_spell_threshold;
  }
  double sum_mm = 0;
  double sum_of_squares = 0;
  for (const double mm : record_.rain.mean_mm.values) {
    sum_mm += std::isnan(mm) ? 0 : mm;
    sum_of_squares += std::isnan(mm) ? 0 : mm * mm;
  }
  const double typical_mm = sum_of_squares / sum_mm;
  for (const float mm : record_.rain.mean_mm.values) {
    const double heaviness = mm > 0 ? std::min(mm / typical_mm, 5.0) : 0;
    setup.weights.push_back(
        std::isnan(mm) ? 0 : static_cast<float>(1 + tuning.heavy_weight * heaviness));
  }
  return direct_sampling::SeriesSampler(setup);
}

std::vector<int32_t> Variables::simulate(const direct_sampling::SeriesSampler& sampler,
                                         direct_sampling::SeriesTarget target, bool guided,
                                         Random random, Context& context) const {
  target.given.resize(given_.size());
  for (size_t k = 0; k < given_.size(); ++k) {
    if (guided || (!setup_.variables[k].copied && k < first_covariate_)) {
      target.given[k] = {given_[k].first_day, given_[k].values};
    }
  }
  Daily rainless;
  if (rainless_index_) {
    rainless = rainless_flags(target.first_day, target.days);
    target.given[*rainless_index_] = {rainless.first_day, rainless.values};
  }
  if (plan_.unobserved_season.any()) {
    target.is_left_out = [this](int64_t day) {
      return plan_.unobserved_season[direct_sampling::day_of_year(day)];
    };
  }
  return sampler.simulate(target, random, context);
}

int Variables::terms() const {
  int count = setup_.season[0].neighbours + setup_.season[1].neighbours;
  for (const auto& variable : setup_.variables) count += variable.neighbourhood.neighbours;
  return count;
}

}  // namespace ombros::ds_series
