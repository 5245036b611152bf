#include "report/events/wind.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "report/charts/chart.hpp"
#include "report/charts/map.hpp"
#include "report/page/elements.hpp"
#include "statistics/fields.hpp"
#include "statistics/sample.hpp"

namespace ombros::report {
namespace {

constexpr std::string_view kWindSection = "Wind";

/// The candidate shifts, as the cells of a grid around no shift.
class ShiftPlane {
 public:
  ShiftPlane(const WindShifts& wind, const Grid& radar)
      : east_m_(wind.east_m), north_m_(wind.north_m) {
    const double dx = radar.cell_width_m();
    const double dy = radar.cell_height_m();
    const double columns = std::round(std::ranges::max(east_m_) / dx);
    const double rows = std::round(std::ranges::max(north_m_) / dy);
    grid_ = {-columns * dx,
             -rows * dy,
             dx,
             dy,
             std::llround(2 * columns + 1),
             std::llround(2 * rows + 1)};
  }

  [[nodiscard]] Html map(const std::string& title, const std::string& legend,
                         const std::vector<double>& values, double factor = 1) const {
    Map map{title,
            grid_,
            std::vector<float>(grid_.cells(), kMissing),
            {},
            false,
            "shift to the east (km)",
            "shift to the north (km)"};
    for (size_t i = 0; i < values.size(); ++i) {
      if (const auto cell = grid_.cell_at(east_m_[i], north_m_[i])) {
        map.values[*cell] = static_cast<float>(factor * values[i]);
      }
    }
    const Extent extent = extent_of({&map, 1});
    return lone_map(map, extent.low < 0 ? ColourScale::even(legend, extent)
                                        : ColourScale::for_depths(legend, extent));
  }

  [[nodiscard]] std::string likeliest(const std::vector<double>& weights) const {
    const auto best = std::ranges::max_element(weights) - weights.begin();
    return fmt::format(
        "The likeliest shift, with {} of the weight, moves the radar's pattern {} km "
        "to the {} and {} km to the {}.",
        percent_text(weights[best]), number_text(std::abs(east_m_[best]) / 1000),
        east_m_[best] < 0 ? "west" : "east", number_text(std::abs(north_m_[best]) / 1000),
        north_m_[best] < 0 ? "south" : "north");
  }

  [[nodiscard]] Records records(const std::vector<double>& weights,
                                const std::vector<double>& correlations) const {
    Records records{"wind_shifts", {"east_m", "north_m", "weight", "rank_correlation"}};
    for (size_t i = 0; i < weights.size(); ++i) {
      records.rows.push_back({east_m_[i], north_m_[i], weights[i], correlations[i]});
    }
    return records;
  }

 private:
  const std::vector<double>& east_m_;
  const std::vector<double>& north_m_;
  Grid grid_;
};

/// Over the steps at which radar and gauges could be compared.
Html archive_html(const StoreReader& store, const ShiftPlane& plane, size_t shifts) {
  const std::vector<double> before =
      to_doubles(store.read(merge_variable::kRankCorrelation).as<float>());
  const std::vector<double> after =
      to_doubles(store.read(merge_variable::kShiftedRankCorrelation).as<float>());
  std::vector<RunningMean> sums(shifts);
  for (int64_t step = 0; step < std::ssize(before); ++step) {
    if (std::isnan(before[step])) continue;
    const std::vector<float> weights = store.read_rows(merge_variable::kShiftWeight, step, 1);
    for (size_t i = 0; i < shifts; ++i) sums[i].add(weights[i]);
  }
  if (sums.front().count == 0) return "";
  std::vector<double> weights(shifts);
  std::ranges::transform(sums, weights.begin(), &RunningMean::mean);
  const Chart chart{"Rank correlation of radar and gauges at each step",
                    {"before the shift"},
                    {"after the shift"},
                    {{Trace::Kind::specks, Ink::blue, before, after}},
                    true};
  return heading("All steps") +
         paragraph(fmt::format("The mean rank correlation is {} before and {} after. {}",
                               number_text(mean(before), 2), number_text(mean(after), 2),
                               plane.likeliest(weights))) +
         plane.map("Mean weight of each shift", "weight (%)", weights, 100) +
         fmt::format(R"(<div class="lone">{}</div>)", figure_of(chart));
}

}  // namespace

void show_wind(const ReportInput& input, const MergedStep& shown, Report& report) {
  if (!shown.wind) return;
  const ShiftPlane plane(*shown.wind, shown.grid);
  const std::vector<double>& weights = shown.wind->weights;
  const std::vector<double>& correlations = shown.wind->rank_correlations;
  const double before = shown.rank_correlation;
  const double after = shown.wind->shifted_rank_correlation;
  report.show(
      kWindSection,
      paragraph(fmt::format(
          "Rain drifts between the radar's beam and the ground. {} The rank correlation of radar "
          "and gauges is {} before the shift and {} after. The shifts were chosen to raise it, so "
          "some gain comes by chance.",
          plane.likeliest(weights), number_text(before, 2), number_text(after, 2))) +
          plane.map("Weight of each shift", "weight (%)", weights, 100) +
          plane.map("Agreement with the gauges at each shift", "rank correlation", correlations));
  report.records.push_back(plane.records(weights, correlations));
  report.records.push_back({"rank_correlation", {"before", "after"}, {{before, after}}});
  const StoreReader& store = input.ensemble.front();
  if (store.time().count > 1 && store.is_complete() && store.has(merge_variable::kShiftWeight)) {
    report.show(kWindSection, archive_html(store, plane, weights.size()));
  }
}

}  // namespace ombros::report
