#include "core/catchment.hpp"

#include <algorithm>
#include <map>

namespace ombros {
namespace {

using Ring = std::vector<Point>;

/// The shoelace formula, about the first point to keep digits; negative for a hole.
double signed_area(const Ring& ring) {
  double twice = 0;
  for (size_t i = 2; i < ring.size(); ++i) {
    twice += (ring[i - 1].x - ring[0].x) * (ring[i].y - ring[0].y) -
             (ring[i].x - ring[0].x) * (ring[i - 1].y - ring[0].y);
  }
  return twice / 2;
}

/// The part of a ring where side * (coordinate - limit) >= 0 (Sutherland and Hodgman). A concave
/// ring leaves edges along the limit, which enclose no area.
Ring clip(const Ring& ring, double Point::*coordinate, double limit, double side) {
  Ring kept;
  for (size_t i = 0; i < ring.size(); ++i) {
    const Point& from = ring[i];
    const Point& to = ring[(i + 1) % ring.size()];
    const double a = side * (from.*coordinate - limit);
    const double b = side * (to.*coordinate - limit);
    if (a >= 0) kept.push_back(from);
    if ((a >= 0) != (b >= 0)) {
      const double t = a / (a - b);
      kept.push_back({from.x + t * (to.x - from.x), from.y + t * (to.y - from.y)});
    }
  }
  return kept;
}

/// Calls visit(index, part) for each of `count` bands along a coordinate that a ring reaches.
void for_each_band(const Ring& ring, double Point::*coordinate, double first_centre, double width,
                   int64_t count, const auto& visit) {
  if (ring.empty()) return;
  const auto [low, high] = std::ranges::minmax(ring, {}, coordinate);
  const auto band = [&](const Point& point) {
    const double index = std::floor((point.*coordinate - first_centre) / width + 0.5);
    return static_cast<int64_t>(std::clamp(index, 0.0, static_cast<double>(count - 1)));
  };
  for (int64_t i = band(low); i <= band(high); ++i) {
    const double edge = first_centre + (static_cast<double>(i) - 0.5) * width;
    visit(i, clip(clip(ring, coordinate, edge, 1), coordinate, edge + width, -1));
  }
}

}  // namespace

double Catchment::area() const {
  double sum = 0;
  for (const Ring& ring : rings) sum += signed_area(ring);
  return sum;
}

Station Catchment::as_station() const {
  Point moment;
  for (const Ring& ring : rings) {
    for (size_t i = 2; i < ring.size(); ++i) {
      const double triangle = signed_area({ring[0], ring[i - 1], ring[i]});
      moment.x += triangle * (ring[0].x + ring[i - 1].x + ring[i].x) / 3;
      moment.y += triangle * (ring[0].y + ring[i - 1].y + ring[i].y) / 3;
    }
  }
  return {id, moment.x / area(), moment.y / area()};
}

std::vector<CellShare> cell_shares(const Catchment& catchment, const Grid& grid) {
  std::map<int64_t, double> areas;
  for (const Ring& ring : catchment.rings) {
    for_each_band(ring, &Point::y, grid.y0, grid.dy, grid.ny, [&](int64_t row, const Ring& strip) {
      for_each_band(strip, &Point::x, grid.x0, grid.dx, grid.nx,
                    [&](int64_t column, const Ring& part) {
                      areas[row * grid.nx + column] += signed_area(part);
                    });
    });
  }
  const double whole = catchment.area();
  const double negligible = 1e-9 * std::min(whole, grid.dx * grid.dy);
  std::vector<CellShare> shares;
  for (const auto& [cell, area] : areas) {
    if (area > negligible) shares.push_back({cell, area / whole});
  }
  return shares;
}

}  // namespace ombros
