#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/errors.hpp"
#include "core/grid_stack.hpp"
#include "methods/experiment.hpp"
#include "schema/groups.hpp"

namespace ombros::phase_annealing {

/// What the gauges say at one step: one depth for each cell that has any.
struct GaugeCells {
  std::vector<int64_t> cells;
  std::vector<double> depths_mm;  ///< the mean of the gauges in the cell
  bool shares_a_cell = false;
  bool lacks_a_value = false;  ///< at a gauge that would be used
  bool has_one_off_grid = false;
  bool has_a_faulty_one = false;  ///< which is left out

  [[nodiscard]] int64_t wet_count() const;
};

/// Radar and gauges on one time axis, be they an archive or one accumulation.
class Observations {
 public:
  /// An InputError if they do not fit together. With `screens_gauges`, those that look faulty are
  /// left out for as long as they do.
  Observations(const Experiment& experiment, bool screens_gauges, Warnings& warnings);

  [[nodiscard]] const Grid& grid() const { return radar_->grid(); }
  [[nodiscard]] const TimeAxis& time() const { return gauges_.rain.time; }
  [[nodiscard]] const ObservedGauges& gauges() const { return gauges_; }
  /// Gauges that lie on the grid and are not withheld.
  [[nodiscard]] int64_t used_gauge_count() const { return std::ssize(used_); }

  [[nodiscard]] GridStack::SharedField radar_mm(int64_t step) const {
    return radar_->field(first_radar_step_ + step);
  }
  [[nodiscard]] GaugeCells gauge_cells(int64_t step) const;
  /// Of the first gauge in use in a cell that has one.
  [[nodiscard]] const std::string& gauge_name(int64_t cell) const;
  /// The first of the steps with the most rain in the gauges.
  [[nodiscard]] int64_t wettest_step() const;

 private:
  void take_accumulation(const Experiment& experiment, const Stations& totals);
  void take_archive(const Experiment& experiment, const SeriesTable& rain, Warnings& warnings);
  void place_gauges(const Experiment& experiment, Warnings& warnings);
  void screen_totals();
  void screen_series(const SeriesTable& rain);
  void warn_of_faulty(Warnings& warnings) const;

  struct UsedGauge {
    int64_t cell = 0;
    size_t column = 0;
    std::vector<TimeAxis::Slice> faults;  ///< steps at which it is not believed
  };

  std::shared_ptr<const GridStack> radar_;
  int64_t first_radar_step_ = 0;
  ObservedGauges gauges_;
  std::vector<UsedGauge> used_;  ///< by rising cell
  bool has_one_off_grid_ = false;
};

}  // namespace ombros::phase_annealing
