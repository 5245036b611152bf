#include "methods/disaggregate/steering.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/text.hpp"
#include "methods/disaggregate/member.hpp"
#include "statistics/annual_extremes.hpp"
#include "statistics/longer_steps.hpp"

namespace ombros::disaggregate {
namespace {

constexpr Seconds kLongestTrial = 60 * kMeanYear;
constexpr double kLeastCoverage = 0.8;
constexpr double kWidestLogPower = 1.4;
constexpr double kTolerance = 0.1;

/// The observed record at the plan's gauges and coarse step; no columns if it cannot be that.
SeriesTable trial_record(const Plan& plan, const SeriesTable& record) {
  const TimeAxis& coarse = plan.coarse_time();
  if (record.columns.empty() || coarse.step % record.time.step != 0) return {};
  SeriesTable trial{lined_up(record.time, coarse.step, coarse.start)};
  for (const Station& gauge : plan.gauges) {
    const Series* column = record.find(gauge.id);
    if (column == nullptr) return {};
    trial.columns.push_back({gauge.id, on_longer_steps(column->values, record.time, trial.time)});
  }
  return trial;
}

/// Runs of the same coarse rain, and how far their depths are from the table's.
class Trials {
 public:
  Trials(const Experiment& experiment, const Plan& plan, const Model& model)
      : experiment_(experiment),
        plan_(plan),
        model_(model),
        record_(trial_record(plan, model.coarse_record)),
        source_(record_.columns.empty() ? plan.rain : InputEnsemble::of(record_)) {
    const TimeAxis& time = source_->outline().time;
    steps_ = std::min(time.count, kLongestTrial / time.step);
    const int64_t years = std::max<int64_t>(1, steps_ * time.step / kMeanYear);
    runs_ = ceil_div(kTrialYears, years * std::ssize(plan.gauges));
  }

  /// For each duration, the mean of ln(depth / the table's) over its return periods. Long ones
  /// count far less, as both sides extrapolate there: a table of 2, 5, 10 and more years then
  /// sets about the mean annual maximum.
  [[nodiscard]] std::vector<double> misfits(std::span<const double> powers,
                                            Context& context) const {
    std::vector<std::vector<std::vector<double>>> by_run(runs_);
    context.parallel_for(runs_, [&](int64_t run) { by_run[run] = maxima(run, powers, context); });
    std::vector<double> misfits;
    for (size_t d = 0; d < plan_.steering_durations.size(); ++d) {
      std::vector<double> maxima_mm;
      for (const auto& run : by_run)
        maxima_mm.insert(maxima_mm.end(), run[d].begin(), run[d].end());
      demand_years(maxima_mm);
      double sum = 0;
      double weights = 0;
      for (const DesignDepth& row : plan_.design.rows) {
        if (row.duration != plan_.steering_durations[d]) continue;
        const double weight = std::pow(std::max(2.0, row.years), -2);
        const double ratio = plan_.design.gumbel_depth_mm(row, maxima_mm) / row.depth_mm;
        sum += weight * std::log(std::max(ratio, 0.01));
        weights += weight;
      }
      misfits.push_back(sum / weights);
    }
    return misfits;
  }

 private:
  /// For each duration, the annual maxima of all gauges.
  [[nodiscard]] std::vector<std::vector<double>> maxima(int64_t run, std::span<const double> powers,
                                                        Context& context) const {
    const Seconds step = plan_.time.step;
    std::vector<int64_t> windows = plan_.steering_durations;
    for (int64_t& window : windows) window /= step;
    const int64_t gauges = std::ssize(plan_.gauges);
    AnnualExtremes extremes(
        TimeAxis::covering(source_->outline().time.cut({0, steps_}).span(), step), gauges, windows);
    const uint64_t seed = Random(experiment_.seed, "disaggregate trial", run).bits();
    const int64_t piece = coarse_steps_in_piece(plan_);
    for (int64_t first = 0; first < steps_; first += piece) {
      context.poll();
      extremes.add(split_member(plan_, model_, *source_, seed, source_->realizations().front(),
                                {first, std::min(piece, steps_ - first)}, powers));
    }
    std::vector<std::vector<double>> maxima_mm(windows.size());
    for (size_t w = 0; w < windows.size(); ++w) {
      for (int64_t gauge = 0; gauge < gauges; ++gauge) {
        for (const double depth_mm : extremes.depths_mm(gauge, w, kLeastCoverage)) {
          if (!std::isnan(depth_mm)) maxima_mm[w].push_back(depth_mm);
        }
      }
    }
    return maxima_mm;
  }

  void demand_years(const std::vector<double>& maxima_mm) const {
    constexpr int64_t kFewestYears = 5;
    if (std::ssize(maxima_mm) >= kFewestYears * runs_) return;
    experiment_.fail("inputs.idf",
                     fmt::format("cannot steer the bursts, as the rain has fewer than {} nearly "
                                 "whole years to compare with it; give a longer record, which "
                                 "`period` can cut, or set options.follow_idf to false",
                                 kFewestYears));
  }

  const Experiment& experiment_;
  const Plan& plan_;
  const Model& model_;
  SeriesTable record_;
  std::shared_ptr<const InputEnsemble> source_;
  int64_t steps_ = 0;
  int64_t runs_ = 0;
};

/// Roughly d ln(depth) / d ln(power). A rung moves durations up to its part fully, and those from
/// its block on not at all.
double response(const Rung& rung, Seconds duration) {
  const auto log_ratio = [&](Seconds length) {
    return std::log(static_cast<double>(rung.block) / static_cast<double>(length));
  };
  return 0.45 * std::clamp(log_ratio(duration) / log_ratio(rung.part), 0.0, 1.0);
}

/// One Gauss-Newton step, by coordinate descent on
///     sum(weight misfit^2) + ridge sum(ln power)^2.
/// The durations that are furthest off weigh most. The ridge holds a rung that the table says
/// nothing about, and shares a change among the rungs that it cannot tell apart.
void improve(const Plan& plan, std::vector<double> misfits, std::vector<double>& powers) {
  constexpr double kRidge = 5e-4;
  constexpr int kSweeps = 200;
  std::vector<double> weights = misfits;
  for (double& weight : weights) weight = std::hypot(weight, kTolerance / 4);
  const double all_weights = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    for (size_t r = 0; r < powers.size(); ++r) {
      const double log_power = std::log(powers[r]);
      double gradient = kRidge * log_power;
      double curvature = kRidge;
      for (size_t d = 0; d < misfits.size(); ++d) {
        const double slope = response(plan.rungs[r], plan.steering_durations[d]);
        gradient += weights[d] / all_weights * slope * misfits[d];
        curvature += weights[d] / all_weights * slope * slope;
      }
      const double better =
          std::clamp(log_power - gradient / curvature, -kWidestLogPower, kWidestLogPower);
      for (size_t d = 0; d < misfits.size(); ++d) {
        misfits[d] += response(plan.rungs[r], plan.steering_durations[d]) * (better - log_power);
      }
      powers[r] = std::exp(better);
    }
  }
}

}  // namespace

Steering steer(const Experiment& experiment, const Plan& plan, const Model& model,
               Context& context) {
  const Trials trials(experiment, plan, model);
  const auto trial_with = [&](const std::vector<double>& powers) {
    return Steering{powers, trials.misfits(powers, context)};
  };
  const auto cubes = [](const Steering& steering) {
    double sum = 0;
    for (const double misfit : steering.misfits) sum += std::abs(misfit) * misfit * misfit;
    return sum;
  };
  Steering best = trial_with(std::vector<double>(plan.rungs.size(), 1));
  double stride = 1;  // halved by each step that overshoots
  for (int round = 1; round < kSteeringRounds; ++round) {
    std::vector<double> powers = best.powers;
    improve(plan, best.misfits, powers);
    for (size_t r = 0; r < powers.size(); ++r) {
      powers[r] = best.powers[r] * std::pow(powers[r] / best.powers[r], stride);
    }
    Steering next = trial_with(powers);
    if (cubes(next) < cubes(best)) {
      best = std::move(next);
    } else {
      stride /= 2;
    }
  }
  return best;
}

void warn_of_misfits(const Plan& plan, const Steering& steering, Warnings& warnings) {
  std::vector<std::string> far;
  for (size_t d = 0; d < steering.misfits.size(); ++d) {
    const double error = std::expm1(steering.misfits[d]);
    if (std::abs(error) <= kTolerance) continue;
    far.push_back(
        fmt::format("{:+.0f} % over {}", 100 * error, duration_text(plan.steering_durations[d])));
  }
  if (far.empty()) return;
  warnings.add(fmt::format(
      "the bursts stay off inputs.idf by {}, as the coarse totals are kept; check that the table "
      "belongs to this place and gives depths in mm",
      list_text(far)));
}

}  // namespace ombros::disaggregate
