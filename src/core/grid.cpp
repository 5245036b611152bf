#include "core/grid.hpp"

#include <fmt/format.h>

#include <numbers>

namespace ombros {
namespace {

constexpr double kRadiansPerDegree = std::numbers::pi / 180;
constexpr double kMetresPerDegree = 6371000 * kRadiansPerDegree;

}  // namespace

std::optional<int64_t> Grid::cell_at(double x, double y) const {
  const double column = std::floor((x - x0) / dx + 0.5);
  const double row = std::floor((y - y0) / dy + 0.5);
  const bool inside =
      column >= 0 && column < static_cast<double>(nx) && row >= 0 && row < static_cast<double>(ny);
  if (!inside) return std::nullopt;
  return static_cast<int64_t>(row) * nx + static_cast<int64_t>(column);
}

double Grid::cell_width_m() const {
  return in_degrees ? dx * kMetresPerDegree * std::cos((y0 + y(ny - 1)) / 2 * kRadiansPerDegree)
                    : dx;
}

double Grid::cell_height_m() const { return in_degrees ? dy * kMetresPerDegree : dy; }

bool Grid::matches(const Grid& other) const {
  const auto near = [](double a, double b, double cell) { return std::abs(a - b) <= cell / 100; };
  return nx == other.nx && ny == other.ny && in_degrees == other.in_degrees &&
         near(x0, other.x0, dx) && near(x(nx - 1), other.x(nx - 1), dx) && near(y0, other.y0, dy) &&
         near(y(ny - 1), other.y(ny - 1), dy);
}

std::string Grid::text() const {
  return fmt::format("{} x {} cells (y, x) of {:.6g} x {:.6g} {} from x {:.9g}, y {:.9g}", ny, nx,
                     dy, dx, in_degrees ? "degrees" : "m", x0, y0);
}

}  // namespace ombros
