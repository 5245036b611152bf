#include "report/fields/areal_reduction.hpp"

#include <algorithm>
#include <functional>

#include "core/calendar.hpp"
#include "statistics/fields.hpp"

namespace ombros::report {
namespace {

void offer(float value, std::vector<float>& peaks) {
  if (!(value > peaks.front())) return;
  std::ranges::pop_heap(peaks, std::greater{});
  peaks.back() = value;
  std::ranges::push_heap(peaks, std::greater{});
}

}  // namespace

ArealReduction::ArealReduction(const Grid& grid, const std::vector<bool>& domain, int64_t peaks)
    : cell_km2_(grid.cell_width_m() * grid.cell_height_m() / 1e6),
      cells_(grid.cells(), Peaks(peaks)) {
  for (int64_t side = 2; side < 2 * std::max(grid.nx, grid.ny); side *= 2) {
    const int64_t across = ceil_div(grid.nx, side);
    std::vector<Square> squares(across * ceil_div(grid.ny, side), {{}, Peaks(peaks)});
    for (int64_t cell = 0; cell < grid.cells(); ++cell) {
      if (!domain[cell]) continue;
      squares[cell / grid.nx / side * across + cell % grid.nx / side].cells.push_back(cell);
    }
    if (squares.size() > 1) {  // the last one is the whole domain, whatever its shape
      std::erase_if(squares,
                    [&](const Square& one) { return 2 * std::ssize(one.cells) < side * side; });
    }
    if (!squares.empty()) sizes_.push_back(std::move(squares));
  }
}

void ArealReduction::add(std::span<const float> depths_mm) {
  for (size_t cell = 0; cell < cells_.size(); ++cell) {
    if (depths_mm[cell] > 0) offer(depths_mm[cell], cells_[cell]);
  }
  for (std::vector<Square>& squares : sizes_) {
    for (Square& square : squares) {
      RunningMean depth;
      for (const int64_t cell : square.cells) depth.add(depths_mm[cell]);
      if (2 * depth.count < static_cast<double>(square.cells.size())) continue;
      offer(static_cast<float>(depth.mean()), square.peaks);
    }
  }
}

Abscissa ArealReduction::areas() const {
  Abscissa along{Abscissa::Kind::logarithmic, "area", "km²"};
  for (const std::vector<Square>& squares : sizes_) {
    RunningMean cells;
    for (const Square& square : squares) cells.add(static_cast<double>(square.cells.size()));
    along.values.push_back(cells.mean() * cell_km2_);
  }
  return along;
}

std::vector<double> ArealReduction::factors() const {
  std::vector<double> result;
  for (const std::vector<Square>& squares : sizes_) {
    double areal = 0;
    double point = 0;
    for (const Square& square : squares) {
      areal += mean_of_known(square.peaks) * static_cast<double>(square.cells.size());
      for (const int64_t cell : square.cells) point += mean_of_known(cells_[cell]);
    }
    result.push_back(areal / point);
  }
  return result;
}

}  // namespace ombros::report
