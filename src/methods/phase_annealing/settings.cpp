#include "methods/phase_annealing/settings.hpp"

#include <algorithm>
#include <limits>

namespace ombros::phase_annealing {
namespace {

void read_trust(OptionReader& options, Settings& settings) {
  const std::string help =
      "a member is finished once its objective, about 1 minus its correlation "
      "with the radar, is below this";
  if (settings.is_paper) {
    settings.tolerance = options.number("tolerance", 0.05, Range::above(0, 1), "", help);
  } else {
    settings.tolerance = options.optional_number("tolerance", Range::above(0, 1), "",
                                                 help + "; auto gives each member its own");
  }
  const std::string wind = options.choice(
      "wind", "none", {"none", "expected-field", "expected-realization"},
      "looks for shifts of the radar that suit the gauges, and uses their mean field or each one");
  if (wind != "none") {
    settings.wind = wind == "expected-field" ? Wind::expected_field : Wind::expected_realization;
  }
  settings.max_shift_m = options
                             .optional_number("max_shift", Range::above(0), "m",
                                              "the longest shift that wind tries; auto is 6000")
                             .value_or(6000);
  settings.position_error_m = options.optional_number(
      "position_error", Range::at_least(0), "m",
      "standard deviation, along each axis, of a member's random shift of the radar; auto is up to "
      "2000, or 0 with a tolerance or with expected-realization");
}

void read_distribution(OptionReader& options, Settings& settings) {
  settings.radar_dry_below_mm = options.optional_number(
      "radar_dry_below", Range::at_least(0), "mm per step",
      "radar cells below this count as dry; auto is 0.1, or 0.1 mm/h for steps under an hour");
  const std::string tail = options.choice(
      "tail", settings.is_paper ? "limited" : "radar", {"radar", "limited", "exponential"},
      "depths beyond the gauges' range: shaped as the radar's, exponential but limited by a "
      "straight line, or exponential");
  if (tail != "radar")
    settings.distribution.tail = tail == "limited" ? Tail::limited : Tail::exponential;
  settings.distribution.smooths_knots = !settings.is_paper;
}

}  // namespace

Settings read_settings(OptionReader& options) {
  Settings settings;
  settings.is_paper = options.paper_preset();
  read_trust(options, settings);
  read_distribution(options, settings);
  settings.asymmetry_weight =
      options.number("asymmetry_weight", settings.is_paper ? 0.5 : 0, Range::at_least(0), "",
                     "weight of the directional asymmetry in the objective; 0 leaves it out");
  settings.asymmetry_lag = options.optional_integer(
      "asymmetry_lag", Range::at_least(1), "cells",
      "longest lag of the asymmetry; auto is a quarter of the shorter side");
  settings.persistence_h =
      options
          .optional_number("persistence", Range::at_least(0), "h",
                           "in an archive, how long a member's random numbers stay related; auto "
                           "is 24, and 0 makes the steps independent")
          .value_or(24);
  settings.max_trials = options.optional_integer(
      "max_trials", {1, std::numeric_limits<int32_t>::max()}, "",
      "a member ends here if it has not reached its tolerance; auto is 200 for each cell");
  return settings;
}

int64_t Settings::asymmetry_reach(const Grid& grid) const {
  return asymmetry_lag.value_or((std::min(grid.nx, grid.ny) + 2) / 4);
}

int64_t Settings::trial_cap(const Grid& grid) const {
  return max_trials.value_or(
      std::clamp<int64_t>(200 * grid.cells(), 100'000, std::numeric_limits<int32_t>::max()));
}

double Settings::dry_threshold_mm(Seconds step) const {
  const double hours = step > 0 ? static_cast<double>(step) / kHour : 1;
  return radar_dry_below_mm.value_or(0.1 * std::min(hours, 1.0));
}

}  // namespace ombros::phase_annealing
