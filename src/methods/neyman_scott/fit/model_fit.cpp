#include "methods/neyman_scott/fit/model_fit.hpp"

#include <algorithm>
#include <cassert>

#include "core/bytes.hpp"
#include "methods/neyman_scott/fit/changed_targets.hpp"
#include "methods/neyman_scott/fit/published_fit.hpp"
#include "methods/neyman_scott/parameter_fields.hpp"
#include "methods/neyman_scott/theory/model_statistics.hpp"
#include "methods/neyman_scott/theory/spill.hpp"
#include "statistics/sample.hpp"

namespace ombros::neyman_scott {
namespace {

constexpr const char* kDailySkewness = "skewness_1d";
/// On its weight: once smoothed it is better known, and once set by the annual maxima it must be
/// met.
constexpr double kSmoothedEmphasis = 1.5;
constexpr double kTailEmphasis = 3;

/// The mean over the gauges in use of a function of the gauge, where it is finite.
double over_gauges(const Targets& targets, int month, const auto& value_at) {
  std::vector<double> values;
  for (size_t gauge = 0; gauge < targets.table.gauges(); ++gauge) {
    if (targets.is_used(gauge, month) && std::isfinite(value_at(gauge)))
      values.push_back(value_at(gauge));
  }
  return mean(values);
}

/// How much a month says of its storms: its wet days, with n gauges counted as sqrt(n).
double wet_days(const Targets& targets, int month) {
  const std::vector<Monthly>& dry = targets.table[targets.table.find("dry_1d").value()];
  double gauges = 0;
  for (size_t gauge = 0; gauge < dry.size(); ++gauge)
    gauges += targets.is_used(gauge, month) ? 1 : 0;
  if (gauges == 0) return 0;
  return std::sqrt(gauges) * over_gauges(targets, month, [&](size_t gauge) {
           return targets.days[gauge][month] * (1 - dry[gauge][month]);
         });
}

/// A mean over the year in which wet months, and those near `month`, count most.
double seasonal_mean(const Monthly& values, const Monthly& wet, int month) {
  double sum = 0;
  double weights = 0;
  for (int other = 0; other < kMonths; ++other) {
    if (std::isnan(values[other])) continue;
    const int apart = std::min(std::abs(other - month), kMonths - std::abs(other - month));
    const double weight = (wet[other] + 1) * (0.2 + std::exp(-apart * apart / 4.5));
    sum += weight * values[other];
    weights += weight;
  }
  return sum / weights;
}

Monthly wet_days_by_month(const Targets& targets) {
  Monthly wet{};
  for (int month = 0; month < kMonths; ++month) wet[month] = wet_days(targets, month);
  return wet;
}

/// One large day gives its month a heavy tail, and the heaviest month decides a year's rare floods.
/// So the ratio of skewness to the coefficient of variation, which depends little on how often it
/// rains, is drawn towards its seasonal mean: the more, the fewer wet days there are.
Monthly skewness_smoothing(const Targets& targets) {
  constexpr double kHalfWayWetDays = 1500;
  Monthly factors;
  factors.fill(1);
  const StatisticsTable& table = targets.table;
  const std::optional<size_t> skewness = table.find(kDailySkewness);
  const std::optional<size_t> variance = table.find("variance_1d");
  if (!skewness || !variance) return factors;
  Monthly log_ratios{};
  for (int m = 0; m < kMonths; ++m) {
    log_ratios[m] = over_gauges(targets, m, [&](size_t g) {
      return std::log(table[*skewness][g][m] * table[StatisticsTable::kMean][g][m] /
                      std::sqrt(table[*variance][g][m]));
    });
  }
  const Monthly wet = wet_days_by_month(targets);
  for (int m = 0; m < kMonths; ++m) {
    if (std::isnan(log_ratios[m])) continue;
    factors[m] = std::exp((seasonal_mean(log_ratios, wet, m) - log_ratios[m]) * kHalfWayWetDays /
                          (kHalfWayWetDays + wet[m]));
  }
  return factors;
}

double total_misfit(std::span<const MonthFit> months) {
  double sum = 0;
  for (const MonthFit& month : months) sum += month.misfit;
  return sum;
}

/// Whether some statistic is missed on one side all year, by more than chance and enough to matter:
/// 0.1 is about a third of a month's sampling error in 50 years.
bool fits_poorly(std::span<const MonthFit> months) {
  std::vector<std::vector<double>> by_statistic;
  for (const MonthFit& month : months) {
    by_statistic.resize(std::max(by_statistic.size(), month.errors.size()));
    for (size_t s = 0; s < month.errors.size(); ++s) by_statistic[s].push_back(month.errors[s]);
  }
  return std::ranges::any_of(by_statistic, [](const std::vector<double>& errors) {
    const double standard_error = std::sqrt(variance(errors) / static_cast<double>(errors.size()));
    return std::abs(mean(errors)) > std::fmax(0.1, 3 * standard_error);
  });
}

template <typename Result>
std::vector<Result> decoded(std::span<const Bytes> items) {
  std::vector<Result> results;
  for (const Bytes& item : items) results.push_back(from_bytes<Result>(item));
  return results;
}

}  // namespace

ModelFit::ModelFit(Model frame, const Options& options, const Targets& targets, const Model* whole)
    : options_(options),
      targets_(targets),
      storm_types_(options.storm_types),
      round_(Round::published),
      model_(std::move(frame)) {
  if (whole != nullptr) {
    storm_types_ = std::ssize(whole->types);
    given_correlation_ = whole->persistence.correlation;
  }
  if (options.has_published_fit()) return;
  round_ = Round::one_type;
  skewness_factors_ = skewness_smoothing(targets);
  const std::optional<size_t> skewness = targets.table.find(kDailySkewness);
  if (skewness && targets.table.statistics()[*skewness].weight > 0) tail_ = TailTarget::of(targets);
}

Targets ModelFit::aim() const {
  Targets aim = targets_;
  StatisticsTable& table = aim.table;
  const bool is_first =
      round_ == Round::published || round_ == Round::one_type || round_ == Round::two_types;
  // From the fit and not the record, so that a small change moves the model little.
  if (round_ == Round::changed) table = model_statistics(model_, table.statistics());
  if (aim.change_factors && (round_ == Round::changed || options_.has_published_fit())) {
    apply_change_factors(without_scale(*aim.change_factors), table);
  }
  // The model's statistics always allow for the spill.
  if ((options_.corrects_spill && !is_first) || round_ == Round::changed)
    remove_spill(model_, table);
  if (options_.has_published_fit()) return aim;

  // Without persistence, the storms must not be bent to stand in for it.
  if (const auto row = table.find("monthly_totals"); row && is_first) table.scale_weight(*row, 0);
  if (const auto row = table.find(kDailySkewness); row && round_ != Round::changed) {
    table.scale_weight(*row, round_ == Round::gauges && tail_ ? kTailEmphasis : kSmoothedEmphasis);
    for (Monthly& values : table[*row]) {
      for (int month = 0; month < kMonths; ++month) values[month] *= skewness_factors_[month];
    }
  }
  return aim;
}

Stage ModelFit::next_stage() const {
  constexpr std::array kNames{
      "fitting months", "joining months",           "fitting months", "trying two types of storm",
      "joining months", "simulating annual maxima", "fitting gauges", "changing the climate"};
  assert(!is_done());
  const auto state = std::make_shared<const std::pair<ModelFit, Targets>>(*this, aim());
  return {kNames[static_cast<size_t>(round_)], kMonths, [state](int64_t month, Context& context) {
            return state->first.run_item(state->second, static_cast<int>(month), context);
          }};
}

Bytes ModelFit::run_item(const Targets& aim, int month, Context& context) const {
  if (options_.has_published_fit()) {
    const MonthModel* earlier = round_ == Round::published ? nullptr : &model_.types.front()[month];
    return to_bytes(fit_published(model_, options_, aim, month, earlier, context));
  }
  if (round_ == Round::maxima) return to_bytes(tail_->simulated(average_gauge(), month, context));
  const MonthFitter fitter(model_, options_, aim, month, context);
  if (round_ == Round::one_type || round_ == Round::two_types) {
    std::array<MonthFit, MonthFitter::kStarts> fits;
    for (int start = 0; start < MonthFitter::kStarts; ++start) {
      fits[start] =
          fitter.from_usual_start(start, round_ == Round::one_type ? nullptr : &months_[month]);
    }
    return to_bytes(fits);
  }
  const MonthFit& earlier = months_[month];
  if (round_ == Round::changed && !changes_statistics((*aim.change_factors)[month]))
    return to_bytes(earlier);
  return to_bytes(fitter.from_earlier(
      earlier, round_ == Round::joined ? centre_of(month) : earlier.logs, round_ != Round::joined));
}

Model ModelFit::average_gauge() const {
  Model site{.gauges = {{"average"}}, .types = model_.types, .persistence = model_.persistence};
  for (int layer = 0; layer < site.layers(); ++layer) {
    site.types[layer / kMonths][layer % kMonths] =
        months_[layer % kMonths].average[layer / kMonths];
  }
  return site;
}

std::vector<double> ModelFit::centre_of(int month) const {
  const Monthly wet = wet_days_by_month(targets_);
  std::vector<double> centre;
  for (size_t i = 0; i < months_[month].logs.size(); ++i) {
    Monthly logs{};
    for (int m = 0; m < kMonths; ++m)
      logs[m] = months_[m].logs.empty() ? kUnknown : months_[m].logs[i];
    centre.push_back(seasonal_mean(logs, wet, month));
  }
  return centre;
}

void ModelFit::adopt(std::vector<MonthFit> months) {
  months_ = std::move(months);
  model_.types.resize(months_.front().types.size());
  for (int layer = 0; layer < model_.layers(); ++layer) {
    model_.types[layer / kMonths][layer % kMonths] =
        months_[layer % kMonths].types[layer / kMonths];
  }
}

// One start serves all months, so that their types mean the same and can be drawn together.
void ModelFit::take_starts(std::span<const Bytes> items) {
  constexpr double kWorthASecondType = 0.75;  // of one type's misfit
  std::array<std::vector<MonthFit>, MonthFitter::kStarts> by_start;
  for (auto& fits : decoded<std::array<MonthFit, MonthFitter::kStarts>>(items)) {
    for (size_t start = 0; start < fits.size(); ++start)
      by_start[start].push_back(std::move(fits[start]));
  }
  std::vector<MonthFit>& best = *std::ranges::min_element(by_start, {}, total_misfit);
  if (months_.empty() || storm_types_ ||
      total_misfit(best) < kWorthASecondType * total_misfit(months_))
    adopt(std::move(best));
  const bool tries_two =
      round_ == Round::one_type && (storm_types_ ? storm_types_ == 2 : fits_poorly(months_));
  round_ = tries_two ? Round::two_types : Round::joined;
  if (!tries_two) update_persistence();
}

// At a given variance, the largest day of several years grows about as this power of the skewness.
void ModelFit::take_maxima(std::span<const Bytes> items) {
  constexpr double kElasticity = 0.5;
  const double wanted = tail_->shortfall(decoded<TailTarget::Ratios>(items));
  const double factor = std::clamp(std::pow(wanted, 1 / kElasticity), 0.75, 1.33);
  const size_t row = targets_.table.find(kDailySkewness).value();
  const StatisticsTable reached =
      model_statistics(average_gauge(), {targets_.table.statistics()[row]});
  for (int m = 0; m < kMonths; ++m) {
    const double observed =
        over_gauges(targets_, m, [&](size_t g) { return targets_.table[row][g][m]; });
    if (observed > 0 && reached[0][0][m] > 0)
      skewness_factors_[m] = factor * reached[0][0][m] / observed;
  }
}

void ModelFit::update_persistence() {
  if (options_.has_persistence)
    model_.persistence = fit_persistence(model_, targets_, given_correlation_);
}

ModelFit::Round ModelFit::after_gauges() const {
  const bool changes =
      targets_.change_factors && std::ranges::any_of(*targets_.change_factors, changes_statistics);
  return changes ? Round::changed : Round::done;
}

void ModelFit::take(std::span<const Bytes> items) {
  assert(items.size() == kMonths);
  switch (round_) {
    case Round::published:
    case Round::published_joined:
      std::ranges::move(decoded<MonthModel>(items), model_.types.front().begin());
      round_ = round_ == Round::published && options_.corrects_spill ? Round::published_joined
                                                                     : Round::done;
      if (is_done()) update_persistence();
      break;
    case Round::one_type:
    case Round::two_types:
      take_starts(items);
      break;
    case Round::joined:
      adopt(decoded<MonthFit>(items));
      update_persistence();
      round_ = tail_ ? Round::maxima : Round::gauges;
      break;
    case Round::maxima:
      take_maxima(items);
      round_ = Round::gauges;
      break;
    case Round::gauges:
      adopt(decoded<MonthFit>(items));
      update_persistence();
      round_ = after_gauges();
      break;
    default:
      adopt(decoded<MonthFit>(items));
      round_ = Round::done;
  }
}

void ModelFit::finish(Context& context) {
  while (!is_done()) {
    const Stage stage = next_stage();
    std::vector<Bytes> items(stage.items);
    context.parallel_for(stage.items,
                         [&](int64_t item) { items[item] = stage.run(item, context); });
    take(items);
  }
}

Model ModelFit::model() const {
  assert(is_done());
  Model model = model_;
  if (options_.corrects_spill) {
    meet_means_with_spill(targets_.changed_table(), model);
  } else if (targets_.change_factors) {
    for (int layer = 0; layer < model.layers(); ++layer) {
      for (Site& site : model.types[layer / kMonths][layer % kMonths].sites) {
        site.intensity_mm_h *= (*targets_.change_factors)[layer % kMonths].scale;
      }
    }
  }
  interpolate_other_gauges(model);
  return model;
}

}  // namespace ombros::neyman_scott
