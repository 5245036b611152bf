#include "methods/meta_gaussian/latent/vecchia_likelihood.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "core/calendar.hpp"
#include "methods/meta_gaussian/latent/bucket_transfers.hpp"

namespace ombros::meta_gaussian {
namespace {

constexpr int64_t kStretchSteps = 32;
static_assert(kStretchSteps > kLongestLag);

}  // namespace

VecchiaLikelihood::VecchiaLikelihood(const Event& event, Neighbours neighbours,
                                     const Parameters& parameters, const LatentState& state,
                                     Context& context)
    : event_(event),
      context_(context),
      pattern_(event, std::move(neighbours)),
      current_{parameters, WhitenedSeries(pattern_)},
      proposed_(current_),
      fills_(state.fills),
      wet_rates_(event, pattern_.slabs()),
      stretches_(ceil_div(event.steps(), kStretchSteps)),
      level_shifts_(event) {
  for (int32_t step = 0; step < event.steps(); ++step) {
    for (int32_t gauge = 0; gauge < event.gauges(); ++gauge) {
      const int64_t index = step * event.gauges() + gauge;
      if (event.is_wet(index)) continue;
      stretches_[step / kStretchSteps].push_back({gauge, step, !event.is_missing(index)});
    }
  }
  current_.series.assign(state.latent_values(event, parameters));
  collect_wet_rates();
  if (!std::isfinite(propose(parameters))) {
    throw std::runtime_error("the gauges' covariance is not positive definite");
  }
  accept();
}

void VecchiaLikelihood::collect_wet_rates() {
  const Parameters& now = current_.parameters;
  const Rows<const double> values = current_.series.values().view();
  const double threshold = dry_below();
  wet_rates_.clear();
  for (int64_t gauge = 0; gauge < event_.gauges(); ++gauge) {
    for (int64_t t = 0, slab = 0, i = gauge; i < event_.size(); ++t, i += event_.gauges()) {
      if (t == pattern_.slab_starts[slab + 1]) ++slab;
      const int64_t place = gauge * values.stride + t;
      if (!event_.is_bucket(gauge)) {
        if (event_.is_wet(i)) wet_rates_.add(place, std::log(event_.rates_mm_h[i]), slab);
      } else if (values[gauge][t] > threshold && !event_.is_missing(i)) {
        wet_rates_.add(place, std::log((values[gauge][t] - now.a0) / now.a1) / now.a2, slab);
      }
    }
  }
}

LatentState VecchiaLikelihood::state() const {
  LatentState state{latent_values(), fills_};
  for (double& value : state.reduced)
    value = (value - current_.parameters.a0) / current_.parameters.a1;
  return state;
}

double VecchiaLikelihood::propose(const Parameters& parameters) {
  context_.poll();
  proposed_.parameters = parameters;
  const WetRates::Line line = wet_rates_.dry_line(current_.parameters, parameters);
  Matrix<double>& values = proposed_.series.values();
  share_work(event_, context_, pattern_.slabs(), [&](int64_t slab) {
    const int64_t first = pattern_.slab_starts[slab];
    const size_t count = pattern_.slab_starts[slab + 1] - first;
    for (int64_t gauge = 0; gauge < event_.gauges(); ++gauge) {
      line.apply({current_.series.values()[gauge] + first, count}, values[gauge] + first);
    }
    wet_rates_.write_wet(parameters, values[0], slab);
  });
  const double log_jacobian = wet_rates_.log_jacobian(parameters);
  proposed_.log_density = proposed_.series.set_parameters(parameters, context_)
                              ? proposed_.series.log_density(context_) + log_jacobian
                              : -std::numeric_limits<double>::infinity();
  return proposed_.log_density;
}

void VecchiaLikelihood::accept() { std::swap(current_, proposed_); }

void VecchiaLikelihood::redraw_stretch(std::span<const Site> sites, Random random) {
  const double threshold = dry_below();
  std::vector<double> scratch;
  for (const Site& site : sites) {
    const bool is_hidden_rain = site.is_bounded && event_.is_bucket(site.gauge) &&
                                current_.series.values()[site.gauge][site.step] > threshold;
    if (is_hidden_rain) continue;
    const WhitenedSeries::Column column = current_.series.column(site.gauge, site.step, scratch);
    const double stiffness = std::sqrt(column.precision);
    const double spread = 1 / stiffness;
    const double old = column.slope() * spread;
    const double bound = site.is_bounded ? old + (threshold - *column.value) * stiffness
                                         : std::numeric_limits<double>::infinity();
    column.move((next_normal_below(old, bound, random) - old) * spread);
  }
}

void VecchiaLikelihood::redraw_unobserved(Random& random) {
  context_.poll();
  current_.series.collect_columns();
  level_shifts_.sweep(current_.series, dry_below(), random, context_);
  const uint64_t key = random.bits();
  for (const int64_t first : {0, 1}) {
    share_work(event_, context_, (std::ssize(stretches_) + 1 - first) / 2, [&](int64_t i) {
      redraw_stretch(stretches_[first + 2 * i], Random(key, "meta-gaussian sweep", first + 2 * i));
    });
  }
  if (!fills_.empty()) {
    BucketTransfers transfers(event_, current_.parameters, current_.series, fills_);
    for (int64_t gauge = 0; gauge < event_.gauges(); ++gauge) {
      if (event_.is_bucket(gauge)) transfers.sweep(gauge, random);
    }
    collect_wet_rates();
  }
  current_.log_density =
      current_.series.log_density(context_) + wet_rates_.log_jacobian(current_.parameters);
}

double rough_log_density(const Event& event, const Parameters& parameters,
                         std::span<const double> latent, Context& context) {
  constexpr int64_t kFewNeighbours = 5;
  const VecchiaPattern pattern(event,
                               choose_neighbours(event, parameters, kFewNeighbours, context));
  WhitenedSeries series(pattern);
  series.assign(latent);
  return series.set_parameters(parameters, context) ? series.log_density(context)
                                                    : -std::numeric_limits<double>::infinity();
}

VecchiaSeconds::VecchiaSeconds(const Event& event) {
  const auto gauges = static_cast<double>(event.gauges());
  const auto values = static_cast<double>(event.size());
  const auto unobserved = values - static_cast<double>(event.wet_count());
  choice = gauges * (5e-5 + 1.5e-5 * std::min(gauges, 40.0));
  proposal = 4.5e-6 * gauges + 8e-9 * values;
  sweep = 8e-9 * values + 9e-8 * unobserved + (event.tips_mm_h.empty() ? 0 : 1.3e-7 * values);
}

}  // namespace ombros::meta_gaussian
