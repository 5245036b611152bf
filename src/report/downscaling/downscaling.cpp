#include "report/downscaling/downscaling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/grid_stack.hpp"
#include "core/text.hpp"
#include "report/charts/chart.hpp"
#include "report/downscaling/storm_pictures.hpp"
#include "report/downscaling/texture_scores.hpp"
#include "report/page/elements.hpp"
#include "report/rating/statistic.hpp"

namespace ombros::report {
namespace {

constexpr const char* kTrialSection = "Downscaling, tried on the radar";

double cell_km_of(const Grid& grid) {
  return std::sqrt(grid.cell_width_m() * grid.cell_height_m()) / 1e3;
}

void show_areal_reduction(const DownscalingTrial& trial, Report& report) {
  const double cell_km = cell_km_of(trial.example.grid);
  Records records{"areal_reduction", {"duration_h", "area_km2", "observed", "simulated"}};
  Html figures;
  for (size_t i = 0; i < (trial.block.steps > 1 ? 2 : 1); ++i) {
    const Seconds duration = trial.example.time.step * (i == 0 ? 1 : trial.block.steps);
    Trace radar{.kind = Trace::Kind::dots, .ink = Ink::black, .label = "radar"};
    Trace members{.label = "members"};
    for (size_t side = 0; side < SequenceStatistics::kSidesCells.size(); ++side) {
      if (std::isnan(trial.radar.areal_reduction[i][side])) continue;
      radar.x.push_back(
          std::pow(cell_km * static_cast<double>(SequenceStatistics::kSidesCells[side]), 2));
      radar.y.push_back(trial.radar.areal_reduction[i][side]);
      members.y.push_back(trial.simulated.areal_reduction[i][side]);
      records.rows.push_back({static_cast<double>(duration) / kHour, radar.x.back(), radar.y.back(),
                              members.y.back()});
    }
    members.x = radar.x;
    figures += figure_of({"Areal reduction factor over " + length_text(duration),
                          {.title = "area (km²)", .is_logarithmic = true},
                          {.title = "factor", .includes_zero = true},
                          {members, radar}});
  }
  report.show(kTrialSection,
              heading("Areal reduction factors") +
                  paragraph("A storm's heaviest fall over a square, divided by the heaviest falls "
                            "of the cells in it, whenever those came.") +
                  gallery(figures));
  report.records.push_back(std::move(records));
}

void show_trial(const DownscalingTrial& trial, Report& report) {
  const Seconds step = trial.example.time.step;
  const double cell_km = cell_km_of(trial.example.grid);
  std::vector<TextureScore> scores =
      score_texture(trial.radar, trial.simulated, cell_km, step * trial.block.steps);
  Html intro = paragraph(fmt::format(
      "{} of radar in {} were summed to {:.3g} x {:.3g} km and {}, and downscaled again into {}.",
      elapsed_text(static_cast<double>(trial.steps * step)), count_text(trial.storms, "storm"),
      cell_km * static_cast<double>(trial.block.columns),
      cell_km * static_cast<double>(trial.block.rows), length_text(step * trial.block.steps),
      count_text(trial.members, "member")));
  if (trial.is_unseen) {
    intro += paragraph(
        "The fit that made them did not see this radar; the store's own fit then learnt from it "
        "too. " +
        texture_limits_text());
    const std::vector<Finding> findings = findings_of(scores, "radar that the fit did not see");
    report.findings.insert(report.findings.end(), findings.begin(), findings.end());
  } else {
    report.cautions.emplace_back(
        "The radar archive is one storm, so none could be held back, and the fields are not "
        "rated. Give more hours of radar.");
    intro += notice("The fit saw this radar, so these figures flatter it and are not rated.");
    for (TextureScore& score : scores) score.rating = Rating::none;
  }
  Records records = records_of("downscaling", scores);
  records.rows.push_back({"skill", "CRPS over the error of spreading evenly", kUnknown,
                          trial.relative_crps, std::string(name_of(Rating::none))});
  report.records.push_back(std::move(records));
  report.show(kTrialSection,
              intro + table_of(scores) +
                  paragraph(fmt::format(
                      "Cell by cell, the members' error (CRPS) is {} times that of spreading the "
                      "totals evenly. Below 1 is better.",
                      number_text(trial.relative_crps, 2))) +
                  heading("Input, members and radar") + pictures_of(trial.example));
  show_areal_reduction(trial, report);
}

/// The store's own members against radar of the same cells and steps.
void show_against_outside(const ReportInput& input, int64_t factor, Report& report) {
  constexpr int64_t kMostMembersCompared = 5;
  constexpr int64_t kMostValuesCompared = 100'000'000;
  const Ensemble& ensemble = input.ensemble;
  const GridStack& radar = *input.outside->grids;
  const TimeAxis& time = ensemble.time();
  const Grid* grid = std::get_if<Grid>(&ensemble.places());
  const bool is_alike = grid != nullptr && grid->matches(radar.grid()) &&
                        radar.time().step == time.step && ensemble.size() > 0;
  const Span period = input.outside->period.resolve(time.span());
  const double step_h = static_cast<double>(time.step) / kHour;
  SequenceSums observed;
  SequenceSums simulated;
  int64_t steps = 0;
  for (int64_t first = 0; is_alike && first < time.count; first += factor) {
    const Span span{time.start_of(first), time.end_of(first + factor - 1)};
    const TimeAxis::Slice fields = radar.time().inside(span);
    if (fields.count != factor || !period.contains(span)) continue;
    std::vector<float> truth;
    for (int64_t i = 0; i < factor; ++i) {
      const GridStack::SharedField field = radar.field(fields.first + i);
      truth.insert(truth.end(), field->begin(), field->end());
    }
    const auto add = [&](std::vector<float> depths_mm, const std::vector<float>& other,
                         SequenceSums& sums) {
      for (size_t i = 0; i < other.size(); ++i) {
        depths_mm[i] = std::isnan(other[i]) ? kMissing : static_cast<float>(depths_mm[i] / step_h);
      }
      sums.add(depths_mm, grid->nx, grid->ny, {1, 1, factor}, step_h);
    };
    for (int64_t member = 0; member < std::min(ensemble.size(), kMostMembersCompared); ++member) {
      const std::vector<float> made = ensemble.read_steps(first, factor, member);
      if (member == 0) add(truth, made, observed);
      add(made, truth, simulated);
    }
    steps += factor;
    if (steps * grid->cells() > kMostValuesCompared) break;
  }
  const std::string& name = input.outside->name;
  if (steps == 0) {
    report.cautions.push_back(fmt::format(
        "The fields are not compared with {}, which must have their cells, steps and dates.",
        name));
    return;
  }
  const std::vector<TextureScore> scores = score_texture(
      observed.statistics(), simulated.statistics(), cell_km_of(*grid), time.step * factor);
  for (Finding finding : findings_of(scores, name)) {
    finding.topic += " against " + name;
    report.findings.push_back(std::move(finding));
  }
  report.records.push_back(records_of("downscaling_observed", scores));
  report.show("The fields against " + name,
              paragraph(fmt::format("Over {} that both have. {}", count_text(steps, "step"),
                                    texture_limits_text())) +
                  table_of(scores));
}

}  // namespace

void show_downscaling(const ReportInput& input, Report& report) {
  const DownscalingTrial trial = DownscalingTrial::from(input.group(kDownscalingGroup));
  show_trial(trial, report);
  if (input.outside && input.outside->grids) show_against_outside(input, trial.block.steps, report);
  if (input.ensemble.size() > 0 && std::holds_alternative<Grid>(input.ensemble.places())) {
    report.show("The fields", pictures_of(input.ensemble));
  }
}

}  // namespace ombros::report
