#include "report/sources/report_input.hpp"

#include <algorithm>
#include <cmath>

namespace ombros::report {

KnownValues::KnownValues(const StoreReader& store) {
  if (!store.has("known") || store.realizations().empty()) return;
  if (const Grid* grid = std::get_if<Grid>(&store.places())) {
    per_step_ = grid->cells();
    const int64_t steps = store.time().count;
    const int64_t stride = ceil_div(100'000, per_step_);
    flags_.reserve(steps * per_step_);
    for (int64_t first = 0; first < steps; first += stride) {
      for (const float flag : store.read_rows("known", first, std::min(stride, steps - first))) {
        flags_.push_back(flag != 0);
      }
    }
  } else {
    const Array known = store.read("known");
    flags_.assign(known.as<int8_t>().begin(), known.as<int8_t>().end());
    per_step_ = std::ssize(flags_) / store.time().count;
  }
  if (std::find(flags_.begin(), flags_.end(), true) == flags_.end()) flags_.clear();
}

ReportInput::ReportInput(const Ensemble& members, const std::string& observed_file)
    : ensemble(members),
      method(members.front().provenance().method),
      traits(members.traits()),
      groups(members.front().groups()),
      known(members.front()) {
  if (observed_file.empty()) return;
  outside = read_outside(observed_file, members,
                         gauges(traits.holds_catchment_means ? "catchment_" : ""), warnings);
}

const Group& ReportInput::group(const std::string& name) const {
  static const Group none;
  return groups.contains(name) ? groups.at(name) : none;
}

bool ReportInput::model_has(const std::string& flag) const {
  const Attributes& attributes = group("model").attributes;
  return attributes.contains(flag) && attributes.at(flag) != Attribute(int64_t{0});
}

std::optional<ObservedGauges> ReportInput::gauges(const std::string& prefix) const {
  if (outside) {
    if (!outside->gauges.contains(prefix)) return std::nullopt;
    return outside->gauges.at(prefix);
  }
  if (group("observed").find(prefix + "withheld") == nullptr) return std::nullopt;
  return read_gauges(group("observed"), prefix);
}

std::optional<ObservedGauges> ReportInput::comparable_gauges(const std::string& prefix) const {
  if (traits.holds_catchment_means && !outside && prefix != "catchment_") return std::nullopt;
  return gauges(prefix);
}

std::string ReportInput::source_text() const { return outside ? outside->name : "the record"; }

std::optional<int64_t> place_of(const Places& places, const Station& gauge) {
  if (const Grid* grid = std::get_if<Grid>(&places)) {
    return std::isnan(gauge.x + gauge.y) ? std::nullopt : grid->cell_at(gauge.x, gauge.y);
  }
  const auto& stations = std::get<Stations>(places);
  auto found = std::ranges::find(stations, gauge.id, &Station::id);
  if (found == stations.end()) {
    found = std::ranges::find_if(stations, [&](const Station& station) {
      return std::hypot(station.x - gauge.x, station.y - gauge.y) < 1e-3;
    });
  }
  if (found == stations.end()) return std::nullopt;
  return found - stations.begin();
}

}  // namespace ombros::report
