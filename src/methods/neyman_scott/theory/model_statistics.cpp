#include "methods/neyman_scott/theory/model_statistics.hpp"

#include "methods/neyman_scott/theory/spill.hpp"
#include "methods/neyman_scott/theory/theory.hpp"

namespace ombros::neyman_scott {
namespace {

double value_without_rain(StatisticKind kind) {
  if (kind == StatisticKind::mean || kind == StatisticKind::variance) return 0;
  return kind == StatisticKind::dry || kind == StatisticKind::dry_dry ? 1 : kUnknown;
}

/// One statistic in one month with rain.
class MonthTheory {
 public:
  MonthTheory(const Model& model, int month, const RainStatistic& statistic)
      : model_(model), kind_(statistic.kind) {
    for (const StormType& type : model.types) {
      const auto& [storms, sites] = type[month];
      if (!storms.brings_rain()) continue;
      types_.push_back(
          {Theory(storms, statistic), &sites, std::vector<Cells>(sites.begin(), sites.end())});
    }
  }

  [[nodiscard]] double at(size_t gauge) const {
    SiteSums sums;
    for (const Type& type : types_)
      sums += type.theory.sums((*type.sites)[gauge], model_.persistence);
    return sums.value(kind_, model_.persistence);
  }

  /// For activation by centre, the paper's eq. 9: the mean for uniform densities at either value.
  [[nodiscard]] double between(size_t a, size_t b, double distance_km) const {
    if (model_.activation == Activation::local) return correlation(a, b, distance_km, {});
    return (correlation(a, b, distance_km, a) + correlation(a, b, distance_km, b)) / 2;
  }

 private:
  struct Type {
    Theory theory;
    const std::vector<Site>* sites;
    std::vector<Cells> cells;
  };

  [[nodiscard]] double correlation(size_t a, size_t b, double distance_km,
                                   std::optional<size_t> density_from) const {
    PairSums sums;
    for (const Type& type : types_) {
      Cells at_a = type.cells[a];
      Cells at_b = type.cells[b];
      if (density_from) at_a.nu = at_b.nu = type.cells[*density_from].nu;
      sums += type.theory.sums(at_a, at_b, distance_km);
    }
    return sums.correlation(model_.persistence);
  }

  const Model& model_;
  StatisticKind kind_;
  std::vector<Type> types_;
};

void fill_month(const Model& model, int month, size_t row, StatisticsTable& table) {
  if (!model.is_known(month)) return;
  for (Monthly& values : table[row]) values[month] = value_without_rain(table.statistic(row).kind);
  if (!model.brings_rain(month)) return;
  const MonthTheory theory(model, month, table.statistic(row));
  const std::vector<GroundPoint> points = model.gauge_points();
  const size_t gauges = points.size();
  for (size_t a = 0; a < gauges; ++a) {
    if (!(model.mean_mm_h(month, a) > 0)) continue;
    if (!table.is_for_pairs(row)) {
      table[row][a][month] = theory.at(a);
      continue;
    }
    for (size_t b = 0; b <= a; ++b) {
      if (!(model.mean_mm_h(month, b) > 0)) continue;
      table[row][a * gauges + b][month] = table[row][b * gauges + a][month] =
          theory.between(a, b, a == b ? 0 : distance_km(points[a], points[b]));
    }
  }
}

}  // namespace

StatisticsTable model_statistics(const Model& model,
                                 const std::vector<WeightedStatistic>& statistics) {
  StatisticsTable table(statistics, model.gauges.size());
  for (size_t row = 0; row < table.rows(); ++row) {
    for (int month = 0; month < kMonths; ++month) fill_month(model, month, row, table);
  }
  add_spill(model, table);
  return table;
}

}  // namespace ombros::neyman_scott
