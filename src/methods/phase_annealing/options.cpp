#include "methods/phase_annealing/options.hpp"

#include <algorithm>
#include <limits>

namespace ombros::phase_annealing {
namespace {

void read_radar_error(OptionReader& reader, Options& options) {
  const std::string help =
      "a member is finished once its objective, about 1 minus its correlation "
      "with the radar, is below this";
  if (options.is_paper) {
    options.tolerance = reader.number("tolerance", 0.05, Range::above(0, 1), "", help);
  } else {
    options.tolerance = reader.optional_number("tolerance", Range::above(0, 1), "",
                                               help + "; auto gives each member its own");
  }
  const std::string wind = reader.choice(
      "wind", "none", {"none", "expected-field", "expected-realization"},
      "looks for shifts of the radar that suit the gauges, and uses their mean field or each one");
  if (wind != "none") {
    options.wind = wind == "expected-field" ? Wind::expected_field : Wind::expected_realization;
  }
  options.max_shift_m = reader
                            .optional_number("max_shift", Range::above(0), "m",
                                             "the longest shift that wind tries; auto is 6000")
                            .value_or(6000);
  options.position_error_m = reader.optional_number(
      "position_error", Range::at_least(0), "m",
      "standard deviation, along each axis, of a member's random shift of the radar; auto is up to "
      "2000, or 0 with a tolerance or with expected-realization");
}

void read_distribution(OptionReader& reader, Options& options) {
  options.radar_dry_below_mm = reader.optional_number(
      "radar_dry_below", Range::at_least(0), "mm per step",
      "radar cells below this count as dry; auto is 0.1, or 0.1 mm/h for steps under an hour");
  const std::string tail = reader.choice(
      "tail", options.is_paper ? "limited" : "radar", {"radar", "limited", "exponential"},
      "depths beyond the gauges' range: shaped as the radar's, exponential but limited by a "
      "straight line, or exponential");
  if (tail != "radar")
    options.distribution.tail = tail == "limited" ? Tail::limited : Tail::exponential;
  options.distribution.smooths_knots = !options.is_paper;
  options.regional_gauges = reader.integer(
      "regional_gauges", options.is_paper ? 0 : 30, {0, 100'000}, "",
      "with over twice as many gauges, the distribution of rain varies over the grid and follows "
      "the nearest so many; 0 keeps one for the whole grid");
}

}  // namespace

Options read_options(OptionReader& reader) {
  Options options;
  options.is_paper = reader.paper_preset();
  read_radar_error(reader, options);
  read_distribution(reader, options);
  options.asymmetry_weight =
      reader.number("asymmetry_weight", options.is_paper ? 0.5 : 0, Range::at_least(0), "",
                    "weight of the directional asymmetry in the objective; 0 leaves it out");
  options.asymmetry_lag = reader.optional_integer(
      "asymmetry_lag", Range::at_least(1), "cells",
      "longest lag of the asymmetry; auto is a quarter of the shorter side");
  options.persistence_h =
      reader
          .optional_number("persistence", Range::at_least(0), "h",
                           "in an archive, how long a member's random numbers stay related; auto "
                           "is 6, and 0 makes the steps independent")
          .value_or(6);
  options.max_trials = reader.optional_integer(
      "max_trials", {1, std::numeric_limits<int32_t>::max()}, "",
      "a member ends here if it has not reached its tolerance; auto is 200 for each cell");
  options.sweeps = reader.optional_flag(
      "sweeps", "turn all phases at once, not one a trial; auto does on large grids");
  options.screens_gauges = reader.flag("screen_gauges", true,
                                       "leave out a gauge while it looks dead, or wildly too wet");
  options.cross_validates = reader.flag(
      "cross_validation", !options.is_paper,
      "also merge some steps without some gauges, so that the report can rate the merge");
  return options;
}

int64_t Options::asymmetry_reach(const Grid& grid) const {
  return asymmetry_lag.value_or((std::min(grid.nx, grid.ny) + 2) / 4);
}

int64_t Options::trial_cap(const Grid& grid) const {
  return max_trials.value_or(
      std::clamp<int64_t>(200 * grid.cells(), 100'000, std::numeric_limits<int32_t>::max()));
}

double Options::dry_threshold_mm(Seconds step) const {
  const double hours = step > 0 ? static_cast<double>(step) / kHour : 1;
  return radar_dry_below_mm.value_or(0.1 * std::min(hours, 1.0));
}

}  // namespace ombros::phase_annealing
