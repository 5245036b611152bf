#include "report/sources/report_input.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <sstream>

#include "schema/sources.hpp"

namespace ombros::report {
namespace {

/// Whether a header has no word but those for rain and its units.
bool names_only_the_quantity(std::string header) {
  for (char& c : header) {
    const auto byte = static_cast<unsigned char>(c);
    c = std::ispunct(byte) != 0 ? ' ' : static_cast<char>(std::tolower(byte));
  }
  constexpr std::string_view kWords =
      " rain rainfall precipitation precip prcp pr p rr tp depth value amount total daily hourly "
      "mm in inch inches ";
  std::istringstream words(header);
  for (std::string word; words >> word;) {
    if (kWords.find(" " + word + " ") == std::string_view::npos) return false;
  }
  return true;
}

/// The name of the first file of `inputs.rain`, or empty.
std::string rain_file_of(const Provenance& provenance) {
  constexpr std::string_view kKey = "  rain: ";
  const size_t found = provenance.checksums.find(kKey);
  if (found == std::string::npos) return "";
  const size_t first = found + kKey.size();
  return provenance.checksums.substr(first, provenance.checksums.find('\n', first) - first);
}

bool only_scales_rain(const MonthChange& change) {
  return change == MonthChange{.scale = change.scale,
                               .temperature_k = change.temperature_k,
                               .pet = change.pet};
}

}  // namespace

KnownValues::KnownValues(const StoreReader& store) {
  if (!store.has(kKnown) || store.realizations().empty()) return;
  if (const Grid* grid = std::get_if<Grid>(&store.places())) {
    per_step_ = grid->cells();
    const int64_t steps = store.time().count;
    const int64_t stride = ceil_div(100'000, per_step_);
    flags_.reserve(steps * per_step_);
    for (int64_t first = 0; first < steps; first += stride) {
      for (const float flag : store.read_rows(kKnown, first, std::min(stride, steps - first))) {
        flags_.push_back(flag != 0);
      }
    }
  } else {
    const Array known = store.read(kKnown);
    flags_.assign(known.as<int8_t>().begin(), known.as<int8_t>().end());
    per_step_ = std::ssize(flags_) / store.time().count;
  }
  if (std::find(flags_.begin(), flags_.end(), true) == flags_.end()) flags_.clear();
}

ReportInput::ReportInput(const Ensemble& members, const std::string& observed_file)
    : ensemble(members),
      rain(members),
      method(members.front().provenance().method),
      traits(members.traits()),
      groups(members.front().groups()),
      known(members.front()),
      change_factors(read_change_factors(group(kObservedGroup))) {
  if (observed_file.empty()) return;
  outside =
      read_outside(observed_file, members,
                   gauges(traits.holds_catchment_means ? kCatchmentRecord : kMainRecord), warnings);
}

const Group& ReportInput::group(const std::string& name) const {
  static const Group none;
  return groups.contains(name) ? groups.at(name) : none;
}

std::optional<ObservedGauges> ReportInput::stored_gauges(const std::string& prefix) const {
  if (!has_gauges(group(kObservedGroup), prefix)) return std::nullopt;
  return read_gauges(group(kObservedGroup), prefix);
}

std::optional<ObservedGauges> ReportInput::gauges(const std::string& prefix) const {
  if (!outside) return stored_gauges(prefix);
  if (!outside->gauges.contains(prefix)) return std::nullopt;
  return outside->gauges.at(prefix);
}

std::optional<ObservedGauges> ReportInput::comparable_gauges(const std::string& prefix) const {
  if (traits.holds_catchment_means && !outside && prefix != kCatchmentRecord) return std::nullopt;
  return gauges(prefix);
}

std::string ReportInput::source_text() const { return outside ? outside->name : "the record"; }

std::string ReportInput::label_of(const std::string& site) const {
  if (place_count(ensemble.places()) != 1 || !names_only_the_quantity(site)) return site;
  const std::string file = rain_file_of(ensemble.front().provenance());
  return file.empty() || file.ends_with(".nc") ? "the gauge" : file;
}

std::optional<ReportInput> ReportInput::at_gauges() const {
  const std::optional<GaugeTrial> trial = GaugeTrial::read(groups);
  if (!trial || outside) return std::nullopt;
  ReportInput input = *this;
  input.rain = {ensemble, *trial};
  input.traits.holds_catchment_means = false;
  return input;
}

bool ReportInput::aims_at_observations() const {
  return !traits.has_changed_climate || outside ||
         (change_factors && std::ranges::all_of(*change_factors, only_scales_rain));
}

float ReportInput::depth_ratio(Seconds start) const {
  if (!change_factors || outside || !aims_at_observations()) return 1;
  return static_cast<float>((*change_factors)[date_of(start).month - 1].scale);
}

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
