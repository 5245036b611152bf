#include "methods/neyman_scott/simulate/storms.hpp"

#include <algorithm>
#include <limits>

namespace ombros::neyman_scott {
namespace {

constexpr double kLargestExponential = 23;  // above -ln(2^-33)

/// The purposes of the random streams, by type.
constexpr std::array<std::string_view, kMostStormTypes> kStormStreams{"neyman-scott storms",
                                                                      "neyman-scott storms 2"};
constexpr std::array<std::string_view, kMostStormTypes> kCellStreams{"neyman-scott cells",
                                                                     "neyman-scott cells 2"};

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
    : model_(model), region_(region), seed_(seed), peak_density_(model.layers()) {
  for (int layer = 0; layer < model.layers(); ++layer) {
    const auto& [storms, sites] = model.layer(layer);
    if (model.activation == Activation::centre) {
      centre_densities_.emplace_back(model.gauge_points(), sites);
    }
    if (!storms.brings_rain()) continue;
    const double crossing_h = (region.width_km + region.height_km) / storms.speed_km_h;
    reach_h_ =
        std::max(reach_h_, kLargestExponential * (1 / storms.beta + 1 / storms.eta) + crossing_h);
    for (const Site& site : sites) {
      if (site.is_node) peak_density_[layer] = std::fmax(peak_density_[layer], site.rho);
    }
  }
}

double StormSource::cells_per_storm(int layer) const {
  const MonthModel& parameters = model_.layer(layer);
  if (!parameters.storms.brings_rain()) return 0;
  if (model_.variant == Variant::nsrp) return parameters.sites.front().nu;
  return peak_density_[layer] * region_.reached_km2(parameters.storms.gamma);
}

std::vector<Storm> StormSource::storms_around(Seconds instant, int64_t realization,
                                              Wetness& wetness, Seconds& month_end) const {
  const Date date = date_of(instant);
  const Seconds month_start = start_of({date.year, date.month, 1});
  month_end = month_start + days_in_month(date.year, date.month) * kDay;
  const double z = wetness.of_month(date.year * kMonths + date.month - 1);
  std::vector<Storm> storms;
  storms.reserve(32);
  for (int type = 0; type < std::ssize(model_.types); ++type) {
    const auto earlier = std::ssize(storms);
    add_storms(type, {month_start, month_end}, realization, z, storms);
    std::ranges::inplace_merge(storms, storms.begin() + earlier, {}, &Storm::start_h);
  }
  return storms;
}

void StormSource::add_storms(int type, const Span& month, int64_t realization, double wetness,
                             std::vector<Storm>& storms) const {
  const Date date = date_of(month.start);
  const int next = date.month % kMonths;
  // A month without a fit borrows the storms of the next, which would else begin too dry.
  const int layer = type * kMonths + (model_.is_known(date.month - 1) ? date.month - 1 : next);
  const Storms& parameters = model_.layer(layer).storms;
  if (!parameters.brings_rain()) return;

  const bool is_next_dry = model_.is_known(next) && !model_.brings_rain(next);
  Storm storm{date.year * kMonths + date.month - 1,
              0,
              layer,
              hours(month.start),
              is_next_dry ? hours(month.end) : std::numeric_limits<double>::infinity(),
              static_cast<float>(model_.persistence.intensity_factor(wetness))};
  const double rate = parameters.lambda * model_.persistence.rate_factor(wetness);
  Random random(seed_, kStormStreams[type], realization, storm.slot);
  for (;; ++storm.number) {
    storm.start_h += random.exponential() / rate;
    if (storm.start_h >= hours(month.end)) return;
    if (parameters.moves()) {
      const double direction = 2 * std::numbers::pi * random.uniform();
      storm.lag_h_per_x = static_cast<float>(std::cos(direction) / parameters.speed_km_h);
      storm.lag_h_per_y = static_cast<float>(std::sin(direction) / parameters.speed_km_h);
    }
    storms.push_back(storm);
  }
}

// Appendix A of the paper. Its eq. A8 for a cell's offset from the region is a mixture of one
// exponential variable and the sum of two, in the shares of the outline's sides and corners.
void StormSource::draw_cells(const Storm& storm, int64_t realization,
                             std::vector<CellDraw>& cells) const {
  cells.clear();
  Random random(seed_, kCellStreams[storm.layer / kMonths], realization, storm.slot, storm.number);
  if (model_.variant == Variant::nsrp) {
    cells.resize(random.poisson(cells_per_storm(storm.layer)));
    for (CellDraw& cell : cells) cell = draw_without_outline(random);
    return;
  }
  const double gamma = model_.layer(storm.layer).storms.gamma;
  const double rho = peak_density_[storm.layer];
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
         disc.mark * peak_density_[storm.layer] <
             centre_densities_[storm.layer].at(region_.west_km + disc.x, region_.south_km + disc.y);
}

RainCell StormSource::timed(const Storm& storm, const CellDraw& draw) const {
  const Storms& parameters = model_.layer(storm.layer).storms;
  const double start_h = storm.start_h + exponential(draw.delay) / parameters.beta;
  const double end_h = start_h + exponential(draw.duration) / parameters.eta;
  const float log_draw = std::log(std::max(exponential(draw.intensity), 1e-7F));
  RainCell cell{draw.disc,
                std::min(start_h, storm.cutoff_h),
                std::min(end_h, storm.cutoff_h),
                log_draw,
                storm.layer,
                storm.gain};
  if (parameters.moves()) set_moving(storm, cell);
  return cell;
}

// The lag is 0 at the corner of the region that the storm comes from, so that no rain falls before
// its storm.
void StormSource::set_moving(const Storm& storm, RainCell& cell) const {
  const float along_x = storm.lag_h_per_x * static_cast<float>(region_.width_km);
  const float along_y = storm.lag_h_per_y * static_cast<float>(region_.height_km);
  const float at_corner = -std::min(along_x, 0.0F) - std::min(along_y, 0.0F);
  const float at_centre =
      cell.disc.x * storm.lag_h_per_x + cell.disc.y * storm.lag_h_per_y + at_corner;
  const float to_rim =
      cell.disc.radius / static_cast<float>(model_.layer(storm.layer).storms.speed_km_h);
  const float earliest = std::max(at_centre - to_rim, 0.0F);
  const float latest =
      std::max(earliest, std::min(at_centre + to_rim, std::abs(along_x) + std::abs(along_y)));
  // The margin keeps a rounded lag from reaching into a dry month.
  const double duration_h =
      std::max(0.0, std::min(cell.end_h, storm.cutoff_h - latest - 1e-3) - cell.start_h);
  cell.moves = true;
  cell.passage = {storm.lag_h_per_x, storm.lag_h_per_y, at_corner - earliest,
                  static_cast<float>(duration_h)};
  cell.end_h = cell.start_h + latest + duration_h;
  cell.start_h += earliest;
}

}  // namespace ombros::neyman_scott
