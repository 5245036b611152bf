#include "methods/neyman_scott/theory/spill.hpp"

#include <algorithm>

namespace ombros::neyman_scott {
namespace {

constexpr Monthly kMonthDays{31, 28.2425, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
/// A month after a far wetter one keeps at least this share of its target for its own storms.
constexpr double kLeastOwnShare = 0.25;

/// The hours' worth of a month's rain that falls after its end: for a month of length T,
///     (1 - exp(-beta T)) / beta + 1 / eta,
/// the mean delay of a cell and the mean age of a raining one.
double spilled_h(const Model& model, int month) {
  const Storms& storms = model.months[month].storms;
  if (!storms.brings_rain()) return 0;
  const double length_h = 24 * kMonthDays[month];
  return std::min(-std::expm1(-storms.beta * length_h) / storms.beta + 1 / storms.eta,
                  length_h / 2);
}

Monthly mixed(const Model& model, const Monthly& own) {
  Monthly result = own;
  for (int month = 0; month < kMonths; ++month) {
    if (!model.months[month].storms.brings_rain()) continue;
    // A month without a fit is simulated with the storms of the one that follows.
    int before = (month + kMonths - 1) % kMonths;
    if (!model.months[before].storms.is_known()) before = month;
    const double gained = spilled_h(model, before) * own[std::isnan(own[before]) ? month : before];
    result[month] += (gained - spilled_h(model, month) * own[month]) / (24 * kMonthDays[month]);
  }
  return result;
}

Monthly unmixed(const Model& model, const Monthly& wanted) {
  Monthly own = wanted;
  for (int round = 0; round < 20; ++round) {
    const Monthly reached = mixed(model, own);
    for (int month = 0; month < kMonths; ++month) {
      own[month] = std::clamp(own[month] + wanted[month] - reached[month],
                              kLeastOwnShare * wanted[month], 4 * wanted[month]);
    }
  }
  return own;
}

void transform_additive(const Model& model, StatisticsTable& table,
                        Monthly (*transform)(const Model&, const Monthly&)) {
  for (size_t row = 0; row < table.rows(); ++row) {
    const StatisticKind kind = table.statistic(row).kind;
    for (Monthly& values : table[row]) {
      if (kind == StatisticKind::mean || kind == StatisticKind::variance)
        values = transform(model, values);
      if (kind != StatisticKind::dry) continue;
      for (double& value : values) value = -std::log(std::max(value, 1e-6));
      values = transform(model, values);
      for (double& value : values) value = std::exp(-value);
    }
  }
}

}  // namespace

void add_spill(const Model& model, StatisticsTable& table) {
  transform_additive(model, table, mixed);
}

void remove_spill(const Model& model, StatisticsTable& table) {
  transform_additive(model, table, unmixed);
}

void meet_means_with_spill(const StatisticsTable& targets, Model& model) {
  for (size_t gauge = 0; gauge < model.gauges.size(); ++gauge) {
    const Monthly own_mm = unmixed(model, targets[StatisticsTable::kMean][gauge]);
    for (int m = 0; m < kMonths; ++m) {
      Site& site = model.months[m].sites[gauge];
      if (!site.is_node || site.intensity_mm_h == 0) continue;
      site.intensity_mm_h *= own_mm[m] / hours(kDay) / site.mean_mm_h(model.months[m].storms);
    }
  }
}

}  // namespace ombros::neyman_scott
