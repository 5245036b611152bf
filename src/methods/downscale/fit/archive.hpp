#pragma once

#include <memory>
#include <vector>

#include "core/errors.hpp"
#include "core/grid_stack.hpp"
#include "methods/experiment.hpp"

namespace ombros::downscale {

/// A rectangle of an archive's cells.
struct CellWindow {
  int64_t column = 0;
  int64_t row = 0;
  int64_t columns = 0;
  int64_t rows = 0;
  void serialize(auto& archive) { archive(column, row, columns, rows); }
};

/// The radar of `inputs.fine` inside `training`, at the output's step and near its cell size, cut
/// into periods as long as a coarse step. Thread-safe.
class Archive {
 public:
  /// An InputError if it is too short, or if `step` cannot be made of its steps.
  Archive(const Experiment& experiment, Seconds step, Seconds coarse_step, double cell_m,
          Warnings& warnings);

  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] CellWindow whole() const { return {0, 0, grid_.nx, grid_.ny}; }
  [[nodiscard]] Grid grid_of(const CellWindow& window) const;
  [[nodiscard]] int64_t periods() const { return std::ssize(first_fields_); }
  [[nodiscard]] Seconds start_of(int64_t period) const {
    return stack_->time().start_of(first_fields_[period]);
  }
  /// The fields of the file that the periods hold together.
  [[nodiscard]] double stored_values() const;

  /// Appends one of a period's steps, in mm/h; NaN where missing.
  void append_rates(int64_t period, int64_t step, const CellWindow& window,
                    std::vector<float>& rates_mm_h) const;

 private:
  std::shared_ptr<const GridStack> stack_;
  int64_t fields_in_step_;
  int64_t fields_in_period_;
  int64_t merged_;  ///< the radar's cells along the side of one of these
  Grid grid_;
  std::vector<int64_t> first_fields_;
};

}  // namespace ombros::downscale
