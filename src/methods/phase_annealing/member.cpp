#include "methods/phase_annealing/member.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "methods/phase_annealing/anneal/phase_tracker.hpp"
#include "methods/phase_annealing/anneal/sweeps.hpp"
#include "methods/phase_annealing/model/status.hpp"
#include "methods/phase_annealing/radar_error.hpp"

namespace ombros::phase_annealing {
namespace {

/// The random numbers of a member. They change slowly from step to step, by the option
/// `persistence`; 0 gives each step its own.
class Draws {
 public:
  Draws(const StepModel& model, int64_t realization)
      : seed_(model.plan.seed), realization_(realization) {
    const TimeAxis& time = model.plan.observations.time();
    const double persistence_h = model.plan.options.persistence_h;
    if (persistence_h > 0) {
      age_ = static_cast<double>(time.start_of(model.step)) / kHour / persistence_h;
    } else {
      place_ = time.start_of(model.step);
    }
  }

  [[nodiscard]] Random stream(std::string_view purpose, int64_t part = 0) const {
    return {seed_, purpose, realization_, place_, part};
  }
  [[nodiscard]] Spectrum starter(const FieldModel& fields, int64_t part, Context& context) const {
    return fields.starter(stream("starter", part), age_, context);
  }
  /// Standard normal, and correlated in time for a sixth as long as the starters: a radar's drift
  /// changes with the wind. A wave with a Rayleigh amplitude and a uniform phase is normal, and a
  /// sum of several varies more evenly than one.
  [[nodiscard]] double normal(std::string_view purpose, int64_t part) const {
    constexpr int kWaves = 16;
    constexpr double kWindPace = 6;
    Random random = stream(purpose, part);
    double sum = 0;
    for (int wave = 0; wave < kWaves; ++wave) {
      const double amplitude = std::sqrt(2 * random.exponential() / kWaves);
      sum += amplitude * std::cos(turning_phase(random, kWindPace * age_));
    }
    return sum;
  }
  /// Uniform on (0, 1), and evenly spread over any run of members.
  [[nodiscard]] double evenly() const {
    const double turns = Random(seed_, "tolerance", 0, place_).uniform() +
                         static_cast<double>(realization_) * std::numbers::phi;
    return turns - std::floor(turns);
  }

 private:
  uint64_t seed_;
  int64_t realization_;
  int64_t place_ = 0;
  double age_ = 0;
};

Shift draw_wind_shift(const StepModel& model, const Draws& draws) {
  if (model.plan.options.wind != Wind::expected_realization) return {};
  double left = draws.stream("wind").uniform();
  for (size_t k = 0; k < model.shift_weights.size(); ++k) {
    left -= model.shift_weights[k];
    if (left < 0) return model.plan.shifts[k];
  }
  return model.likeliest_shift();
}

Shift with_position_error(const Grid& grid, double error_m, const Draws& draws, Shift shift) {
  const auto cells = [&](double cell_m, int64_t side, int64_t axis) {
    const double most = std::floor(static_cast<double>(side) / 4);
    return std::llround(std::clamp(draws.normal("position", axis) * error_m / cell_m, -most, most));
  };
  shift.columns += cells(grid.cell_width_m(), grid.nx, 0);
  shift.rows += cells(grid.cell_height_m(), grid.ny, 1);
  return shift;
}

std::vector<float> to_rain_mm(const StepModel& model, const RegionalDistribution& distribution,
                              const Plane& scores, Context& context) {
  const Lattice& lattice = model.plan.lattice;
  const int64_t columns = lattice.grid.nx;
  std::vector<float> rain_mm(lattice.grid.cells());
  lattice.for_each_band(context, [&](int64_t first, int64_t end) {
    for (int64_t y = first; y < end; ++y) {
      for (int64_t x = 0; x < columns; ++x) {
        rain_mm[y * columns + x] =
            static_cast<float>(distribution.depth_mm(y, x, scores[y * lattice.pitch + x]));
      }
    }
  });
  // A mixture of distributions can jump past a gauge's depth where one of them turns wet.
  for (size_t g = 0; g < model.gauges.cells.size(); ++g) {
    rain_mm[model.gauges.cells[g]] = static_cast<float>(model.gauges.depths_mm[g]);
  }
  return rain_mm;
}

/// With no pattern to follow, the starter is only kriged to the gauges.
Member from_gauges_alone(const StepModel& model, const Draws& draws, Context& context) {
  const Lattice& lattice = model.plan.lattice;
  const RegionalDistribution distribution = model.regional_distribution(model.paired_scores({}));
  Plane field = lattice.field_of(draws.starter(*model.fields, 0, context), &context);
  model.fields->condition(distribution.gauge_scores(), field, context);
  return {to_rain_mm(model, distribution, field, context)};
}

RegionalDistribution stretched_distribution(const StepModel& model, const RadarError& error,
                                            const std::vector<double>& scores, const Draws& draws) {
  return model.regional_distribution(scores, [&](int64_t node) {
    return error.stretch(std::ssize(model.regions.gauges_of(node)), draws.normal("stretch", node));
  });
}

Member finished(const StepModel& model, const RegionalDistribution& distribution,
                const Annealed& annealed, double tolerance, Shift shift, Context& context) {
  const Grid& grid = model.plan.lattice.grid;
  return {to_rain_mm(model, distribution, annealed.field, context),
          tolerance,
          annealed.objective,
          annealed.correlation,
          annealed.asymmetry,
          annealed.trials,
          static_cast<double>(shift.columns) * grid.cell_width_m(),
          static_cast<double>(shift.rows) * grid.cell_height_m()};
}

/// Sweeps need no gauges, so these are paired with the annealed field's own scores. Within a region
/// those spread more widely than the radar's, whose distribution would give too heavy a tail.
Member swept_to(const StepModel& model, const RadarError& error, Shift shift, const Draws& draws,
                Context& context) {
  const FieldModel& fields = *model.fields;
  Target target(fields, shifted(model.plan.lattice.grid, model.reference, shift), {});
  Annealed annealed = anneal_in_sweeps(target, draws.starter(fields, 0, context),
                                       model.stop(error.tolerance), context);
  std::vector<double> scores;
  scores.reserve(fields.gauge_slots.size());
  for (const int64_t slot : fields.gauge_slots) scores.push_back(annealed.field[slot]);
  const RegionalDistribution distribution = stretched_distribution(model, error, scores, draws);
  target.gauge_scores = distribution.gauge_scores();
  annealed.correlation = target.correlation(target.condition_and_sum(annealed.field, context));
  return finished(model, distribution, annealed, error.tolerance, shift, context);
}

/// `part` tells apart the fields that one member averages.
Member annealed_to(const StepModel& model, const RadarError& error, Shift shift, const Draws& draws,
                   int64_t part, Context& context) {
  const FieldModel& fields = *model.fields;
  const Stop stop = model.stop(error.tolerance);
  Spectrum start = draws.starter(fields, part, context);

  const RegionalDistribution distribution =
      stretched_distribution(model, error, model.paired_scores(shift), draws);
  const std::vector<double> scores = shifted(model.plan.lattice.grid, model.reference, shift);
  const Target target(fields, scores, distribution.gauge_scores());
  std::optional<AsymmetryTerm> term = model.asymmetry_term(scores, context);
  AsymmetryTerm* asymmetry = term ? &*term : nullptr;
  const Random random = draws.stream("trials", part);

  Annealed annealed;
  if (model.schedule) {
    annealed = anneal_as_published(target, asymmetry, *model.schedule, std::move(start), stop,
                                   random, context);
  } else {
    PhaseTracker tracker(target, *model.tables, start, context);
    annealed = anneal(target, asymmetry, *model.samplers, start, tracker, stop, random, context);
  }
  return finished(model, distribution, annealed, stop.tolerance, shift, context);
}

/// Eq. 26. The objective and its terms are the worst of the parts, and the shift is their mean.
Member mean_over_shifts(const StepModel& model, const RadarError& error, const Draws& draws,
                        Context& context) {
  Member mean;
  std::vector<double> sums_mm(model.plan.lattice.grid.cells());
  std::vector<int64_t> weighted;
  for (int64_t k = 0; k < std::ssize(model.shift_weights); ++k) {
    if (model.shift_weights[k] > 0) weighted.push_back(k);
  }
  constexpr int64_t kAtOnce = 32;  // bounds the memory
  for (int64_t first = 0; first < std::ssize(weighted); first += kAtOnce) {
    std::vector<Member> parts(std::min(kAtOnce, std::ssize(weighted) - first));
    context.parallel_for(std::ssize(parts), [&](int64_t i) {
      const int64_t k = weighted[first + i];
      parts[i] = annealed_to(model, error, model.plan.shifts[k], draws, k, context);
    });
    for (int64_t i = 0; i < std::ssize(parts); ++i) {
      const Member& part = parts[i];
      const double weight = model.shift_weights[weighted[first + i]];
      for (size_t cell = 0; cell < sums_mm.size(); ++cell)
        sums_mm[cell] += weight * part.rain_mm[cell];
      mean.tolerance = part.tolerance;
      mean.objective = std::fmax(mean.objective, part.objective);
      mean.correlation = std::fmin(mean.correlation, part.correlation);
      mean.asymmetry = std::fmax(mean.asymmetry, part.asymmetry);
      mean.trials = std::max(mean.trials, part.trials);
      mean.shift_x_m += weight * part.shift_x_m;
      mean.shift_y_m += weight * part.shift_y_m;
    }
  }
  mean.rain_mm.assign(sums_mm.begin(), sums_mm.end());
  return mean;
}

}  // namespace

Member simulate_member(const StepModel& model, int64_t realization, Context& context) {
  const Plan& plan = model.plan;
  if (!model.fields) {
    const bool is_unobserved = (model.status & kNoRadar) != 0 && (model.status & kNoGauges) != 0;
    return {std::vector(plan.lattice.grid.cells(), is_unobserved ? kMissing : 0.0F)};
  }
  const Draws draws(model, realization);
  if (model.reference.empty()) return from_gauges_alone(model, draws, context);
  const RadarError error = draw_radar_error(model, draws.evenly());
  if (plan.options.averages_shifts()) return mean_over_shifts(model, error, draws, context);
  const Shift shift = with_position_error(plan.lattice.grid, error.position_error_m, draws,
                                          draw_wind_shift(model, draws));
  if (plan.anneals_in_sweeps) return swept_to(model, error, shift, draws, context);
  return annealed_to(model, error, shift, draws, 0, context);
}

}  // namespace ombros::phase_annealing
