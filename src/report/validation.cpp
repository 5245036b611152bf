#include "report/validation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "report/disaggregation/disaggregation.hpp"
#include "report/downscaling/downscaling.hpp"
#include "report/events/merge.hpp"
#include "report/events/storm.hpp"
#include "report/fields/fields.hpp"
#include "report/levels/changes.hpp"
#include "report/levels/levels.hpp"
#include "report/series/changed_climate.hpp"
#include "report/series/series.hpp"
#include "report/weather/weather.hpp"
#include "schema/disaggregation.hpp"
#include "schema/downscaling.hpp"

namespace ombros::report {
namespace {

/// Sections that follow the general ones on the page of each store that has a certain group.
struct OwnCharts {
  const char* group;
  void (*show)(const ReportInput&, Report&);
  bool refines_coarser_rain = false;  ///< as a later link of a chain does
};

/// A method with charts of its own adds a line here.
std::vector<OwnCharts> own_charts() {
  std::vector<OwnCharts> all;
  all.push_back({kWeatherGroup, show_weather});
  all.push_back({kDownscalingGroup, show_downscaling, true});
  all.push_back({kDisaggregationGroup, show_disaggregation, true});
  return all;
}

std::string ensemble_text(const Ensemble& ensemble) {
  if (ensemble.size() == 0) return "the fit alone, without members";
  const TimeAxis& time = ensemble.time();
  const Grid* grid = std::get_if<Grid>(&ensemble.places());
  return fmt::format("{}, {}, {}", count_text(ensemble.size(), "member"),
                     time.step == 0
                         ? "one accumulation"
                         : period_text(time.span()) + " in steps of " + length_text(time.step),
                     grid != nullptr ? "on " + grid->text()
                                     : "at " + count_text(place_count(ensemble.places()), "site"));
}

Report opening_of(const ReportInput& input) {
  const Ensemble& ensemble = input.ensemble;
  const Provenance provenance = ensemble.front().provenance();
  std::vector<std::string> names;
  for (const auto& file : ensemble.files()) names.push_back(file.filename().string());
  Report report{list_text(names, 2), input.method};
  report.facts = {{"Method", fmt::format("{}, by ombros {}", input.method, provenance.version)},
                  {"Ensemble", ensemble_text(ensemble)}};
  report.warnings = ensemble.run_warnings();
  report.cautions = ensemble.warnings();
  report.cautions.insert(report.cautions.end(), input.warnings.texts().begin(),
                         input.warnings.texts().end());
  report.provenance = {{"Experiment", provenance.experiment},
                       {"Inputs (SHA-256)", provenance.checksums}};
  if (ensemble.size() == 0) {
    report.cautions.emplace_back("The run made no members. Set realizations to 20 or more.");
  }
  return report;
}

/// The page of a method that starts from observations, by its traits.
void show_general_page(const ReportInput& input, Report& report) {
  const bool are_fields = input.traits.structure == Traits::Structure::fields;
  if (input.traits.origin == Traits::Origin::rain_that_fell) {
    are_fields ? validate_merge(input, report) : validate_storm(input, report);
  } else if (are_fields && std::holds_alternative<Grid>(input.ensemble.places()) &&
             (!input.outside || input.outside->grids)) {
    validate_fields(input, report);
  } else {
    validate_series(input, report);
  }
}

/// A refinement of new weather keeps the verdict of the record that it hands on.
void show_refined_page(const ReportInput& input, Report& report) {
  if (input.traits.origin == Traits::Origin::new_weather) validate_series(input, report);
}

}  // namespace

Report validate(const ReportInput& input, const LevelChoices& choices,
                const ReportInput* baseline) {
  Report report = opening_of(input);
  announce_changed_climate(input, report);
  if (baseline != nullptr) show_changes(input, *baseline, choices, report);
  show_levels(input, choices, report);
  report.cautions.insert(report.cautions.end(), report.left_out.begin(), report.left_out.end());
  std::vector<OwnCharts> present = own_charts();
  std::erase_if(present,
                [&](const OwnCharts& charts) { return !input.ensemble.front().has(charts.group); });
  if (std::ranges::any_of(present, &OwnCharts::refines_coarser_rain)) {
    show_refined_page(input, report);
  } else {
    show_general_page(input, report);
  }
  for (const OwnCharts& charts : present) charts.show(input, report);
  return report;
}

}  // namespace ombros::report
