#include "methods/phase_annealing/store_layout.hpp"

#include <algorithm>

#include "methods/phase_annealing/model/status.hpp"
#include "numerics/normal.hpp"
#include "schema/merge.hpp"

namespace ombros::phase_annealing {
namespace {

/// A number for each member and step, or for each step.
template <typename Source>
struct Quantity {
  const char* name;
  const char* units;
  const char* long_name;
  double (*of)(const Source&);
  bool (*applies)(const Options&) = [](const Options&) { return true; };
};

bool has_wind(const Options& options) { return options.wind != Wind::none; }

double fitted(const StepModel& model, double value) { return model.fields ? value : kUnknown; }

const std::array<Quantity<Member>, 6> kMemberQuantities{{
    {merge_variable::kObjective, "1", "objective at the end of the annealing",
     [](const Member& member) { return member.objective; }},
    {merge_variable::kTolerance, "1", "objective at which the annealing was to end",
     [](const Member& member) { return member.tolerance; }},
    {merge_variable::kCorrelation, "1", "correlation of normal scores with the shifted radar",
     [](const Member& member) { return member.correlation; }},
    {"asymmetry", "1", "asymmetry term of the objective",
     [](const Member& member) { return member.asymmetry; },
     [](const Options& options) { return options.asymmetry_weight > 0; }},
    {"shift_x", "m", "distance by which the radar was moved along x",
     [](const Member& member) { return member.shift_x_m; }},
    {"shift_y", "m", "distance by which the radar was moved along y",
     [](const Member& member) { return member.shift_y_m; }},
}};

const std::array<Quantity<StepModel>, 8> kStepQuantities{{
    {merge_variable::kRankCorrelation, "1", "Spearman correlation of gauges and radar",
     [](const StepModel& model) { return model.rank_correlations[0]; }},
    {merge_variable::kShiftedRankCorrelation, "1",
     "the same with the weighted mean of the shifted radar maps",
     [](const StepModel& model) { return model.expected_rank_correlation; }, has_wind},
    {"dry_share", "1", "share of the grid without rain",
     [](const StepModel& model) {
       return model.radar.sorted_mm.empty() && model.gauges.cells.empty()
                  ? kUnknown
                  : model.distribution(model.likeliest_shift()).dry_share();
     }},
    {"covariance_range_x", "m", "distance along x at which the covariance is 1/e of the sill",
     [](const StepModel& model) {
       return fitted(model, model.covariance.range_x * model.plan.lattice.grid.cell_width_m());
     }},
    {"covariance_range_y", "m", "distance along y at which the covariance is 1/e of the sill",
     [](const StepModel& model) {
       return fitted(model, model.covariance.range_y * model.plan.lattice.grid.cell_height_m());
     }},
    {"covariance_tilt", "1", "stretch of the covariance along the rising diagonal",
     [](const StepModel& model) { return fitted(model, model.covariance.tilt); }},
    {"covariance_exponent", "1", "power of the distance in the covariance",
     [](const StepModel& model) { return fitted(model, model.covariance.exponent); }},
    {"covariance_sill", "1", "sill that gives the grid a variance of 1",
     [](const StepModel& model) { return model.fields ? model.fields->sill : kUnknown; }},
}};

Attributes described(const std::string& units, const std::string& long_name) {
  return {{"units", units}, {"long_name", long_name}};
}

template <typename Quantities>
void declare(const Quantities& quantities, const Options& options,
             const std::vector<std::string>& dimensions, Layout& layout) {
  for (const auto& quantity : quantities) {
    if (!quantity.applies(options)) continue;
    layout.variables.push_back({quantity.name, Variable::Type::float32, dimensions,
                                described(quantity.units, quantity.long_name)});
  }
}

template <typename Quantities, typename Source>
void write(const Quantities& quantities, const Options& options, const Source& source,
           const std::vector<int64_t>& at, Sink& sink) {
  for (const auto& quantity : quantities) {
    if (!quantity.applies(options)) continue;
    sink.write({quantity.name, at, std::vector<int64_t>(at.size(), 1),
                std::vector{static_cast<float>(quantity.of(source))}});
  }
}

Attributes status_attributes() {
  std::vector<double> masks;
  std::string meanings;
  for (const StatusText& text : kStatusTexts) {
    masks.push_back(text.bit);
    meanings += (meanings.empty() ? "" : " ") + std::string(text.name);
  }
  return {{"long_name", "what was awkward about the step; 0 if nothing"},
          {"flag_masks", masks},
          {"flag_meanings", meanings}};
}

WindShifts candidates_of(const Plan& plan) {
  WindShifts wind;
  for (const Shift shift : plan.shifts) {
    wind.east_m.push_back(static_cast<double>(shift.columns) * plan.lattice.grid.cell_width_m());
    wind.north_m.push_back(static_cast<double>(shift.rows) * plan.lattice.grid.cell_height_m());
  }
  return wind;
}

MergedStep merged_step(const StepModel& model) {
  const Plan& plan = model.plan;
  MergedStep step{model.step, plan.lattice.grid, *plan.observations.radar_mm(model.step),
                  model.rank_correlations[0]};
  const RainDistribution distribution = model.distribution(model.likeliest_shift());
  constexpr int kQuantiles = 500;
  for (int k = 0; k < kQuantiles; ++k) {
    const double quantile = step.quantiles.emplace_back((k + 0.5) / kQuantiles);
    step.rain_depths_mm.push_back(distribution.depth_mm(quantile));
    step.radar_depths_mm.push_back(model.radar.depth_mm(quantile));
  }
  step.gauge_depths_mm = model.gauges.depths_mm;
  for (const double score : distribution.gauge_scores()) {
    step.gauge_quantiles.push_back(normal_cdf(score));
  }
  if (has_wind(plan.options)) {
    WindShifts& wind = step.wind.emplace(candidates_of(plan));
    wind.weights = model.shift_weights;
    wind.rank_correlations = model.rank_correlations;
    wind.shifted_rank_correlation = model.expected_rank_correlation;
  }
  return step;
}

void add_asymmetry(const StepModel& model, Group& group, Context& context) {
  const Lattice& lattice = model.plan.lattice;
  Asymmetry asymmetry(*model.fields, model.plan.options.asymmetry_reach(lattice.grid));
  if (asymmetry.lags().empty()) return;
  asymmetry.set_field(lattice.to_plane(model.reference), context);
  std::vector<int32_t> columns;
  std::vector<int32_t> rows;
  for (const Asymmetry::Lag& lag : asymmetry.lags()) {
    columns.push_back(static_cast<int32_t>(lag.columns));
    rows.push_back(static_cast<int32_t>(lag.rows));
  }
  const Dimension lag{"lag", std::ssize(rows)};
  group.add("lag_x", {lag}, columns, "1", "lag in cells");
  group.add("lag_y", {lag}, rows, "1", "lag in cells");
  group.add("reference_asymmetry", {lag}, asymmetry.at_all_lags(context), "1",
            "directional asymmetry of the reference field");
}

}  // namespace

StoreLayout::StoreLayout(const Plan& plan, const Experiment& experiment, Warnings& warnings)
    : plan_(plan), members_(experiment.realizations), places_(plan.lattice.grid) {
  const auto* catchments = experiment.find<Catchments>("catchments");
  if (catchments == nullptr) return;
  area_means_.emplace(*catchments, plan.lattice.grid, std::span<const float>(), warnings);
  places_ = area_means_->stations();
  if (!experiment.withhold.empty()) {
    warnings.add(
        "the store holds only catchment means, so a report cannot score the withheld gauges; "
        "remove inputs.catchments for that");
  }
}

Outline StoreLayout::outline() const {
  return {plan_.observations.time(),
          places_,
          {.structure = Traits::Structure::fields,
           .origin = Traits::Origin::rain_that_fell,
           .holds_catchment_means = area_means_.has_value()}};
}

Layout StoreLayout::layout() const {
  Layout layout{outline()};
  if (members_ == 0) return layout;  // no item would write the variables
  const Options& options = plan_.options;
  declare(kMemberQuantities, options, {"time", "realization"}, layout);
  layout.variables.push_back({"trials",
                              Variable::Type::int32,
                              {"time", "realization"},
                              described("1", "trials of the annealing")});
  layout.variables.push_back(
      {merge_variable::kStatus, Variable::Type::int32, {"time"}, status_attributes()});
  declare(kStepQuantities, options, {"time"}, layout);
  layout.variables.push_back({merge_variable::kRadar, Variable::Type::float32,
                              area_means_ ? std::vector<std::string>{"time", "station"}
                                          : std::vector<std::string>{"time", "y", "x"},
                              described("mm", "radar rainfall per step, as read")});
  if (has_wind(options)) {
    layout.dimensions.push_back({"shift", std::ssize(plan_.shifts)});
    layout.variables.push_back({merge_variable::kShiftWeight,
                                Variable::Type::float32,
                                {"time", "shift"},
                                described("1", "probability of the shift")});
    layout.variables.push_back(
        {merge_variable::kShiftRankCorrelation,
         Variable::Type::float32,
         {"time", "shift"},
         described("1", "Spearman correlation of gauges and shifted radar")});
    add_shift_candidates(layout.root, candidates_of(plan_));
  }
  return layout;
}

double StoreLayout::stored_values() const {
  const Layout all = layout();
  auto values =
      static_cast<double>(plan_.lattice.grid.cells() +
                          all.time.count * std::ssize(plan_.observations.gauges().stations));
  for (const Variable& variable : all.all_variables()) {
    values += static_cast<double>(element_count(all.shape_of(variable, members_)));
  }
  return values;
}

void StoreLayout::write_step(const StepModel& model, Sink& sink) const {
  const int64_t step = model.step;
  sink.write({merge_variable::kStatus, {step}, {1}, std::vector{model.status}});
  write(kStepQuantities, plan_.options, model, {step}, sink);
  const GridStack::SharedField radar_mm = plan_.observations.radar_mm(step);
  if (area_means_) {
    sink.write(
        {merge_variable::kRadar, {step, 0}, {1, place_count(places_)}, area_means_->of(*radar_mm)});
  } else {
    const Grid& grid = plan_.lattice.grid;
    sink.write({merge_variable::kRadar, {step, 0, 0}, {1, grid.ny, grid.nx}, *radar_mm});
  }
  if (!has_wind(plan_.options)) return;
  const auto write_shifts = [&](const char* name, const std::vector<double>& values) {
    sink.write({name,
                {step, 0},
                {1, std::ssize(values)},
                std::vector<float>(values.begin(), values.end())});
  };
  write_shifts(merge_variable::kShiftWeight, model.shift_weights);
  write_shifts(merge_variable::kShiftRankCorrelation, model.rank_correlations);
}

void StoreLayout::write_member(int64_t step, int64_t index, Member member, Sink& sink) const {
  write(kMemberQuantities, plan_.options, member, {step, index}, sink);
  sink.write({"trials", {step, index}, {1, 1}, std::vector{static_cast<int32_t>(member.trials)}});
  sink.write_rain(step, index,
                  area_means_ ? area_means_->of(member.rain_mm) : std::move(member.rain_mm));
}

Group describe_step(const StepModel& model, Context& context) {
  const Plan& plan = model.plan;
  Group fit;
  add_merged_step(fit, merged_step(model));
  fit.attributes[merge_variable::kStatus] = int64_t{model.status};
  for (const Quantity<StepModel>& quantity : kStepQuantities) {
    if (quantity.applies(plan.options)) fit.attributes[quantity.name] = quantity.of(model);
  }
  if (model.schedule) {
    fit.attributes["first_temperature"] = model.schedule->first_temperature;
    fit.attributes["last_temperature"] = model.schedule->last_temperature;
    fit.attributes["schedule_trials"] = model.schedule->trials;
  }
  if (model.fields && !model.reference.empty() && !plan.anneals_in_sweeps)
    add_asymmetry(model, fit, context);
  return fit;
}

}  // namespace ombros::phase_annealing
