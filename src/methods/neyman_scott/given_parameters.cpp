#include "methods/neyman_scott/given_parameters.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/errors.hpp"
#include "methods/neyman_scott/theory/geometry.hpp"

namespace ombros::neyman_scott {
namespace {

constexpr const char* kSecond = "second";

Monthly every_month(double value) {
  Monthly values{};
  values.fill(value);
  return values;
}

Monthly read_monthly(const Setting& setting, const Range& range) {
  if (setting.is_map()) setting.fail("cannot differ by station; give one number or twelve");
  const std::vector<double> values = setting.numbers(range);
  if (values.size() == 1) return every_month(values.front());
  if (values.size() != kMonths) {
    setting.fail(fmt::format("has {} numbers; give one, or twelve from January on", values.size()));
  }
  Monthly monthly{};
  std::ranges::copy(values, monthly.begin());
  return monthly;
}

Monthly read_optional(const Setting& parameters, const std::string& key, double fallback,
                      const Range& range) {
  const Setting* setting = parameters.find(key);
  return setting != nullptr ? read_monthly(*setting, range) : every_month(fallback);
}

/// By gauge; empty for a gauge that a map by station leaves out.
std::vector<std::optional<Monthly>> read_by_station(const Setting* setting, double fallback,
                                                    const Range& range, const Stations& gauges) {
  std::vector<std::optional<Monthly>> values(gauges.size(), every_month(fallback));
  if (setting == nullptr) return values;
  if (!setting->is_map()) return {gauges.size(), read_monthly(*setting, range)};
  if (setting->children.empty()) setting->fail("names no station; give it a value");
  std::ranges::fill(values, std::nullopt);
  std::vector<std::string> ids;
  for (const Station& gauge : gauges) ids.push_back(gauge.id);
  for (const Setting& child : setting->children) {
    const auto found = std::ranges::find(ids, child.key);
    if (found == ids.end()) child.fail("is not one of the stations; " + suggestion(child.key, ids));
    values[found - ids.begin()] = read_monthly(child, range);
  }
  return values;
}

void read_storms(const Setting& parameters, size_t gauges, StormType& months) {
  const Range rate{1e-3, 1e4};
  const Monthly lambda = read_monthly(parameters.at("lambda"), {0, 10});
  const Monthly beta = read_monthly(parameters.at("beta"), rate);
  const Monthly eta = read_monthly(parameters.at("eta"), rate);
  const Monthly gamma = read_optional(parameters, "gamma", kUnknown, {1e-5, 1e3});
  const Monthly speed = read_optional(parameters, "speed", Storms{}.speed_km_h, {1, 1e4});
  for (int m = 0; m < kMonths; ++m) {
    months[m] = {{lambda[m], beta[m], eta[m], gamma[m], speed[m]}, std::vector<Site>(gauges)};
  }
}

void demand_same_stations(const Setting& parameters) {
  for (const Setting& one : parameters.children) {
    for (const Setting& other : parameters.children) {
      if (!one.is_map() || !other.is_map() || one.key == kSecond || other.key == kSecond) continue;
      for (const Setting& station : other.children) {
        if (one.find(station.key) != nullptr) continue;
        one.fail(
            fmt::format("lacks '{}'; name the same stations as for {}", station.key, other.key));
      }
    }
  }
}

void read_nodes(const Setting& parameters, const Model& model, StormType& months) {
  const Monthly intensity = read_monthly(parameters.at("intensity_mean"), Range::above(0, 1e4));
  const Monthly nu = read_optional(parameters, "nu", kUnknown, Range::above(0, 1e5));
  const auto rho = read_by_station(parameters.find("rho"), kUnknown, {0, 1e4}, model.gauges);
  const auto psi = read_by_station(parameters.find("psi"), 1, {0, 1e4}, model.gauges);
  const auto shape = read_by_station(parameters.find("intensity_shape"), 1, {0.2, 5}, model.gauges);
  demand_same_stations(parameters);
  for (size_t gauge = 0; gauge < model.gauges.size(); ++gauge) {
    for (int m = 0; m < kMonths && rho[gauge] && psi[gauge] && shape[gauge]; ++m) {
      MonthModel& month = months[m];
      const double density = (*rho[gauge])[m];
      month.sites[gauge] = {std::isnan(density) ? nu[m] : density * month.storms.cell_area_km2(),
                            intensity[m] * (*psi[gauge])[m], (*shape[gauge])[m], density, true};
    }
  }
}

void read_type(const Setting& parameters, const Model& model, StormType& months) {
  read_storms(parameters, model.gauges.size(), months);
  read_nodes(parameters, model, months);
  const std::vector<GroundPoint> points = model.gauge_points();
  for (MonthModel& month : months) {
    const auto has_cells = [](const Site& site) { return site.is_node && site.nu > 0; };
    if (std::ranges::none_of(month.sites, has_cells)) month.storms.lambda = 0;
    if (model.activation != Activation::centre) continue;
    const CentreDensity field(points, month.sites);
    for (size_t gauge = 0; gauge < points.size(); ++gauge) {
      Site& site = month.sites[gauge];
      if (site.is_node) site.nu = field.nu(points[gauge], month.storms.gamma);
    }
  }
}

Variant variant_of_type(const Setting& parameters, std::vector<std::string> keys) {
  keys.insert(keys.begin(), {"lambda", "beta", "eta", "nu", "rho", "gamma", "speed",
                             "intensity_mean", "intensity_shape", "psi"});
  parameters.allow_keys(keys);
  const Setting* rho = parameters.find("rho");
  const Setting* gamma = parameters.find("gamma");
  if (const Setting* nu = parameters.find("nu")) {
    if (const Setting* speed = parameters.find("speed"))
      speed->fail("has no effect at one site; remove it");
    if (rho == nullptr && gamma == nullptr) return Variant::nsrp;
    nu->fail("is for one site, and rho and gamma for several; give one or the other");
  }
  if (rho == nullptr || gamma == nullptr) {
    parameters.fail("needs nu for one site, or both rho and gamma for several; add them");
  }
  return rho->is_map() ? Variant::nsar : Variant::stnsrp;
}

}  // namespace

Variant variant_of_parameters(const Setting& parameters) {
  const Variant first =
      variant_of_type(parameters, {kSecond, "persistence_sd", "persistence_correlation"});
  const Setting* second = parameters.find(kSecond);
  if (second == nullptr) return first;
  const Variant other = variant_of_type(*second, {});
  if ((first == Variant::nsrp) != (other == Variant::nsrp)) {
    second->fail("must have nu if the first type has, and else rho and gamma");
  }
  return std::max(first, other);
}

void read_parameters(const Setting& parameters, Model& model) {
  read_type(parameters, model, model.types.front());
  if (const Setting* second = parameters.find(kSecond)) {
    read_type(*second, model, model.types.emplace_back());
  }
  if (parameters.find("persistence_sd") || parameters.find("persistence_correlation")) {
    model.persistence = {
        parameters.at("persistence_sd").number({0, 1}),
        parameters.at("persistence_correlation").number({0, Persistence::kHighestCorrelation})};
  }
}

}  // namespace ombros::neyman_scott
