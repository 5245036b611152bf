#include "methods/neyman_scott/theory/spill.hpp"

#include <algorithm>

namespace ombros::neyman_scott {
namespace {

/// A month after a far wetter one keeps at least this share of its target for its own storms.
constexpr double kLeastOwnShare = 0.25;

/// The hours' worth of a month's rain that falls after its end: for a month of length T,
///     (1 - exp(-beta T)) / beta + 1 / eta,
/// the mean delay of a cell and the mean age of a raining one.
double spilled_by_h(const Storms& storms, int month) {
  if (!storms.brings_rain()) return 0;
  const double length_h = 24 * kMonthDays[month];
  return std::min(-std::expm1(-storms.beta * length_h) / storms.beta + 1 / storms.eta,
                  length_h / 2);
}

Monthly mixed(const Model& model, const Monthly& spill_h, const Monthly& own) {
  Monthly result = own;
  for (int month = 0; month < kMonths; ++month) {
    if (!model.brings_rain(month)) continue;
    // A month without a fit is simulated with the storms of the one that follows.
    int before = (month + kMonths - 1) % kMonths;
    if (!model.is_known(before)) before = month;
    const double gained = spill_h[before] * own[std::isnan(own[before]) ? month : before];
    result[month] += (gained - spill_h[month] * own[month]) / (24 * kMonthDays[month]);
  }
  return result;
}

Monthly unmixed(const Model& model, const Monthly& spill_h, const Monthly& wanted) {
  Monthly own = wanted;
  for (int round = 0; round < 20; ++round) {
    const Monthly reached = mixed(model, spill_h, own);
    for (int month = 0; month < kMonths; ++month) {
      own[month] = std::clamp(own[month] + wanted[month] - reached[month],
                              kLeastOwnShare * wanted[month], 4 * wanted[month]);
    }
  }
  return own;
}

void transform_additive(const Model& model, StatisticsTable& table,
                        Monthly (*transform)(const Model&, const Monthly&, const Monthly&)) {
  for (size_t gauge = 0; gauge < table.gauges(); ++gauge) {
    const Monthly spill_h = spilled_h(model, gauge);
    for (size_t row = 0; row < table.rows(); ++row) {
      const StatisticKind kind = table.statistic(row).kind;
      Monthly& values = table[row][gauge];
      if (kind == StatisticKind::mean || kind == StatisticKind::variance) {
        values = transform(model, spill_h, values);
      }
      if (kind != StatisticKind::dry) continue;
      for (double& value : values) value = -std::log(std::max(value, 1e-6));
      values = transform(model, spill_h, values);
      for (double& value : values) value = std::exp(-value);
    }
  }
}

}  // namespace

Monthly spilled_h(const Model& model, size_t gauge) {
  Monthly spill_h{};
  for (int month = 0; month < kMonths; ++month) {
    spill_h[month] = spilled_by_h(model.types.front()[month].storms, month);
    const auto& [storms, sites] = model.types.back()[month];
    if (model.types.size() == 1 || !storms.brings_rain()) continue;
    const double share = sites[gauge].mean_mm_h(storms) / model.mean_mm_h(month, gauge);
    if (share > 0) spill_h[month] = std::lerp(spill_h[month], spilled_by_h(storms, month), share);
  }
  return spill_h;
}

void add_spill(const Model& model, StatisticsTable& table) {
  transform_additive(model, table, mixed);
}

void remove_spill(const Model& model, StatisticsTable& table) {
  transform_additive(model, table, unmixed);
}

void meet_means_with_spill(const StatisticsTable& targets, Model& model) {
  for (size_t gauge = 0; gauge < model.gauges.size(); ++gauge) {
    const Monthly own_mm =
        unmixed(model, spilled_h(model, gauge), targets[StatisticsTable::kMean][gauge]);
    for (int m = 0; m < kMonths; ++m) {
      const double mean_mm_h = model.mean_mm_h(m, gauge);
      if (!model.types.front()[m].sites[gauge].is_node || mean_mm_h == 0) continue;
      for (StormType& type : model.types) {
        type[m].sites[gauge].intensity_mm_h *= own_mm[m] / hours(kDay) / mean_mm_h;
      }
    }
  }
}

}  // namespace ombros::neyman_scott
