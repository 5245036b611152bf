#include "methods/neyman_scott/fit/misfit.hpp"

#include <algorithm>
#include <cassert>
#include <map>

#include "statistics/sample.hpp"

namespace ombros::neyman_scott {
namespace {

/// The weight of a target from a regression, beside that of a measured one.
constexpr double kEstimateWeight = 0.25;

/// The mean of a row over all months and the gauges that are used.
double network_mean(const Targets& targets, size_t row) {
  std::vector<double> values;
  for (size_t gauge = 0; gauge < targets.table.gauges(); ++gauge) {
    for (int month = 0; month < kMonths; ++month) {
      if (targets.is_used(gauge, month)) values.push_back(targets.table[row][gauge][month]);
    }
  }
  return mean(values);
}

/// A mean weighted as least squares would weight it.
struct PooledTerm {
  double weights = 0;
  double targets = 0;
  double distances_km = 0;

  void add(double weight, double target, double distance_km = 0) {
    weights += weight * weight;
    targets += weight * weight * target;
    distances_km += weight * weight * distance_km;
  }
};

}  // namespace

Site site_with_mean(const Storms& storms, const Cells& cells, double mean_mm_h) {
  return {cells.nu, mean_mm_h * storms.eta / (storms.lambda * cells.nu), cells.shape,
          cells.nu / storms.cell_area_km2(), true};
}

Misfit::Misfit(const Targets& targets, std::span<const GroundPoint> gauges, int month,
               bool is_paper)
    : is_paper_(is_paper) {
  double most_days = 0;
  for (size_t gauge = 0; gauge < targets.table.gauges(); ++gauge) {
    const double mean_mm = targets.table[StatisticsTable::kMean][gauge][month];
    if (!targets.is_used(gauge, month) || mean_mm == 0) continue;
    sites_.push_back({gauge, mean_mm / hours(kDay)});
    most_days = std::max(most_days, targets.days[gauge][month]);
  }
  for (SiteTerms& site : sites_) {
    site.reliability = is_paper ? 1 : std::sqrt(targets.days[site.gauge][month] / most_days);
  }
  for (size_t row = 0; row < targets.table.rows(); ++row) {
    if (targets.table.statistics()[row].weight == 0) continue;
    if (targets.table.is_for_pairs(row)) {
      add_pairs(targets, row, month, gauges, is_paper);
    } else {
      add_site_terms(targets, row, month, is_paper);
    }
    statistics_.push_back(targets.table.statistic(row));
  }
}

// Shares and correlations have the scale 1. For the others the paper takes the gauge's annual mean,
// which lets a dry season go astray. The default lies halfway, in logarithms, between the
// network's annual mean and the target itself. It also scales a share p of days or weeks by
// 2 sqrt(p (1 - p)), as its sampling error is, so that the few wet days of a dry season count.
void Misfit::add_site_terms(const Targets& targets, size_t row, int month, bool is_paper) {
  const WeightedStatistic& wanted = targets.table.statistics()[row];
  const StatisticKind kind = wanted.statistic.kind;
  const double usual = network_mean(targets, row);
  for (SiteTerms& site : sites_) {
    const Monthly& values = targets.table[row][site.gauge];
    double scale = 1;
    if (kind == StatisticKind::variance || kind == StatisticKind::skewness) {
      scale = is_paper ? mean(values) : std::sqrt(usual * std::max(values[month], usual / 1000));
    }
    if (!is_paper && wanted.statistic.is_share() && wanted.statistic.duration >= kDay) {
      const double share = std::clamp(values[month], 0.03, 0.97);
      scale = 2 * std::sqrt(share * (1 - share));
    }
    const double certainty =
        !is_paper && targets.is_estimated(row, site.gauge) ? kEstimateWeight : 1;
    const double weight = wanted.weight * certainty * site.reliability;
    const bool is_usable = !std::isnan(values[month]) && scale > 0;
    site.terms.push_back(is_usable ? Term{values[month], weight / scale} : Term{});
  }
}

// By default all pairs together count as much as one statistic at every site, so that a large
// network's correlations do not drown everything else.
void Misfit::add_pairs(const Targets& targets, size_t row, int month,
                       std::span<const GroundPoint> gauges, bool is_paper) {
  const double weight = targets.table.statistics()[row].weight;
  const size_t first = pairs_.size();
  for (size_t a = 0; a < sites_.size(); ++a) {
    sites_[a].terms.emplace_back();
    for (size_t b = 0; b < a; ++b) {
      const double target = targets.table[row][gauge_of(a) * gauges.size() + gauge_of(b)][month];
      const double apart_km = distance_km(gauges[gauge_of(a)], gauges[gauge_of(b)]);
      if (std::isnan(target) || apart_km < kSamePlaceKm) continue;
      const double reliability = std::min(sites_[a].reliability, sites_[b].reliability);
      sites_[a].pairs.push_back(pairs_.size());
      sites_[b].pairs.push_back(pairs_.size());
      pairs_.push_back({statistics_.size(), a, b, apart_km, {target, weight * reliability}});
    }
  }
  for (const HourlyPair& pair : targets.hourly_pairs) {
    if (pair.duration != targets.table.statistic(row).duration ||
        std::isnan(pair.correlation[month]))
      continue;
    pairs_.push_back(
        {statistics_.size(), 0, 0, pair.distance_km, {pair.correlation[month], weight}});
  }
  const double pairs_per_site =
      static_cast<double>(pairs_.size() - first) / static_cast<double>(sites_.size());
  for (size_t i = first; !is_paper && i < pairs_.size(); ++i) {
    pairs_[i].term.weight /= std::sqrt(std::max(pairs_per_site, 0.5));
  }
}

Misfit Misfit::pooled() const {
  Misfit result = *this;
  result.sites_.assign(1, {});
  SiteTerms& average = result.sites_.front();
  for (const SiteTerms& site : sites_) {
    average.mean_mm_h += site.mean_mm_h / static_cast<double>(sites_.size());
  }
  for (size_t s = 0; s < statistics_.size(); ++s) {
    PooledTerm sum;
    // The weights of variances favour wet gauges, and would give each statistic another average
    // gauge.
    PooledTerm even;
    for (size_t site = 0; site < sites_.size(); ++site) {
      const Term& term = sites_[site].terms[s];
      const double size = size_of(site, s, average.mean_mm_h);
      sum.add(term.weight * size, term.target / size);
      if (term.weight > 0) even.add(sites_[site].reliability, term.target / size);
    }
    const PooledTerm& chosen = is_paper_ ? sum : even;
    average.terms.push_back(
        sum.weights > 0 ? Term{chosen.targets / chosen.weights, std::sqrt(sum.weights)} : Term{});
  }
  std::map<std::pair<size_t, int64_t>, PooledTerm> classes;
  for (const Pair& pair : pairs_) {
    classes[{pair.statistic, std::llround(3 * std::log(pair.distance_km))}].add(
        pair.term.weight, pair.term.target, pair.distance_km);
  }
  result.pairs_.clear();
  for (const auto& [key, sum] : classes) {
    const Term term{sum.targets / sum.weights, std::sqrt(sum.weights)};
    result.pairs_.push_back({key.first, 0, 0, sum.distances_km / sum.weights, term});
  }
  return result;
}

Misfit Misfit::with_residuals_less(std::span<const double> amounts) const {
  assert(sites_.size() == 1 && amounts.size() == statistics_.size() + pairs_.size());
  Misfit result = *this;
  for (size_t i = 0; i < amounts.size(); ++i) {
    Term& term = i < statistics_.size() ? result.sites_[0].terms[i]
                                        : result.pairs_[i - statistics_.size()].term;
    if (term.weight > 0) term.target += amounts[i] / term.weight;
  }
  return result;
}

Misfit Misfit::with_middle_dry_shares() const {
  Misfit result = *this;
  for (size_t s = 0; s < statistics_.size(); ++s) {
    if (statistics_[s].kind != StatisticKind::dry) continue;
    Interval range{1, 0};
    for (const SiteTerms& site : sites_) {
      const Term& term = site.terms[s];
      if (term.weight == 0) continue;
      range = {std::min(range.low, term.target), std::max(range.high, term.target)};
    }
    for (SiteTerms& site : result.sites_) site.terms[s].target = (range.low + range.high) / 2;
  }
  return result;
}

Misfit Misfit::with_dry_weights_times(double factor) const {
  Misfit result = *this;
  for (size_t s = 0; s < statistics_.size(); ++s) {
    if (!statistics_[s].is_share()) continue;
    for (SiteTerms& site : result.sites_) site.terms[s].weight *= factor;
  }
  return result;
}

Misfit::Predictions Misfit::predict(const Storms& storms) const {
  Predictions predictions{storms};
  predictions.theories.reserve(statistics_.size());
  for (const RainStatistic& one : statistics_) predictions.theories.emplace_back(storms, one);
  return predictions;
}

double Misfit::own_terms(const Predictions& predictions, size_t site, const Cells& cells) const {
  const Site here = site_with_mean(predictions.storms, cells, sites_[site].mean_mm_h);
  double sum = 0;
  for (size_t s = 0; s < statistics_.size(); ++s) {
    const Term& term = sites_[site].terms[s];
    if (term.weight > 0) sum += term.cost(predictions.theories[s].at(here));
  }
  return sum;
}

double Misfit::total(const Predictions& predictions, std::span<const Cells> cells) const {
  double sum = 0;
  for (size_t site = 0; site < sites_.size(); ++site)
    sum += own_terms(predictions, site, cells[site]);
  for (const Pair& pair : pairs_) {
    sum += pair.term.cost(predictions.theories[pair.statistic].between(
        cells[pair.a], cells[pair.b], pair.distance_km, Activation::local));
  }
  return sum;
}

double Misfit::of_site(const Predictions& predictions, std::span<const Cells> cells, size_t site,
                       Activation activation) const {
  double sum = own_terms(predictions, site, cells[site]);
  for (const size_t index : sites_[site].pairs) {
    const Pair& pair = pairs_[index];
    const size_t other = activation == Activation::centre ? site : pair.a + pair.b - site;
    sum += pair.term.cost(predictions.theories[pair.statistic].between(
        cells[site], cells[other], pair.distance_km, Activation::local));
  }
  return sum;
}

}  // namespace ombros::neyman_scott
