#include "methods/downscale/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "methods/downscale/simulate/coarse_motion.hpp"
#include "methods/downscale/simulate/roughness.hpp"
#include "methods/downscale/store_layout.hpp"
#include "methods/shared/earlier_link.hpp"

namespace ombros::downscale {
namespace {

double cell_side_m(const Grid& grid) {
  return std::sqrt(grid.cell_width_m() * grid.cell_height_m());
}

TimeAxis::Slice steps_in_period(const Experiment& experiment, const TimeAxis& time) {
  if (time.step == 0) {
    experiment.fail("inputs.rain",
                    "states no time; set `interval`, as in `interval: 1d`, or give dated fields");
  }
  const Span period = experiment.period.resolve(time.span());
  const TimeAxis::Slice steps = time.inside(period);
  if (steps.count == 0 || !time.span().contains(period)) {
    experiment.fail(
        "period", fmt::format("({}) must hold whole steps of {} inside inputs.rain "
                              "({}); choose dates there",
                              span_text(period), duration_text(time.step), span_text(time.span())));
  }
  return steps;
}

Seconds output_step(const Experiment& experiment, Seconds coarse_step) {
  const auto fine = experiment.find_stack("fine");
  if (!fine && !experiment.model) {
    experiment.fail("inputs.fine",
                    "is needed to learn what fine rain looks like; give radar fields, or an "
                    "earlier store as `model`");
  }
  if (fine && fine->time().step == 0) {
    experiment.fail("inputs.fine",
                    "is too short to fit: it is one field without a time; give "
                    "some hours of radar fields");
  }
  const Seconds step = experiment.step.value_or(
      experiment.model ? stored_scales(*experiment.model).step : fine->time().step);
  if (coarse_step % step != 0) {
    experiment.fail(experiment.step ? "step" : "inputs.rain",
                    fmt::format("does not fit: the coarse steps of {} are not a whole number of "
                                "fine steps of {}; choose a `step` that divides them",
                                duration_text(coarse_step), duration_text(step)));
  }
  return step;
}

/// The corners of the catchments, or the targets.
std::vector<Point> wanted_points(const Experiment& experiment) {
  std::vector<Point> points;
  if (const auto* targets = experiment.find<Stations>("targets")) points = points_of(*targets);
  if (const auto* catchments = experiment.find<Catchments>("catchments")) {
    for (const Catchment& catchment : *catchments) {
      for (const auto& ring : catchment.rings)
        points.insert(points.end(), ring.begin(), ring.end());
    }
  }
  return points;
}

/// `grid`; else that of the model or the radar; else, if that misses the targets or catchments,
/// such cells around them.
Grid output_grid(const Experiment& experiment) {
  constexpr double kFewestAround = 16;
  if (experiment.grid) return *experiment.grid;
  Grid grid =
      experiment.model ? stored_grid(*experiment.model) : experiment.find_stack("fine")->grid();
  const std::vector<Point> points = wanted_points(experiment);
  const auto is_held = [&](const Point& point) {
    return std::abs((point.x - grid.x0) / grid.dx - static_cast<double>(grid.nx - 1) / 2) <=
               static_cast<double>(grid.nx) / 2 &&
           std::abs((point.y - grid.y0) / grid.dy - static_cast<double>(grid.ny - 1) / 2) <=
               static_cast<double>(grid.ny) / 2;
  };
  if (std::ranges::all_of(points, is_held)) return grid;
  const auto cover = [&](double Point::*axis, double& first, double side, int64_t& count) {
    const auto [low, high] = std::ranges::minmax(points, {}, axis);
    const double start = std::round((low.*axis - first) / side);
    const double cells = std::round((high.*axis - first) / side) - start + 1;
    const double margin = std::max(0.0, std::ceil((kFewestAround - cells) / 2));
    if (!(cells < 20'000)) {
      experiment.fail("grid",
                      "is needed, since the targets or catchments lie far apart or have "
                      "no position; give one, and check their projection");
    }
    first += (start - margin) * side;
    count = std::llround(cells + 2 * margin);
  };
  cover(&Point::x, grid.x0, grid.dx, grid.nx);
  cover(&Point::y, grid.y0, grid.dy, grid.ny);
  return grid;
}

OutputPlaces places_on(const Experiment& experiment, const Grid& grid) {
  const auto* targets = experiment.find<Stations>("targets");
  const auto* catchments = experiment.find<Catchments>("catchments");
  if (targets != nullptr && catchments != nullptr) {
    experiment.fail("inputs.targets",
                    "has no effect beside inputs.catchments; a run stores one kind of place, so "
                    "remove one of the two");
  }
  if (catchments != nullptr) return {grid, *catchments};
  if (targets == nullptr) return {grid};
  for (const Station& target : *targets) {
    if (grid.cell_at(target.x, target.y)) continue;
    experiment.fail("inputs.targets", fmt::format("has '{}' outside the grid ({}); widen `grid`, "
                                                  "or remove the target",
                                                  target.id, grid.text()));
  }
  return {*targets};
}

Scales scales_for(const Blocks& blocks, const Grid& radar, Seconds step, Seconds coarse_step) {
  Scales scales{step, coarse_step, blocks.width_m(), blocks.height_m()};
  const auto sides_m = [](const Grid& grid) {
    return Point{static_cast<double>(grid.nx) * grid.cell_width_m(),
                 static_cast<double>(grid.ny) * grid.cell_height_m()};
  };
  const Point own = sides_m(blocks.grid);
  const Point seen = sides_m(radar);
  const double cell_m = std::max(cell_side_m(blocks.grid), cell_side_m(radar));
  scales.reference_m = std::max(2 * cell_m, std::min(std::max(scales.block_m(), 8 * cell_m),
                                                     std::min({own.x, own.y, seen.x, seen.y}) / 2));
  const int64_t line = 2 * blocks_in_reference(scales.block_m(), scales.reference_m) + 1;
  scales.shows_roughness = std::max(blocks.columns, blocks.rows) >= line &&
                           std::max(seen.x / scales.block_width_m, seen.y / scales.block_height_m) >
                               static_cast<double>(line) - 0.01;
  return scales;
}

/// The model's scales, which must be nearly those of this run.
Scales scales_of_model(const Experiment& experiment, const Blocks& blocks, Seconds step,
                       Seconds coarse_step) {
  const Scales scales = stored_scales(*experiment.model);
  const double block_m = std::sqrt(blocks.width_m() * blocks.height_m());
  if (scales.step != step || scales.coarse_step != coarse_step ||
      std::abs(std::log(block_m / scales.block_m())) > std::log(1.25)) {
    experiment.fail(
        "model", fmt::format("was fitted to turn {:.3g} km and {} into steps of {}, but this run "
                             "turns {:.3g} km and {} into {}; remove `model` and give inputs.fine",
                             scales.block_m() / 1e3, duration_text(scales.coarse_step),
                             duration_text(scales.step), block_m / 1e3, duration_text(coarse_step),
                             duration_text(step)));
  }
  return scales;
}

MotionSource choose_motion(const Plan& plan) {
  const Outline& coarse = plan.rain->outline();
  const bool can_show = Frames(plan.coarse_cells.blocks, coarse.time.step).show_motion();
  if (plan.options.motion_source == MotionSource::rain && !can_show) {
    plan.experiment.fail("options.motion_from",
                         "is rain, but motion shows only in at least 3 x 3 coarse cells with steps "
                         "of 3h or less; use archive, or give inputs.motion");
  }
  // Rain that was generated from the statistics of gauges stands still.
  const bool stands_still = coarse.traits.structure == Traits::Structure::series &&
                            coarse.traits.origin == Traits::Origin::new_weather;
  return plan.options.motion_source.value_or(can_show && !stands_still ? MotionSource::rain
                                                                       : MotionSource::archive);
}

std::string motion_text(MotionSource source) {
  if (source == MotionSource::none) return "stand still";
  return source == MotionSource::rain ? "move as the coarse fields do"
                                      : "move as the archive's storms did";
}

void check_given_motion(const Plan& plan, Warnings& warnings) {
  const auto* table = plan.experiment.find<SeriesTable>("motion");
  if (table == nullptr || table->time.step == 0) return;
  const Span period = plan.rain->outline().time.cut(plan.coarse_steps).span();
  const Span given = table->time.span();
  const Seconds held = table->time.step;
  if (given.end + held <= period.start || given.start - held >= period.end) {
    plan.experiment.fail("inputs.motion",
                         fmt::format("covers {}, but the rain is of {}; give the motion of those "
                                     "dates, or remove it",
                                     span_text(given), span_text(period)));
  }
  if (!Span{given.start - held, given.end + held}.contains(period)) {
    warnings.add(fmt::format("inputs.motion covers only {}; at other times storms {}",
                             span_text(given), motion_text(plan.motion_source)));
  }
}

}  // namespace

Plan::Plan(const Experiment& given, const Options& chosen, Warnings& warnings)
    : experiment(given),
      options(chosen),
      rain(experiment.find_ensemble("rain")),
      coarse_steps(steps_in_period(experiment, rain->outline().time)),
      step(output_step(experiment, rain->outline().time.step)),
      grid(output_grid(experiment)),
      places(places_on(experiment, grid)),
      coarse_cells(CoarseCells::of(experiment, *rain, grid, warnings)) {
  const Blocks& blocks = coarse_cells.blocks;
  const Seconds coarse_step = rain->outline().time.step;
  if (step == coarse_step && std::ranges::max(blocks.cells) <= 1) {
    experiment.fail("inputs.rain",
                    "has the output's cells and steps already; give a finer `grid` "
                    "or `step`");
  }
  motion_source = choose_motion(*this);
  check_given_motion(*this, warnings);
  if (experiment.model) {
    geometry.emplace(blocks, scales_of_model(experiment, blocks, step, coarse_step));
    return;
  }
  Archive archive(experiment, step, coarse_step, cell_side_m(grid), warnings);
  const Scales scales = scales_for(blocks, archive.grid(), step, coarse_step);
  const double radar_m = cell_side_m(archive.grid()) * std::sqrt(archive.grid().cells());
  if (scales.block_m() > 1.5 * radar_m) {
    warnings.add(
        fmt::format("a coarse cell ({:.0f} km) is larger than the radar's whole grid ({:.0f} km), "
                    "so the fields "
                    "will be too even over long distances",
                    scales.block_m() / 1e3, radar_m / 1e3));
  }
  geometry.emplace(blocks, scales);
  fit.emplace(experiment, options, std::move(archive), scales,
              motion_source == MotionSource::rain && !experiment.inputs.contains("motion"));
}

Outline Plan::outline() const {
  const TimeAxis coarse = rain->outline().time.cut(coarse_steps);
  const int64_t factor = coarse.step / step;
  TimeAxis time{coarse.start, step, coarse.count * factor};
  for (const Seconds start : coarse.starts) {
    for (int64_t i = 0; i < factor; ++i) time.starts.push_back(start + i * step);
  }
  Outline outline = outline_after(*rain, std::move(time), places.stored());
  outline.traits.structure = Traits::Structure::fields;
  outline.traits.holds_catchment_means = !places.catchments.empty();
  outline.traits.wet_threshold_mm = Survey::kWetMmH * geometry->scales.step_h();
  return outline;
}

std::vector<std::string> Plan::describe() const {
  const Scales& scales = geometry->scales;
  const Blocks& blocks = geometry->blocks;
  std::vector<std::string> lines{
      fit ? fmt::format(
                "Learns the texture of rain from {} of radar, on {}.",
                elapsed_text(static_cast<double>(fit->archive().periods() * scales.coarse_step)),
                fit->archive().grid().text())
          : "Takes the model from the earlier store; nothing is fitted.",
      fmt::format("Keeps the totals of {} in steps of {}.",
                  std::holds_alternative<Grid>(rain->outline().places)
                      ? fmt::format("coarse cells of {:.3g} x {:.3g} km", blocks.width_m() / 1e3,
                                    blocks.height_m() / 1e3)
                      : "the mean over the whole grid",
                  duration_text(scales.coarse_step)),
      experiment.inputs.contains("motion") ? "Storms move as inputs.motion says."
                                           : "Storms " + motion_text(motion_source) + "."};
  if (experiment.realizations > 0) {
    const bool has_targets = std::holds_alternative<Stations>(places.simulated);
    lines.push_back(fmt::format("Simulates {} of {} in steps of {}, at {}{}.",
                                count_text(experiment.realizations, "member"),
                                span_text(rain->outline().time.cut(coarse_steps).span()),
                                duration_text(step), places.text(),
                                has_targets ? " in " + grid.text() : ""));
  }
  return lines;
}

// Long enough that the halo costs little, and short enough to bound the memory on the lattice.
int64_t Plan::span_steps() const {
  constexpr int64_t kNodeSteps = 8'000'000;
  const int64_t factor = geometry->scales.factor();
  return std::clamp<int64_t>(
      kNodeSteps / (geometry->lattice.nodes() * factor) - 2 * Downscaler::kHaloSteps, 4,
      std::max<int64_t>(96, 1152 / factor));
}

}  // namespace ombros::downscale
