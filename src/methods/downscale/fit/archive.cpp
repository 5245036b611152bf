#include "methods/downscale/fit/archive.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"

namespace ombros::downscale {
namespace {

constexpr int64_t kFewestPeriods = 2;
constexpr int64_t kFewestCells = 8;

int64_t fields_in(const Experiment& experiment, Seconds step, Seconds radar_step) {
  if (step < radar_step) {
    experiment.fail("step", fmt::format("({}) is finer than the radar's {}, so inputs.fine cannot "
                                        "show what rain does in that time; use {} or a finer radar",
                                        duration_text(step), duration_text(radar_step),
                                        duration_text(radar_step)));
  }
  if (step % radar_step != 0) {
    experiment.fail("step", fmt::format("({}) is not a whole number of the radar's steps of {}; "
                                        "choose one that is",
                                        duration_text(step), duration_text(radar_step)));
  }
  return step / radar_step;
}

}  // namespace

Archive::Archive(const Experiment& experiment, Seconds step, Seconds coarse_step, double cell_m,
                 Warnings& warnings)
    : stack_(experiment.find_stack("fine")),
      fields_in_step_(fields_in(experiment, step, stack_->time().step)),
      fields_in_period_(coarse_step / stack_->time().step) {
  const Grid& radar = stack_->grid();
  const double radar_cell_m = std::sqrt(radar.cell_width_m() * radar.cell_height_m());
  merged_ = std::max<int64_t>(1, std::llround(cell_m / radar_cell_m));
  const auto side = static_cast<double>(merged_);
  grid_ = {radar.x0 + radar.dx * (side - 1) / 2,
           radar.y0 + radar.dy * (side - 1) / 2,
           radar.dx * side,
           radar.dy * side,
           radar.nx / merged_,
           radar.ny / merged_,
           radar.in_degrees};
  if (std::min(grid_.nx, grid_.ny) < kFewestCells) {
    experiment.fail("inputs.fine",
                    fmt::format("is too small to show the texture of rain: it spans {} x {} cells "
                                "of {:.0f} m, and needs {} each way; give a larger piece of radar",
                                grid_.ny, grid_.nx, radar_cell_m * side, kFewestCells));
  }
  if (cell_m < 0.7 * radar_cell_m) {
    warnings.add(fmt::format(
        "the grid's cells ({:.0f} m) are smaller than the radar's ({:.0f} m), so the finest "
        "texture is extrapolated and not learnt",
        cell_m, radar_cell_m));
  }

  const TimeAxis& time = stack_->time();
  const TimeAxis::Slice training = time.inside(experiment.training_span(time));
  const int64_t end = training.first + training.count;
  for (int64_t first = training.first; first + fields_in_period_ <= end;) {
    const bool is_whole =
        time.end_of(first + fields_in_period_ - 1) - time.start_of(first) == coarse_step;
    if (is_whole) first_fields_.push_back(first);
    first += is_whole ? fields_in_period_ : 1;
  }
  if (periods() < kFewestPeriods) {
    experiment.fail(
        "inputs.fine",
        fmt::format("is too short to fit: its {} of {}{} hold {} as long as a step of inputs.rain "
                    "({}), and at least {} are needed; give a longer archive",
                    count_text(training.count, "field"), duration_text(time.step),
                    experiment.training.is_given() ? " in `training`" : "",
                    count_text(periods(), "unbroken period"), duration_text(coarse_step),
                    kFewestPeriods));
  }
}

Grid Archive::grid_of(const CellWindow& window) const {
  return {grid_.x(window.column), grid_.y(window.row), grid_.dx,        grid_.dy,
          window.columns,         window.rows,         grid_.in_degrees};
}

double Archive::stored_values() const {
  return static_cast<double>(periods() * fields_in_period_) *
         static_cast<double>(stack_->grid().cells());
}

void Archive::append_rates(int64_t period, int64_t step, const CellWindow& window,
                           std::vector<float>& rates_mm_h) const {
  const size_t first = rates_mm_h.size();
  rates_mm_h.resize(first + window.columns * window.rows);
  const float scale = static_cast<float>(kHour) /
                      static_cast<float>(fields_in_step_ * stack_->time().step * merged_ * merged_);
  for (int64_t part = 0; part < fields_in_step_; ++part) {
    const auto field = stack_->field(first_fields_[period] + step * fields_in_step_ + part);
    for (int64_t line = 0; line < window.rows * merged_; ++line) {
      const float* from =
          &(*field)[(window.row * merged_ + line) * stack_->grid().nx + window.column * merged_];
      float* to = &rates_mm_h[first + line / merged_ * window.columns];
      for (int64_t inner = 0; inner < merged_; ++inner) {
        for (int64_t x = 0; x < window.columns; ++x) to[x] += scale * from[x * merged_ + inner];
      }
    }
  }
}

}  // namespace ombros::downscale
