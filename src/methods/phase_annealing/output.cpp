#include "methods/phase_annealing/output.hpp"

#include <algorithm>

#include "methods/phase_annealing/status.hpp"
#include "numerics/normal.hpp"

namespace ombros::phase_annealing {
namespace {

/// A number for each member and step, or for each step.
template <typename Source>
struct Quantity {
  const char* name;
  const char* units;
  const char* long_name;
  double (*of)(const Source&);
  bool (*applies)(const Settings&) = [](const Settings&) { return true; };
};

bool has_wind(const Settings& settings) { return settings.wind != Wind::none; }

double fitted(const StepModel& model, double value) { return model.fields ? value : kUnknown; }

const std::array<Quantity<Member>, 6> kMemberQuantities{{
    {"objective", "1", "objective at the end of the annealing",
     [](const Member& member) { return member.objective; }},
    {"tolerance", "1", "objective at which the annealing was to end",
     [](const Member& member) { return member.tolerance; }},
    {"correlation", "1", "correlation of normal scores with the shifted radar",
     [](const Member& member) { return member.correlation; }},
    {"asymmetry", "1", "asymmetry term of the objective",
     [](const Member& member) { return member.asymmetry; },
     [](const Settings& settings) { return settings.asymmetry_weight > 0; }},
    {"shift_x", "m", "distance by which the radar was moved along x",
     [](const Member& member) { return member.shift_x_m; }},
    {"shift_y", "m", "distance by which the radar was moved along y",
     [](const Member& member) { return member.shift_y_m; }},
}};

const std::array<Quantity<StepModel>, 8> kStepQuantities{{
    {"rank_correlation", "1", "Spearman correlation of gauges and radar",
     [](const StepModel& model) { return model.rank_correlations[0]; }},
    {"shifted_rank_correlation", "1", "the same with the weighted mean of the shifted radar maps",
     [](const StepModel& model) { return model.expected_rank_correlation; }, has_wind},
    {"dry_share", "1", "share of the grid without rain",
     [](const StepModel& model) {
       return model.radar.sorted_mm.empty() && model.gauges.cells.empty()
                  ? kUnknown
                  : model.distribution(model.likeliest_shift()).dry_share();
     }},
    {"covariance_range_x", "m", "distance along x at which the covariance is 1/e of the sill",
     [](const StepModel& model) {
       return fitted(model, model.covariance.range_x * model.problem.lattice.grid.cell_width_m());
     }},
    {"covariance_range_y", "m", "distance along y at which the covariance is 1/e of the sill",
     [](const StepModel& model) {
       return fitted(model, model.covariance.range_y * model.problem.lattice.grid.cell_height_m());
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
void declare(const Quantities& quantities, const Settings& settings,
             const std::vector<std::string>& dimensions, Layout& layout) {
  for (const auto& quantity : quantities) {
    if (!quantity.applies(settings)) continue;
    layout.variables.push_back({quantity.name, Variable::Type::float32, dimensions,
                                described(quantity.units, quantity.long_name)});
  }
}

template <typename Quantities, typename Source>
void write(const Quantities& quantities, const Settings& settings, const Source& source,
           const std::vector<int64_t>& at, Sink& sink) {
  for (const auto& quantity : quantities) {
    if (!quantity.applies(settings)) continue;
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

void add_candidate_shifts(const Problem& problem, Group& group) {
  std::vector<double> along_x_m;
  std::vector<double> along_y_m;
  for (const Shift shift : problem.shifts) {
    along_x_m.push_back(static_cast<double>(shift.columns) * problem.lattice.grid.cell_width_m());
    along_y_m.push_back(static_cast<double>(shift.rows) * problem.lattice.grid.cell_height_m());
  }
  const Dimension shift{"shift", std::ssize(problem.shifts)};
  group.add("wind_shift_x", {shift}, along_x_m, "m", "from the radar's pattern to the ground");
  group.add("wind_shift_y", {shift}, along_y_m, "m", "from the radar's pattern to the ground");
}

void add_distribution(const StepModel& model, Group& group) {
  const RainDistribution distribution = model.distribution(model.likeliest_shift());
  std::vector<double> quantiles;
  std::vector<double> merged_mm;
  std::vector<double> radar_mm;
  constexpr int kSteps = 500;
  for (int k = 0; k < kSteps; ++k) {
    quantiles.push_back((k + 0.5) / kSteps);
    merged_mm.push_back(distribution.depth_mm(quantiles.back()));
    radar_mm.push_back(model.radar.depth_mm(quantiles.back()));
  }
  const Dimension quantile{"quantile", kSteps};
  group.add("quantile", {quantile}, quantiles, "1", "share of the grid with less rain");
  group.add("rain_depth", {quantile}, merged_mm, "mm", "rain distribution from gauges and radar");
  group.add("radar_depth", {quantile}, radar_mm, "mm", "distribution of the radar alone");
  if (model.gauges.cells.empty()) return;
  std::vector<double> knots = distribution.gauge_scores();
  for (double& knot : knots) knot = normal_cdf(knot);
  const Dimension cell{"gauge_cell", std::ssize(knots)};
  group.add("gauge_depth", {cell}, model.gauges.depths_mm, "mm", "mean of the gauges in a cell");
  group.add("gauge_quantile", {cell}, knots, "1", "its place in the rain distribution");
}

void add_asymmetry(const StepModel& model, Group& group, Context& context) {
  const Lattice& lattice = model.problem.lattice;
  Asymmetry asymmetry(*model.fields, model.problem.settings.asymmetry_reach(lattice.grid));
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

Output::Output(const Problem& problem, const Experiment& experiment, Warnings& warnings)
    : problem_(problem), members_(experiment.realizations), places_(problem.lattice.grid) {
  const auto* catchments = experiment.find<Catchments>("catchments");
  if (catchments == nullptr) return;
  area_means_.emplace(*catchments, problem.lattice.grid, std::span<const float>(), warnings);
  places_ = area_means_->stations();
  if (!experiment.withhold.empty()) {
    warnings.add(
        "the store holds only catchment means, so a report cannot score the withheld gauges; "
        "remove inputs.catchments for that");
  }
}

Outline Output::outline() const {
  return {problem_.observations.time(),
          places_,
          {.structure = Traits::Structure::fields,
           .origin = Traits::Origin::rain_that_fell,
           .holds_catchment_means = area_means_.has_value()}};
}

Layout Output::layout() const {
  Layout layout{outline()};
  if (members_ == 0) return layout;  // no item would write the variables
  const Settings& settings = problem_.settings;
  declare(kMemberQuantities, settings, {"time", "realization"}, layout);
  layout.variables.push_back({"trials",
                              Variable::Type::int32,
                              {"time", "realization"},
                              described("1", "trials of the annealing")});
  layout.variables.push_back({"status", Variable::Type::int32, {"time"}, status_attributes()});
  declare(kStepQuantities, settings, {"time"}, layout);
  layout.variables.push_back({"radar", Variable::Type::float32,
                              area_means_ ? std::vector<std::string>{"time", "station"}
                                          : std::vector<std::string>{"time", "y", "x"},
                              described("mm", "radar rainfall per step, as read")});
  if (has_wind(settings)) {
    layout.dimensions.push_back({"shift", std::ssize(problem_.shifts)});
    layout.variables.push_back({"wind_shift_weight",
                                Variable::Type::float32,
                                {"time", "shift"},
                                described("1", "probability of the shift")});
    layout.variables.push_back(
        {"wind_shift_rank_correlation",
         Variable::Type::float32,
         {"time", "shift"},
         described("1", "Spearman correlation of gauges and shifted radar")});
    add_candidate_shifts(problem_, layout.root);
  }
  return layout;
}

double Output::stored_values() const {
  const Layout all = layout();
  auto values =
      static_cast<double>(problem_.lattice.grid.cells() +
                          all.time.count * std::ssize(problem_.observations.gauges().stations));
  for (const Variable& variable : all.all_variables()) {
    values += static_cast<double>(element_count(all.shape_of(variable, members_)));
  }
  return values;
}

void Output::write_step(const StepModel& model, Sink& sink) const {
  const int64_t step = model.step;
  sink.write({"status", {step}, {1}, std::vector{model.status}});
  write(kStepQuantities, problem_.settings, model, {step}, sink);
  const GridStack::SharedField radar_mm = problem_.observations.radar_mm(step);
  if (area_means_) {
    sink.write({"radar", {step, 0}, {1, place_count(places_)}, area_means_->of(*radar_mm)});
  } else {
    const Grid& grid = problem_.lattice.grid;
    sink.write({"radar", {step, 0, 0}, {1, grid.ny, grid.nx}, *radar_mm});
  }
  if (!has_wind(problem_.settings)) return;
  const auto write_shifts = [&](const char* name, const std::vector<double>& values) {
    sink.write({name,
                {step, 0},
                {1, std::ssize(values)},
                std::vector<float>(values.begin(), values.end())});
  };
  write_shifts("wind_shift_weight", model.shift_weights);
  write_shifts("wind_shift_rank_correlation", model.rank_correlations);
}

void Output::write_member(int64_t step, int64_t index, Member member, Sink& sink) const {
  write(kMemberQuantities, problem_.settings, member, {step, index}, sink);
  sink.write({"trials", {step, index}, {1, 1}, std::vector{static_cast<int32_t>(member.trials)}});
  sink.write_rain(step, index,
                  area_means_ ? area_means_->of(member.rain_mm) : std::move(member.rain_mm));
}

Group describe_step(const StepModel& model, Context& context) {
  const Problem& problem = model.problem;
  const Grid& grid = problem.lattice.grid;
  Group fit;
  fit.attributes = {{"step", model.step}, {"status", int64_t{model.status}}};
  for (const Quantity<StepModel>& quantity : kStepQuantities) {
    if (quantity.applies(problem.settings)) fit.attributes[quantity.name] = quantity.of(model);
  }
  if (model.schedule) {
    fit.attributes["first_temperature"] = model.schedule->first_temperature;
    fit.attributes["last_temperature"] = model.schedule->last_temperature;
    fit.attributes["schedule_trials"] = model.schedule->trials;
  }
  add_distribution(model, fit);
  if (model.fields && !model.reference.empty()) add_asymmetry(model, fit, context);
  if (has_wind(problem.settings)) {
    add_candidate_shifts(problem, fit);
    const Dimension shift{"shift", std::ssize(problem.shifts)};
    fit.add("wind_shift_weight", {shift}, model.shift_weights, "1", "probability of the shift");
    fit.add("wind_shift_rank_correlation", {shift}, model.rank_correlations, "1",
            "Spearman correlation of gauges and shifted radar");
  }
  add_grid(fit, grid);
  fit.add("radar", {{"y", grid.ny}, {"x", grid.nx}}, *problem.observations.radar_mm(model.step),
          "mm", "radar rainfall at this step");
  return fit;
}

}  // namespace ombros::phase_annealing
