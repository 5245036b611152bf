#include "methods/neyman_scott/simulate/storms.hpp"

#include <algorithm>
#include <limits>

namespace ombros::neyman_scott {
namespace {

constexpr double kLargestExponential = 23;  // above -ln(2^-33)

/// Uniform above 0 and up to 1.
float unit(uint32_t bits) { return (static_cast<float>(bits) + 0.5F) * 0x1p-32F; }

float exponential(uint32_t bits) { return -std::log(unit(bits)); }

struct Halves {
  uint32_t high;
  uint32_t low;
  explicit Halves(uint64_t bits)
      : high(static_cast<uint32_t>(bits >> 32U)), low(static_cast<uint32_t>(bits)) {}
};

/// Takes two values from the stream.
CellDraw draw_without_outline(Random& random) {
  const Halves timing(random.bits());
  const Halves strength(random.bits());
  const float mark = static_cast<float>(strength.low >> 8U) * 0x1p-24F;
  return {{0, 0, 1, mark}, timing.high, timing.low, strength.high};
}

/// Puts a disc on the outline of the region grown by `offset` on every side, with square corners.
void place_on_outline(float width, float height, float offset, uint32_t bits, Disc& disc) {
  const float across = width + 2 * offset;
  const float up = height + 2 * offset;
  const float along = unit(bits) * (across + up);
  const bool is_far_side = (bits & 1U) != 0;
  const bool is_level = along < across;
  disc.x = (is_level ? along : static_cast<float>(is_far_side) * across) - offset;
  disc.y = (is_level ? static_cast<float>(is_far_side) * up : along - across) - offset;
}

}  // namespace

Region Region::around(std::span<const GroundPoint> points) {
  const auto [west, east] = std::ranges::minmax(points, {}, &GroundPoint::x_km);
  const auto [south, north] = std::ranges::minmax(points, {}, &GroundPoint::y_km);
  return {west.x_km, south.y_km, east.x_km - west.x_km, north.y_km - south.y_km};
}

StormSource::StormSource(const Model& model, const Region& region, uint64_t seed)
    : model_(model), region_(region), seed_(seed) {
  for (int month = 0; month < kMonths; ++month) {
    const auto& [storms, sites] = model.months[month];
    if (model.activation == Activation::centre) {
      centre_densities_.emplace_back(model.gauge_points(), sites);
    }
    if (!storms.brings_rain()) continue;
    reach_h_ = std::max(reach_h_, kLargestExponential * (1 / storms.beta + 1 / storms.eta));
    for (const Site& site : sites) {
      if (site.is_node) peak_density_[month] = std::fmax(peak_density_[month], site.rho);
    }
  }
}

double StormSource::cells_per_storm(int month) const {
  const MonthModel& parameters = model_.months[month];
  if (!parameters.storms.brings_rain()) return 0;
  if (model_.variant == Variant::nsrp) return parameters.sites.front().nu;
  return peak_density_[month] * region_.reached_km2(parameters.storms.gamma);
}

std::vector<Storm> StormSource::storms_around(Seconds instant, int64_t realization,
                                              Seconds& month_end) const {
  const Date date = date_of(instant);
  const Seconds month_start = start_of({date.year, date.month, 1});
  month_end = month_start + days_in_month(date.year, date.month) * kDay;
  const int next = date.month % kMonths;
  // A month without a fit borrows the storms of the next, which would else begin too dry.
  const int month = model_.months[date.month - 1].storms.is_known() ? date.month - 1 : next;
  const Storms& parameters = model_.months[month].storms;
  if (!parameters.brings_rain()) return {};

  const int64_t slot = date.year * kMonths + date.month - 1;
  const double cutoff_h = model_.months[next].storms.lambda == 0
                              ? hours(month_end)
                              : std::numeric_limits<double>::infinity();
  Random random(seed_, "neyman-scott storms", realization, slot);
  std::vector<Storm> storms;
  double start_h = hours(month_start);
  while (true) {
    start_h += random.exponential() / parameters.lambda;
    if (start_h >= hours(month_end)) return storms;
    storms.push_back({slot, std::ssize(storms), month, start_h, cutoff_h});
  }
}

// Appendix A of the paper. Its eq. A8 for a cell's offset from the region is a mixture of one
// exponential variable and the sum of two, in the shares of the outline's sides and corners.
void StormSource::draw_cells(const Storm& storm, int64_t realization,
                             std::vector<CellDraw>& cells) const {
  cells.clear();
  Random random(seed_, "neyman-scott cells", realization, storm.slot, storm.number);
  if (model_.variant == Variant::nsrp) {
    cells.resize(random.poisson(cells_per_storm(storm.month)));
    for (CellDraw& cell : cells) cell = draw_without_outline(random);
    return;
  }
  const double gamma = model_.months[storm.month].storms.gamma;
  const double rho = peak_density_[storm.month];
  const double inside = rho * region_.width_km * region_.height_km;
  const double sides = rho * 2 * (region_.width_km + region_.height_km) / gamma;
  draw_zone(Zone::inside, random.poisson(inside), gamma, random, cells);
  draw_zone(Zone::side, random.poisson(sides), gamma, random, cells);
  draw_zone(Zone::corner, random.poisson(rho * 8 / (gamma * gamma)), gamma, random, cells);
}

void StormSource::draw_zone(Zone zone, int64_t count, double gamma, Random& random,
                            std::vector<CellDraw>& cells) const {
  const auto mean_radius = static_cast<float>(1 / gamma);
  const auto width = static_cast<float>(region_.width_km);
  const auto height = static_cast<float>(region_.height_km);
  for (int64_t i = 0; i < count; ++i) {
    CellDraw cell = draw_without_outline(random);
    const Halves place(random.bits());
    const Halves size(random.bits());
    cell.disc.radius = mean_radius * exponential(size.high);
    if (zone == Zone::inside) {
      cell.disc.x = width * unit(place.high);
      cell.disc.y = height * unit(place.low);
    } else {
      const float second = zone == Zone::corner ? unit(size.low) : 1;
      const float offset = -mean_radius * std::log(unit(place.low) * second);
      place_on_outline(width, height, offset, place.high, cell.disc);
      cell.disc.radius += offset;
    }
    cells.push_back(cell);
  }
}

// Thinning one process of the peak density is the paper's thinning of one process a node, with
// fewer cells to draw.
bool StormSource::exists(const Storm& storm, const Disc& disc) const {
  return centre_densities_.empty() ||
         disc.mark * peak_density_[storm.month] <
             centre_densities_[storm.month].at(region_.west_km + disc.x, region_.south_km + disc.y);
}

RainCell StormSource::timed(const Storm& storm, const CellDraw& draw) const {
  const Storms& parameters = model_.months[storm.month].storms;
  const double start_h = storm.start_h + exponential(draw.delay) / parameters.beta;
  const double end_h = start_h + exponential(draw.duration) / parameters.eta;
  const float log_draw = std::log(std::max(exponential(draw.intensity), 1e-7F));
  return {draw.disc, std::min(start_h, storm.cutoff_h), std::min(end_h, storm.cutoff_h), log_draw,
          storm.month};
}

}  // namespace ombros::neyman_scott
