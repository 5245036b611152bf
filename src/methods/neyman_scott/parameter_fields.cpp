#include "methods/neyman_scott/parameter_fields.hpp"

#include <algorithm>

#include "statistics/sample.hpp"

namespace ombros::neyman_scott {
namespace {

/// Stands in for a gauge without rain, as a share of the largest value, so that it has a logarithm.
constexpr double kFloorShare = 0.02;

}  // namespace

ParameterFields::Quantity::Quantity(std::vector<GroundPoint> nodes,
                                    std::vector<std::vector<double>> layers,
                                    Interpolation interpolation)
    : nodes_(std::move(nodes)), layers_(std::move(layers)) {
  std::vector<std::vector<double>> logarithms = layers_;
  for (int month = 0; month < kMonths; ++month) {
    lowest_[month] = highest_[month] = kUnknown;
    for (const double value : layers_[month]) {
      lowest_[month] = std::fmin(lowest_[month], value);
      highest_[month] = std::fmax(highest_[month], value);
    }
    for (double& value : logarithms[month]) {
      value = std::log(value == 0 ? std::max(kFloorShare * highest_[month], 1e-300) : value);
    }
  }
  const auto is_uniform = [](double low, double high) { return !(low < high); };
  is_uniform_ = std::ranges::equal(lowest_, highest_, is_uniform);
  if (is_uniform_ || interpolation == Interpolation::inverse_distance) return;
  flat_ = std::make_unique<Surfaces>(nodes_, logarithms, false);
  if (interpolation != Interpolation::kriging) return;
  with_elevation_ = std::make_unique<Surfaces>(nodes_, logarithms, true);
  if (!with_elevation_->elevation_helps()) with_elevation_.reset();
}

Monthly ParameterFields::Quantity::at(const GroundPoint& point) const {
  if (is_uniform_) return lowest_;
  if (!flat_) return inverse_distance(point);
  Monthly values{};
  (with_elevation_ && !std::isnan(point.elevation_m) ? with_elevation_ : flat_)->at(point, values);
  for (int month = 0; month < kMonths; ++month) {
    values[month] = lowest_[month] == highest_[month] ? lowest_[month] : std::exp(values[month]);
  }
  return values;
}

Monthly ParameterFields::Quantity::inverse_distance(const GroundPoint& point) const {
  Monthly sums{};
  Monthly weights{};
  for (size_t node = 0; node < nodes_.size(); ++node) {
    const double apart_km = std::max(distance_km(point, nodes_[node]), kSamePlaceKm);
    const double weight = 1 / (apart_km * apart_km);
    for (int month = 0; month < kMonths; ++month) {
      if (std::isnan(layers_[month][node])) continue;
      sums[month] += weight * layers_[month][node];
      weights[month] += weight;
    }
  }
  for (int month = 0; month < kMonths; ++month) sums[month] /= weights[month];
  return sums;
}

double ParameterFields::Quantity::clamped(int month, double value) const {
  return std::min(std::max(value, lowest_[month]), highest_[month]);
}

ParameterFields::ParameterFields(const Model& model, const StormType& months)
    : model_(model), months_(months), gauges_(model.gauge_points()) {
  if (!is_by_centre()) return;
  for (const MonthModel& month : months) centre_densities_.emplace_back(gauges_, month.sites);
}

bool ParameterFields::is_by_centre() const { return model_.activation == Activation::centre; }

bool ParameterFields::interpolates_mean() const {
  return !is_by_centre() && model_.interpolation != Interpolation::inverse_distance;
}

ParameterFields::Quantity ParameterFields::quantity(double Site::*parameter) const {
  const bool is_mean = parameter == &Site::intensity_mm_h && interpolates_mean();
  std::vector<GroundPoint> nodes;
  std::vector<std::vector<double>> layers(kMonths);
  for (size_t gauge = 0; gauge < gauges_.size(); ++gauge) {
    const auto has_node = [&](const MonthModel& month) { return month.sites[gauge].is_node; };
    if (std::ranges::none_of(months_, has_node)) continue;
    nodes.push_back(gauges_[gauge]);
    for (int month = 0; month < kMonths; ++month) {
      const Site& site = months_[month].sites[gauge];
      const double value = site.*parameter * (is_mean ? site.nu : 1);
      layers[month].push_back(site.is_node ? value : kUnknown);
    }
  }
  const bool is_unused =
      model_.variant == Variant::nsrp || (parameter == &Site::nu && is_by_centre());
  return {std::move(nodes), std::move(layers),
          is_unused ? Interpolation::inverse_distance : model_.interpolation};
}

const ParameterFields::Quantity& ParameterFields::amounts() const {
  return amounts_ ? *amounts_ : amounts_.emplace(quantity(&Site::intensity_mm_h));
}

const ParameterFields::Quantity& ParameterFields::counts() const {
  return counts_ ? *counts_ : counts_.emplace(quantity(&Site::nu));
}

const ParameterFields::Quantity& ParameterFields::shapes() const {
  return shapes_ ? *shapes_ : shapes_.emplace(quantity(&Site::shape));
}

std::array<Site, kMonths> ParameterFields::at_node(const Station& place) const {
  const GroundPoint point = model_.on_ground(place);
  std::array<Site, kMonths> sites;
  for (size_t gauge = 0; gauge < gauges_.size(); ++gauge) {
    const bool is_here =
        model_.variant == Variant::nsrp || distance_km(point, gauges_[gauge]) < kSamePlaceKm;
    for (int month = 0; is_here && month < kMonths; ++month) {
      const Site& node = months_[month].sites[gauge];
      const bool is_preferred = !sites[month].is_node || model_.gauges[gauge].id == place.id;
      if (node.is_node && is_preferred) sites[month] = node;
    }
  }
  return sites;
}

std::array<Site, kMonths> ParameterFields::at(const Station& place) const {
  std::array<Site, kMonths> sites = at_node(place);
  const auto is_open = [&](int month) {
    return !sites[month].is_node && months_[month].storms.brings_rain();
  };
  bool has_open = false;
  for (int month = 0; month < kMonths; ++month) {
    if (!sites[month].is_node && months_[month].storms.lambda == 0) sites[month] = {0, 0, 1, 0};
    has_open = has_open || is_open(month);
  }
  if (!has_open) return sites;

  const GroundPoint point = model_.on_ground(place);
  const Monthly amount = amounts().at(point);
  const Monthly nu = is_by_centre() ? Monthly{} : counts().at(point);
  const Monthly shape = shapes().at(point);
  for (int month = 0; month < kMonths; ++month) {
    if (!is_open(month)) continue;
    if (is_by_centre()) {
      sites[month] = {kUnknown, amount[month], shapes().clamped(month, shape[month]),
                      centre_densities_[month].at(point.x_km, point.y_km)};
    } else {
      const double cells = counts().clamped(month, nu[month]);
      sites[month] = {cells, amount[month] / (interpolates_mean() ? cells : 1),
                      shapes().clamped(month, shape[month]),
                      cells / months_[month].storms.cell_area_km2()};
    }
  }
  return sites;
}

Monthly ParameterFields::density_at(const Station& place) const {
  const GroundPoint point = model_.on_ground(place);
  Monthly rho = is_by_centre() ? Monthly{} : counts().at(point);
  for (int month = 0; month < kMonths; ++month) {
    const Storms& storms = months_[month].storms;
    if (!storms.brings_rain()) {
      rho[month] = storms.lambda;  // 0, or unknown
    } else if (is_by_centre()) {
      rho[month] = centre_densities_[month].at(point.x_km, point.y_km);
    } else {
      rho[month] = counts().clamped(month, rho[month]) / storms.cell_area_km2();
    }
  }
  return rho;
}

bool ParameterFields::uses_elevation() const {
  return amounts().with_elevation() != nullptr || counts().with_elevation() != nullptr;
}

bool ParameterFields::is_beyond_gauges(double elevation_m) const {
  const Surfaces* surfaces = amounts().with_elevation();
  return surfaces != nullptr &&
         (elevation_m < surfaces->lowest_m() || elevation_m > surfaces->highest_m());
}

double median_at_nodes(const MonthModel& month, double Site::*parameter) {
  std::vector<double> values;
  for (const Site& site : month.sites) {
    if (site.is_node) values.push_back(site.*parameter);
  }
  return quantile(values, 0.5);
}

void interpolate_other_gauges(Model& model) {
  const std::vector<GroundPoint> points = model.gauge_points();
  for (StormType& months : model.types) {
    const ParameterFields fields(model, months);
    for (size_t gauge = 0; gauge < points.size(); ++gauge) {
      const std::array<Site, kMonths> sites = fields.at(model.gauges[gauge]);
      for (int m = 0; m < kMonths; ++m) {
        MonthModel& month = months[m];
        Site& site = month.sites[gauge];
        if (site.is_node) continue;
        site = sites[m];
        site.is_node = false;
        if (month.storms.brings_rain() && std::isnan(site.nu)) {
          site.nu = CentreDensity(points, month.sites).nu(points[gauge], month.storms.gamma);
        }
      }
    }
  }
}

}  // namespace ombros::neyman_scott
