#include "methods/meta_gaussian/simulate/cross_validation.hpp"

#include <algorithm>
#include <cmath>

#include "core/bytes.hpp"
#include "methods/meta_gaussian/latent/vecchia_likelihood.hpp"

namespace ombros::meta_gaussian {
namespace {

constexpr const char* kCrossValidationStage = "leaving out gauges in turn";
constexpr int64_t kMostLeftOut = 10;
constexpr int64_t kMostValidatedSteps = 360;
constexpr int64_t kGaugesAround = 12;
constexpr int64_t kFirstSweeps = 60;
constexpr int64_t kSweepsBetweenMembers = 12;

/// The stretch of at most kMostValidatedSteps with the most rain.
SeriesTable wettest_part(const SeriesTable& rain) {
  std::vector<double> totals_mm(rain.time.count + 1);
  for (int64_t t = 0; t < rain.time.count; ++t) {
    totals_mm[t + 1] = totals_mm[t];
    for (const Series& gauge : rain.columns) totals_mm[t + 1] += std::fmax(gauge.values[t], 0);
  }
  const int64_t count = std::min(kMostValidatedSteps, rain.time.count);
  const auto sum_from = [&](int64_t first) { return totals_mm[first + count] - totals_mm[first]; };
  int64_t best = 0;
  for (int64_t first = 1; first + count <= rain.time.count; ++first) {
    if (sum_from(first) > sum_from(best)) best = first;
  }
  return rain.on(rain.time.cut({best, count}));
}

/// As a bucket that starts with any fill would read them.
void round_to_tips(std::span<float> depths_mm, double tip_mm, Random& random) {
  double fill = random.uniform();
  for (float& depth_mm : depths_mm) {
    fill += depth_mm / tip_mm;
    depth_mm = static_cast<float>(std::floor(fill) * tip_mm);
    fill -= std::floor(fill);
  }
}

}  // namespace

std::optional<CrossValidation> CrossValidation::of(const Experiment& experiment, const Plan& plan) {
  const bool scores_withheld =
      plan.conditions && !experiment.withhold.empty() && plan.places.catchments.empty();
  if (!plan.record || experiment.realizations < 2 || scores_withheld) return std::nullopt;
  const SeriesTable whole =
      plan.usable_rain(plan.conditions ? plan.output.span() : plan.record->training);
  if (whole.columns.empty()) return std::nullopt;
  const SeriesTable rain = plan.usable_rain(wettest_part(whole).time.span());
  CrossValidation validation;
  validation.seed_ = experiment.seed;
  const Event& event = validation.event_ = plan.event_of(rain);
  if (event.places() < 2 || event.wet_count() == 0) return std::nullopt;
  validation.outline_.time = rain.time;
  const int64_t count = std::min(kMostLeftOut, event.gauges());
  for (int64_t i = 0; i < count; ++i) {
    const int64_t gauge = i * event.gauges() / count;
    validation.left_out_.push_back(gauge);
    validation.outline_.gauges.push_back(
        *find_station(plan.record->stations, rain.columns[gauge].name));
  }
  return validation;
}

Event CrossValidation::event_without(int64_t gauge) const {
  const Point& place = event_.gauges_m[gauge];
  const std::vector<int64_t> near = nearest_gauges(event_, place, kGaugesAround);
  Event event{{}, event_.step_s};
  for (const int64_t other : near) {
    event.gauges_m.push_back(event_.gauges_m[other]);
    if (!event_.tips_mm_h.empty()) event.tips_mm_h.push_back(event_.tips_mm_h[other]);
  }
  for (int64_t row = 0; row < event_.size(); row += event_.gauges()) {
    for (const int64_t other : near) {
      const bool is_left_out = share_a_place(place, event_.gauges_m[other]);
      event.rates_mm_h.push_back(is_left_out ? kUnknown : event_.rates_mm_h[row + other]);
    }
  }
  return event;
}

// A missing reading is drawn like any other, noise included. The members are states of one chain,
// each under its own draw of the parameters.
std::vector<float> CrossValidation::simulate(int64_t gauge, const Posterior& posterior,
                                             Context& context) const {
  const Event event = event_without(gauge);
  const Parameters median = posterior.quantiles(0.5);
  VecchiaLikelihood sampler(event, choose_neighbours(event, median, kMostNeighbours, context),
                            median, LatentState::start(event, median), context);
  Random random(seed_, "meta-gaussian cross-validation", gauge);
  for (int64_t sweep = 0; sweep < kFirstSweeps; ++sweep) sampler.redraw_unobserved(random);
  const double hours = event.step_s / kHour;
  std::vector<float> depths_mm;
  for (int64_t member = 0; member < LeftOutGauges::kMembers; ++member) {
    const Parameters& draw = posterior.draws[random.below(std::ssize(posterior.draws))];
    if (std::isfinite(sampler.propose(draw))) sampler.accept();
    for (int64_t sweep = 0; sweep < kSweepsBetweenMembers; ++sweep)
      sampler.redraw_unobserved(random);
    const std::vector<double> reduced = sampler.state().reduced;
    for (int64_t i = 0; i < event.size(); i += event.gauges()) {
      depths_mm.push_back(
          static_cast<float>(hours * std::pow(std::max(reduced[i], 0.0), 1 / draw.a2)));
    }
    if (event_.is_bucket(gauge)) {
      round_to_tips(std::span(depths_mm).last(event.steps()), hours * event_.tips_mm_h[gauge],
                    random);
    }
  }
  return depths_mm;
}

Stage CrossValidation::stage(Posterior posterior) const {
  return {kCrossValidationStage, std::ssize(left_out_),
          [this, posterior = std::move(posterior)](int64_t item, Context& context) {
            return to_bytes(simulate(left_out_[item], posterior, context));
          }};
}

bool CrossValidation::is_done(const History& history) {
  return !history.empty() && history.back().name == kCrossValidationStage;
}

LeftOutGauges CrossValidation::result(const History& history) const {
  LeftOutGauges all = outline_;
  for (const Bytes& item : history.back().items) {
    const auto depths_mm = from_bytes<std::vector<float>>(item);
    all.depths_mm.insert(all.depths_mm.end(), depths_mm.begin(), depths_mm.end());
  }
  return all;
}

double CrossValidation::cpu_seconds() const {
  const VecchiaSeconds seconds(event_without(left_out_.front()));
  return static_cast<double>(left_out_.size()) *
         (seconds.choice +
          (kFirstSweeps + LeftOutGauges::kMembers * kSweepsBetweenMembers) * seconds.sweep);
}

}  // namespace ombros::meta_gaussian
