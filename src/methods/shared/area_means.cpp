#include "methods/shared/area_means.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "core/text.hpp"

namespace ombros {
namespace {

constexpr double kNearlyWhole = 0.99;

double total(const std::vector<CellShare>& shares) {
  double sum = 0;
  for (const CellShare& part : shares) sum += part.share;
  return sum;
}

/// Scales shares to a sum of 1 on the ground, where cells in degrees shrink towards the poles.
void normalise(std::vector<CellShare>& shares, const Grid& grid) {
  if (grid.in_degrees) {
    for (CellShare& part : shares) {
      part.share *= std::cos(grid.y(part.cell / grid.nx) * std::numbers::pi / 180);
    }
  }
  const double sum = total(shares);
  for (CellShare& part : shares) part.share /= sum;
}

float mean_over(const std::vector<CellShare>& shares, const float* field, double tolerated_gap) {
  double sum = 0;
  double known = 0;
  double gap = 0;
  for (const auto& [cell, share] : shares) {
    if (std::isnan(field[cell])) {
      gap += share;
    } else {
      sum += share * field[cell];
      known += share;
    }
  }
  return gap > tolerated_gap || known == 0 ? kMissing : static_cast<float>(sum / known);
}

}  // namespace

AreaMeans::AreaMeans(const Catchments& catchments, const Grid& grid, std::span<const float> domain,
                     Warnings& warnings)
    : cells_(grid.cells()) {
  std::vector<std::string> outside;
  std::vector<std::string> cut;
  for (const Catchment& catchment : catchments) {
    std::vector<CellShare> shares = cell_shares(catchment, grid);
    if (!domain.empty()) {
      std::erase_if(shares, [&](const CellShare& part) { return std::isnan(domain[part.cell]); });
    }
    const double inside = total(shares);
    if (shares.empty()) {
      outside.push_back(catchment.id);
    } else if (inside < kNearlyWhole) {
      cut.push_back(fmt::format("{} ({:.0f} % covered)", catchment.id, std::floor(100 * inside)));
    }
    normalise(shares, grid);
    stations_.push_back(catchment.as_station());
    shares_.push_back(std::move(shares));
  }
  if (!outside.empty()) {
    throw InputError(
        fmt::format("catchments: no cell with rain lies in {}; the grid has {}. Check the "
                    "projection of the polygons, or remove these",
                    list_text(outside), grid.text()));
  }
  if (!cut.empty()) {
    warnings.add(
        fmt::format("some catchments reach beyond the cells that have rain, and their means are "
                    "over the covered part alone: {}",
                    list_text(cut)));
  }
}

std::vector<float> AreaMeans::of(std::span<const float> fields, double tolerated_gap) const {
  std::vector<float> means;
  means.reserve(fields.size() / cells_ * shares_.size());
  for (size_t first = 0; first + cells_ <= fields.size(); first += cells_) {
    for (const auto& shares : shares_) {
      means.push_back(mean_over(shares, &fields[first], tolerated_gap));
    }
  }
  return means;
}

}  // namespace ombros
