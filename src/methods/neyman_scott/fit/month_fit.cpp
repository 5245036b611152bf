#include "methods/neyman_scott/fit/month_fit.hpp"

#include <algorithm>

#include "numerics/least_squares.hpp"
#include "statistics/sample.hpp"

namespace ombros::neyman_scott {
namespace {

// Places in MonthFit::logs, and in a departure.
constexpr size_t kSecondShare = kParameters;
constexpr size_t kSecondType = kParameters + 1;
constexpr size_t kTwoTypes = kSecondType + kNu + 1;
enum DepartureOf : int8_t { kOwnShape, kOwnNu, kOwnSecondNu, kOwnShare };

using PerParameter = std::array<double, kTwoTypes>;

/// For a month in which about half the days are dry, in the order of MonthFit::logs.
constexpr std::array<std::array<PerParameter, MonthFitter::kStarts>, kMostStormTypes>
    kStartingPoints{{
        // Fronts; showers.
        {{{0.007, 0.03, 1.2, 0.8, 15, 0.04, 40}, {0.015, 0.1, 2, 0.8, 5, 0.04, 40}}},
        // Wet spells with short downpours; daily showers with rare deluges.
        {{{0.004, 0.02, 1.5, 0.9, 25, 0.04, 40, 0.7, 0.004, 0.2, 1.5, 0.9, 6},
          {0.015, 0.04, 2, 0.9, 5, 0.04, 40, 1, 0.002, 0.05, 1.2, 0.9, 25}}},
    }};
/// The weights of the prior, beside the statistics' in a record of 50 years. A statistic that is
/// off by its sampling error has a residual of about 0.3.
constexpr PerParameter kPullToStart{0.05, 0.05, 0.05, 0.3,  0.05, 0.03, 0.05,
                                    0.05, 0.05, 0.05, 0.05, 0.3,  0.05};
constexpr PerParameter kPullToCentre{0.05, 0.1,  0.1, 0.8, 0.1, 0.05, 0.1,
                                     0.1,  0.05, 0.1, 0.1, 0.8, 0.1};
/// These keep a gauge's sampling noise out of the fields between the gauges.
constexpr MonthFit::Departure kPullToAverage{1, 0.3, 0.3, 0.3};
/// Very different models meet the same statistics, some with ten times the cells. The prior prefers
/// those that are quick to simulate: this is its residual for the usual rate and size of cells.
constexpr double kPullToFewCells = 0.15;
constexpr double kUsualCellsPerHour = 0.1;
constexpr double kUsualGamma = 0.025;
constexpr double kUsualNetworkKm = 60;
constexpr int kGaugeRounds = 2;
/// Of a gauge's correlations, an even sample, so that a fit grows in line with the gauges.
constexpr int64_t kMostPartners = 32;

size_t types_in(std::span<const double> logs) { return logs.size() == kTwoTypes ? 2 : 1; }

double mean_at_used_gauges(const Targets& targets, size_t row, int month) {
  std::vector<double> values;
  for (size_t gauge = 0; gauge < targets.table.gauges(); ++gauge) {
    if (targets.is_used(gauge, month)) values.push_back(targets.table[row][gauge][month]);
  }
  return mean(values);
}

/// Delays must be so short that the rain which spills over is at most half of the next month's.
double slowest_beta(const Targets& targets, int month) {
  const double own = mean_at_used_gauges(targets, StatisticsTable::kMean, month);
  const double next = mean_at_used_gauges(targets, StatisticsTable::kMean, (month + 1) % kMonths);
  return own > 0 && next > 0 ? std::min(0.1, 2 * own / (next * 24 * kMonthDays[month])) : 0;
}

std::vector<SiteResiduals::Partner> with_itself(std::span<const Misfit::Pair> pairs) {
  std::vector<SiteResiduals::Partner> partners;
  for (const Misfit::Pair& pair : pairs) partners.push_back({pair});
  return partners;
}

/// The class of distance, among pooled pairs, that a pair is nearest to.
size_t class_of(const Misfit::Pair& pair, std::span<const Misfit::Pair> classes) {
  const auto apart = [&](const Misfit::Pair& one) {
    return std::pair(one.statistic != pair.statistic, std::abs(one.distance_km - pair.distance_km));
  };
  return std::ranges::min_element(classes, {}, apart) - classes.begin();
}

}  // namespace

MonthFitter::MonthFitter(const Model& model, const Options& options, const Targets& targets,
                         int month, Context& context)
    : model_(model),
      targets_(targets),
      month_(month),
      context_(context),
      misfit_(targets, model.gauge_points(), month, options.is_paper),
      pooled_(misfit_.pooled()) {
  moves_ = std::ranges::any_of(misfit_.statistics(), [](const RainStatistic& one) {
    return one.kind == StatisticKind::cross_correlation && one.duration < kDay;
  });
  if (model.variant != Variant::nsrp) {
    const Region all = Region::around(model.gauge_points());
    network_ = {0, 0, std::min(all.width_km, kUsualNetworkKm),
                std::min(all.height_km, kUsualNetworkKm)};
  }
  std::array<Interval, kParameters> bounds = options.bounds;
  bounds[kBeta].low =
      std::clamp(slowest_beta(targets, month), bounds[kBeta].low, bounds[kBeta].high);
  if (!moves_) bounds[kSpeed].low = bounds[kSpeed].high;
  if (!misfit_.has_pairs()) {
    bounds[kGamma].low = bounds[kGamma].high = std::sqrt(bounds[kGamma].low * bounds[kGamma].high);
  }
  for (size_t i = 0; i < kTwoTypes; ++i) {
    const Interval range = i == kSecondShare ? Interval{0.03, 30} : bounds[i % kSecondType];
    box_.low.push_back(std::log(range.low));
    box_.high.push_back(std::log(range.high));
  }
}

std::vector<TypeAtSite> MonthFitter::parameters(std::span<const double> logs,
                                                const MonthFit::Departure& departure,
                                                double mean_mm_h) const {
  const auto value = [&](size_t index, double shift = 0) {
    return std::exp(std::clamp(logs[index] + shift, box_.low[index], box_.high[index]));
  };
  const double odds = types_in(logs) > 1 ? value(kSecondShare, departure[kOwnShare]) : 0;
  std::vector<TypeAtSite> types;
  for (size_t type = 0; type < types_in(logs); ++type) {
    const size_t first = type * kSecondType;
    Storms storms{value(first + kLambda), value(first + kBeta), value(first + kEta), value(kGamma)};
    if (moves_) storms.speed_km_h = value(kSpeed);
    const Cells cells(value(first + kNu, departure[kOwnNu + type]),
                      value(first + kShape, departure[kOwnShape]));
    types.push_back(
        {storms, site_with_mean(storms, cells, mean_mm_h * (type == 0 ? 1 : odds) / (1 + odds))});
  }
  return types;
}

double MonthFitter::relative_cost(std::span<const TypeAtSite> types) const {
  const auto drawn_per_hit = [&](double gamma) {
    return network_.reached_km2(gamma) * gamma * gamma;
  };
  double cost = 0;
  for (const auto& [storms, site] : types) {
    cost += storms.lambda * site.nu * drawn_per_hit(storms.gamma);
  }
  return cost / (kUsualCellsPerHour * drawn_per_hit(kUsualGamma));
}

void MonthFitter::fit_average(const Misfit& pooled, std::span<const double> centre,
                              std::span<const double> pulls, MonthFit& fit) const {
  SiteResiduals at_average(pooled, 0, with_itself(pooled.pairs()), model_.persistence);
  // Pooled weights grow with the root of the gauges, which share their weather: n count as sqrt(n).
  const double root_sites = std::sqrt(static_cast<double>(misfit_.sites()));
  double days = 0;
  for (size_t site = 0; site < misfit_.sites(); ++site) {
    days = std::max(days, targets_.days[misfit_.gauge_of(site)][month_]);
  }
  const double prior = 1 / std::clamp(std::sqrt(days / 1500 * root_sites), 0.6, 3.0);
  const Residuals residuals = [&](std::span<const double> logs, std::vector<double>& values) {
    context_.poll();
    const std::vector<TypeAtSite> types = parameters(logs, {}, pooled_.site(0).mean_mm_h);
    at_average.add(types, values);
    for (double& value : values) value /= root_sites;
    values.push_back(prior * kPullToFewCells * relative_cost(types));
    for (size_t i = 0; i < logs.size(); ++i) {
      if (box_.low[i] < box_.high[i]) values.push_back(prior * pulls[i] * (logs[i] - centre[i]));
    }
  };
  Box box = box_;
  box.low.resize(fit.logs.size());
  box.high.resize(fit.logs.size());
  fit.logs = minimise_squares(residuals, box, fit.logs, {20, 1e-3}).at;

  fit.errors.clear();
  at_average.add(parameters(fit.logs, {}, pooled_.site(0).mean_mm_h), fit.errors);
  fit.misfit = 0;
  for (double& error : fit.errors) {
    error /= root_sites;
    fit.misfit += error * error;
  }
  fit.errors.resize(pooled_.statistics().size());
  for (size_t s = 0; s < fit.errors.size(); ++s) {
    if (pooled_.statistics()[s].duration % targets_.record_step != 0) fit.errors[s] = 0;
  }
}

std::vector<SiteResiduals::Partner> MonthFitter::partners_of(size_t site,
                                                             const MonthFit& fit) const {
  const std::vector<size_t>& pairs = misfit_.site(site).pairs;
  const auto stride =
      static_cast<size_t>(std::max<int64_t>(1, ceil_div(std::ssize(pairs), kMostPartners)));
  std::vector<SiteResiduals::Partner> partners;
  for (size_t i = site % stride; i < pairs.size(); i += stride) {
    auto& [pair, cells] = partners.emplace_back(SiteResiduals::Partner{misfit_.pairs()[pairs[i]]});
    pair.term.weight *= std::sqrt(static_cast<double>(stride));
    const Misfit::SiteTerms& other = misfit_.site(pair.a + pair.b - site);
    for (const TypeAtSite& type :
         parameters(fit.logs, fit.departures[other.gauge], other.mean_mm_h)) {
      cells.emplace_back(type.site);
    }
  }
  return partners;
}

void MonthFitter::fit_departure(size_t site, const MonthFit::Departure& centre,
                                MonthFit& fit) const {
  context_.poll();
  SiteResiduals at_site(misfit_, site, partners_of(site, fit), model_.persistence);
  MonthFit::Departure& departure = fit.departures[misfit_.gauge_of(site)];
  const MonthFit::Departure start = departure;
  const Residuals residuals = [&](std::span<const double> at, std::vector<double>& values) {
    std::ranges::copy(at, departure.begin());
    at_site.add(parameters(fit.logs, departure, misfit_.site(site).mean_mm_h), values);
    for (size_t i = 0; i < at.size(); ++i)
      values.push_back(kPullToAverage[i] * (at[i] - centre[i]));
  };
  const size_t free = 2 * types_in(fit.logs);
  const Box box{std::vector<double>(free, -3), std::vector<double>(free, 3)};
  std::ranges::copy(minimise_squares(residuals, box, std::span(start).first(free), {8, 5e-3}).at,
                    departure.begin());
}

// The gauges' errors are not the average gauge's: two that differ are less correlated, for one. So
// the pooled targets are moved until it has their weighted mean error, in each statistic and class
// of distance. A step for the average gauge is then a step for all, at the cost of one.
Misfit MonthFitter::pooled_with_departures(const MonthFit& fit) const {
  const size_t statistics = misfit_.statistics().size();
  const double average_mm_h = pooled_.site(0).mean_mm_h;
  std::vector<double> errors(statistics + pooled_.pairs().size());
  std::vector<double> weights(errors.size());
  std::vector<double> residuals;
  for (size_t site = 0; site < misfit_.sites(); ++site) {
    const std::vector<SiteResiduals::Partner> partners = partners_of(site, fit);
    const Misfit::SiteTerms& own = misfit_.site(site);
    residuals.clear();
    SiteResiduals(misfit_, site, partners, model_.persistence)
        .add(parameters(fit.logs, fit.departures[own.gauge], own.mean_mm_h), residuals);
    const auto add = [&](size_t index, double weight, double residual) {
      errors[index] += weight * residual;
      weights[index] += weight * weight;
    };
    for (size_t s = 0; s < statistics; ++s) {
      add(s, own.terms[s].weight * misfit_.size_of(site, s, average_mm_h), residuals[s]);
    }
    for (size_t p = 0; p < partners.size(); ++p) {
      const Misfit::Pair& pair = partners[p].pair;
      add(statistics + class_of(pair, pooled_.pairs()), pair.term.weight,
          residuals[statistics + p]);
    }
  }
  residuals.clear();
  SiteResiduals(pooled_, 0, with_itself(pooled_.pairs()), model_.persistence)
      .add(parameters(fit.logs, {}, average_mm_h), residuals);
  for (size_t i = 0; i < residuals.size(); ++i) {
    const Misfit::Term& term =
        i < statistics ? pooled_.site(0).terms[i] : pooled_.pairs()[i - statistics].term;
    residuals[i] = weights[i] > 0 ? residuals[i] - term.weight * errors[i] / weights[i] : 0;
  }
  return pooled_.with_residuals_less(residuals);
}

void MonthFitter::fill_models(MonthFit& fit) const {
  fit.types.clear();
  fit.average.clear();
  for (auto [storms, site] : parameters(fit.logs, {}, pooled_.site(0).mean_mm_h)) {
    fit.average.push_back({{storms.lambda, storms.beta, storms.eta}, {site}});
    if (model_.variant == Variant::nsrp) storms.gamma = kUnknown;
    fit.types.push_back({storms, std::vector<Site>(model_.gauges.size())});
  }
  for (size_t gauge = 0; gauge < model_.gauges.size(); ++gauge) {
    if (!targets_.is_used(gauge, month_)) continue;
    const double mean_mm_h = targets_.table[StatisticsTable::kMean][gauge][month_] / hours(kDay);
    const std::vector<TypeAtSite> types = parameters(fit.logs, fit.departures[gauge], mean_mm_h);
    for (size_t type = 0; type < types.size(); ++type) {
      Site& site = fit.types[type].sites[gauge] = types[type].site;
      if (model_.variant == Variant::nsrp) site.rho = kUnknown;
    }
  }
}

MonthFit MonthFitter::without_rain(size_t types) const {
  Storms storms;
  if (!std::isnan(mean_at_used_gauges(targets_, StatisticsTable::kMean, month_))) storms.lambda = 0;
  MonthFit fit;
  fit.types.assign(types, {storms, std::vector<Site>(model_.gauges.size())});
  fit.average.assign(types, {storms, std::vector<Site>(1)});
  return fit;
}

MonthFit MonthFitter::from_usual_start(int start, const MonthFit* one_type) const {
  const size_t types = one_type != nullptr ? 2 : 1;
  if (misfit_.sites() == 0) return without_rain(types);
  // Storms are Poisson, so their rate goes with the logarithm of the dry share.
  const double dry = mean_at_used_gauges(targets_, targets_.table.find("dry_1d").value(), month_);
  const double frequency = std::clamp(-std::log(dry) / 0.85, 0.005, 3.0);
  MonthFit fit;
  fit.departures.resize(model_.gauges.size());
  for (size_t i = 0; i < (types > 1 ? kTwoTypes : size_t{kParameters}); ++i) {
    const double factor = i % kSecondType == kLambda ? frequency : 1;
    fit.logs.push_back(std::log(factor * kStartingPoints[types - 1][start][i]));
  }
  if (one_type != nullptr) fit.logs[kGamma] = one_type->logs[kGamma];
  fit_average(pooled_, std::vector(fit.logs), kPullToStart, fit);
  fill_models(fit);
  return fit;
}

MonthFit MonthFitter::from_earlier(const MonthFit& earlier, std::span<const double> centre,
                                   bool with_departures) const {
  if (earlier.logs.empty() || misfit_.sites() == 0) return earlier;
  MonthFit fit = earlier;
  // The rate of storms and the size of cells have seasons of their own.
  std::vector<double> own_centre(centre.begin(), centre.end());
  for (size_t i = kLambda; i < fit.logs.size(); i += kSecondType) own_centre[i] = fit.logs[i];
  own_centre[kGamma] = fit.logs[kGamma];
  fit_average(pooled_, own_centre, kPullToCentre, fit);
  const bool varies = with_departures && model_.variant == Variant::nsar && misfit_.sites() > 1;
  for (int round = 0; varies && round < kGaugeRounds; ++round) {
    for (size_t site = 0; site < misfit_.sites(); ++site) {
      fit_departure(site, earlier.departures[misfit_.gauge_of(site)], fit);
    }
    fit_average(pooled_with_departures(fit), own_centre, kPullToCentre, fit);
  }
  fill_models(fit);
  return fit;
}

}  // namespace ombros::neyman_scott
