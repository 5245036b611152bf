#include "methods/phase_annealing/phase_annealing.hpp"

#include <fmt/format.h>

#include "core/bytes.hpp"
#include "core/text.hpp"
#include "methods/phase_annealing/cost.hpp"
#include "methods/phase_annealing/folds.hpp"
#include "methods/phase_annealing/model/status.hpp"
#include "methods/phase_annealing/radar_error.hpp"
#include "methods/phase_annealing/step_cache.hpp"
#include "methods/phase_annealing/store_layout.hpp"

namespace ombros::phase_annealing {
namespace {

void warn_of_status(const StepModel& model, Context& context) {
  const bool is_archive = model.plan.observations.time().count > 1;
  for (const StatusText& text : kStatusTexts) {
    if ((model.status & text.bit) == 0 || text.warning == nullptr) continue;
    if (!is_archive) {
      context.warn(text.warning);
    } else if (!text.is_ordinary) {
      context.warn(fmt::format("at some steps (status flag {}) {}", text.name, text.warning));
    }
  }
}

/// The report scores withheld gauges wherever the store has their cells.
bool is_scored_otherwise(const Experiment& experiment) {
  return !experiment.withhold.empty() && !experiment.inputs.contains("catchments");
}

class PhaseAnnealing final : public Method {
 public:
  PhaseAnnealing(const Experiment& experiment, const Options& options, Warnings& warnings)
      : members_(experiment.realizations),
        first_member_(experiment.first_realization),
        plan_(experiment, options, warnings),
        store_(plan_, experiment, warnings),
        folds_(plan_, is_scored_otherwise(experiment) ? 0 : members_),
        cache_(plan_) {}

  [[nodiscard]] const Plan& plan() const { return plan_; }

  [[nodiscard]] std::vector<std::string> describe() const override {
    const Options& options = plan_.options;
    const TimeAxis& time = plan_.observations.time();
    const std::string when = time.step == 0 ? "" : ", " + span_text(time.span());
    std::vector<std::string> lines{
        fmt::format("Merges {} with radar on {}.",
                    count_text(plan_.observations.used_gauge_count(), "gauge"),
                    plan_.lattice.grid.text()),
        fmt::format("Makes {} of {}{}.", count_text(members_, "member"),
                    time.count == 1 ? "one accumulation" : count_text(time.count, "step"), when),
        options.tolerance
            ? fmt::format("Each member is annealed to an objective of {}.", *options.tolerance)
            : fmt::format("Members resemble the radar as it resembles itself {} to {} km away.",
                          kShortestErrorScaleM / 1000, kLongestErrorScaleM / 1000),
        fmt::format("Radar cells below {:.3g} mm count as dry.",
                    options.dry_threshold_mm(time.step))};
    const bool is_moved = !options.tolerance && options.wind != Wind::expected_realization;
    const double error_m = options.position_error_m.value_or(is_moved ? kUsualPositionErrorM : 0);
    if (error_m > 0) {
      lines.push_back(fmt::format(
          "Each member moves the radar at random, by about {} m along each axis.", error_m));
    }
    if (options.wind != Wind::none) {
      lines.push_back(fmt::format("The gauges weigh {} of up to {} m.",
                                  count_text(std::ssize(plan_.shifts), "wind shift"),
                                  options.max_shift_m));
    }
    if (options.regional_gauges > 0 &&
        plan_.observations.used_gauge_count() > 2 * options.regional_gauges) {
      lines.push_back(fmt::format("The distribution of rain follows the {} around each place.",
                                  count_text(options.regional_gauges, "gauge")));
    }
    if (plan_.anneals_in_sweeps) lines.emplace_back("All phases are turned at once, in sweeps.");
    if (folds_.size() > 0) {
      lines.push_back(fmt::format("For the report, {} more are merged with gauges left out.",
                                  count_text(folds_.size() * folds_.members(), "field")));
    }
    if (const auto* catchments = std::get_if<Stations>(&store_.places())) {
      lines.push_back(fmt::format("Only the means of {} are stored.",
                                  count_text(std::ssize(*catchments), "catchment")));
    }
    return lines;
  }

  [[nodiscard]] Cost estimate() const override {
    Cost cost = estimate_cost(plan_, members_, folds_);
    cost.disk_bytes = store_bytes(plan_.observations.time().count, store_.stored_values());
    return cost;
  }

  [[nodiscard]] Outline outline() const override { return store_.outline(); }

  // Steps are fitted as their members need them. The first stage fits the one that the store shows.
  [[nodiscard]] std::optional<Stage> next(const History& history, Warnings&) const override {
    if (history.size() == 1 && folds_.size() > 0) {
      return Stage{"cross-validating", folds_.size(), [this](int64_t fold, Context& context) {
                     return to_bytes(folds_.run(fold, context));
                   }};
    }
    if (!history.empty()) return std::nullopt;
    return Stage{"fitting radar and gauges", 1, [this](int64_t /*item*/, Context& context) {
                   const auto model = cache_.model(plan_.observations.wettest_step(), context);
                   warn_of_status(*model, context);
                   return to_bytes(describe_step(*model, context));
                 }};
  }

  [[nodiscard]] Simulation simulation(const History& history, Warnings&) const override {
    Simulation simulation{store_.layout(), plan_.observations.time().count * members_};
    simulation.layout.groups[kModelGroup] = from_bytes<Group>(history.at(0).items.at(0));
    if (history.size() > 1) {
      CrossValidation cases;
      for (const Bytes& fold : history[1].items) cases.append(from_bytes<CrossValidation>(fold));
      add_cross_validation(simulation.layout.groups[kModelGroup], cases);
    }
    add_gauges(simulation.layout.groups[kObservedGroup], plan_.observations.gauges());
    simulation.run = [this](int64_t item, Context& context, Sink& sink) {
      run_item(item / members_, item % members_, context, sink);
    };
    simulation.member_of = [this](int64_t item) { return item % members_; };
    return simulation;
  }

 private:
  void run_item(int64_t step, int64_t index, Context& context, Sink& sink) const {
    const std::shared_ptr<const StepModel> model = cache_.model(step, context);
    Member member = simulate_member(*model, first_member_ + index, context);
    if (member.objective > member.tolerance) {
      context.warn(fmt::format(
          "some members did not reach their tolerance within the cap of {}; compare the store's "
          "objective with its tolerance, and raise options.tolerance or options.max_trials",
          count_text(plan_.options.trial_cap(plan_.lattice.grid), "trial")));
    }
    if (index == 0) {
      warn_of_status(*model, context);
      store_.write_step(*model, sink);
    }
    store_.write_member(step, index, std::move(member), sink);
  }

  int64_t members_;
  int64_t first_member_;
  Plan plan_;
  StoreLayout store_;
  Folds folds_;
  mutable StepCache cache_;
};

std::unique_ptr<Method> create(const Experiment& experiment, OptionReader& reader,
                               Warnings& warnings) {
  const Options options = read_options(reader);
  reader.reject_unknown();
  if (options.wind == Wind::none) reader.no_effect("max_shift", "without wind");
  if (options.asymmetry_weight == 0) reader.no_effect("asymmetry_lag", "without asymmetry_weight");
  if (options.averages_shifts()) {
    reader.no_effect("position_error", "on the paper's mean over all shifts");
  }
  if (options.is_paper || options.asymmetry_weight > 0) {
    reader.no_effect("sweeps", "with preset: paper or with asymmetry_weight");
  }
  if (is_scored_otherwise(experiment)) {
    reader.no_effect("cross_validation", "where the report scores the withheld gauges");
  }
  if (experiment.inputs.contains("gauges")) reader.no_effect("persistence", "on one accumulation");
  auto method = std::make_unique<PhaseAnnealing>(experiment, options, warnings);
  if (options.wind != Wind::none && method->plan().shifts.size() == 1) {
    const Grid& grid = method->plan().lattice.grid;
    experiment.fail("options.max_shift",
                    fmt::format("is {} m, less than one radar cell, so wind has no shift to try; "
                                "give it in metres, as {:.0f} for three cells",
                                options.max_shift_m, 3 * grid.cell_width_m()));
  }
  return method;
}

}  // namespace

MethodEntry entry() {
  return {
      "phase-annealing",
      "merges radar and gauges into fields with the pattern of one and the depths of the other",
      {{"radar", InputKind::rain_grids, true, "radar.nc",
        "radar rainfall: one accumulation, or an archive with a time axis"},
       {"gauges", InputKind::station_totals, false, "gauges.csv",
        "for one accumulation: id, x, y and rain_mm of each gauge"},
       {"rain", InputKind::gauges, false, "rain.csv",
        "for an archive, in place of gauges: gauge series at the radar's steps"},
       {"stations", InputKind::stations, false, "stations.csv", "where the gauges of rain stand"},
       {"catchments", InputKind::catchments, false, "catchments.geojson",
        "polygons; only their area means are stored"}},
      {{"period", "{start: 2022-09-17T07:45, end: 2022-09-17T10:30}",
        "the part of an archive to merge, or the time of one accumulation; default: the radar's"},
       {"crs"},
       {"exclude"},
       {"withhold"}},
      [](OptionReader& reader) { static_cast<void>(read_options(reader)); },
      create,
      {"gauges"}};
}

}  // namespace ombros::phase_annealing
