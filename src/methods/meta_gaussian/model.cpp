#include "methods/meta_gaussian/model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "methods/meta_gaussian/store_layout.hpp"
#include "numerics/normal.hpp"
#include "statistics/sample.hpp"

namespace ombros::meta_gaussian {
namespace {

void add_by_parameter(Group& group, const std::string& name, const std::string& meaning,
                      const std::function<double(size_t)>& value_of) {
  std::vector<double> values(kParameters.size());
  for (size_t i = 0; i < values.size(); ++i) values[i] = value_of(i);
  group.add(name, {{"parameter", std::ssize(values)}}, values, "", meaning);
}

void add_values(Group& group, const std::string& name, const std::string& meaning,
                const Parameters& values) {
  add_by_parameter(group, name, meaning, [&](size_t i) { return values.*kParameters[i].member; });
}

Group summary_of(Variant variant, const Posterior& posterior) {
  Group group{{}, {{"variant", variant_name(variant)}}};
  std::vector<std::string> names;
  std::vector<std::string> units;
  for (const ParameterSpec& spec : kParameters) {
    names.emplace_back(spec.name);
    units.emplace_back(spec.unit);
  }
  const Dimension parameter{"parameter", std::ssize(names)};
  group.add("parameter", {parameter}, names);
  group.add("parameter_units", {parameter}, units);
  add_values(group, "value", "as given, or the posterior median", posterior.quantiles(0.5));
  return group;
}

void add_statistics(Group& group, const Event& event, const Posterior& posterior) {
  constexpr int64_t kMostDraws = 200;
  std::vector<double> dry;
  std::vector<double> means;
  std::vector<double> spreads;
  const int64_t stride = ceil_div(std::ssize(posterior.draws), kMostDraws);
  for (size_t i = 0; i < posterior.draws.size(); i += stride) {
    const Parameters& draw = posterior.draws[i];
    dry.push_back(normal_cdf(draw.a0));
    means.push_back(draw.mean_rate_mm_h());
    spreads.push_back(std::sqrt(draw.mean_rate_mm_h(2) - means.back() * means.back()));
  }
  const double rate = event.mean_rate_mm_h();
  const Dimension statistic{"statistic", 3};
  group.add("statistic", {statistic},
            std::vector<std::string>{"dry_share", "mean_rate_mm_h", "sd_rate_mm_h"});
  group.add("target", {statistic},
            std::vector{event.dry_share(), rate, std::sqrt(event.mean_rate_mm_h(2) - rate * rate)},
            "", "of the gauges in the fit");
  group.add("fitted", {statistic},
            std::vector{quantile(dry, 0.5), quantile(means, 0.5), quantile(spreads, 0.5)}, "",
            "posterior median of the model's value, before any depth factor");
}

std::string convergence_warning(const std::vector<std::string>& failures,
                                const Calibration& calibration, const Posterior& posterior) {
  return fmt::format(
      "the calibration has not converged after {} of {}: {}; R-hat should be under {} and ESS at "
      "least {}, so do not rely on the parameters; {}, or narrow options.priors",
      count_text(posterior.chains, "chain"), count_text(posterior.length(), "draw"),
      list_text(failures, 4), kRhatLimit, kLeastEss,
      calibration.options().draws ? "remove options.draws to run until it has"
                                  : "raise options.max_draws");
}

/// The bounds that the model itself sets, and the floors of the noise and the speed, are passed
/// over.
void warn_of_tight_priors(const Priors& priors, const Parameters& median, Warnings& warnings) {
  for (size_t k = 0; k < priors.free().size(); ++k) {
    const ParameterSpec& spec = kParameters[priors.free()[k]];
    if (k == priors.circular_coordinate() || spec.member == &Parameters::sigma) continue;
    const double value = median.*spec.member;
    const auto [low, high] = priors.coordinate_bounds(k);
    const double place = ((spec.is_scale ? std::log(value) : value) - low) / (high - low);
    const Bounds& bounds = priors.bounds(priors.free()[k]);
    const double bound = place < 0.5 ? bounds.low : bounds.high;
    if ((place > 0.02 && place < 0.98) || bound == spec.valid.low || bound == spec.valid.high) {
      continue;
    }
    warnings.add(fmt::format(
        "the posterior of {0} ({1:.3g}) presses against its prior's bound of {2:.3g}; widen "
        "options.priors.{0} unless that is meant",
        spec.name, value, bound));
  }
}

}  // namespace

Model Model::given(Variant variant, const Parameters& parameters) {
  const Posterior posterior{1, {parameters}};
  return {variant, posterior, std::nullopt, summary_of(variant, posterior)};
}

Model Model::calibrated(Variant variant, const Calibration& calibration, const History& history,
                        const Plan& plan, Warnings& warnings) {
  const Priors& priors = calibration.priors();
  const Event& event = calibration.event();
  const Posterior posterior = calibration.posterior(history);
  const Diagnostics diagnostics = posterior.diagnose();
  Group group = summary_of(variant, posterior);
  add_values(group, "low", "5 % quantile of the posterior", posterior.quantiles(0.05));
  add_values(group, "high", "95 % quantile of the posterior", posterior.quantiles(0.95));
  add_by_parameter(group, "prior_low", "lower bound of the prior",
                   [&](size_t i) { return priors.bounds(i).low; });
  add_by_parameter(group, "prior_high", "upper bound of the prior",
                   [&](size_t i) { return priors.bounds(i).high; });
  add_by_parameter(group, "rhat", "rank-normalised split R-hat",
                   [&](size_t i) { return diagnostics[i].rhat; });
  add_by_parameter(group, "ess_bulk", "bulk effective sample size",
                   [&](size_t i) { return diagnostics[i].ess_bulk; });
  add_by_parameter(group, "ess_tail", "tail effective sample size",
                   [&](size_t i) { return diagnostics[i].ess_tail; });
  add_statistics(group, event, posterior);
  const std::vector<std::string> used = plan.usable_rain(plan.record->training).names();
  group.add("fitted_gauge", {{"fitted_gauge", std::ssize(used)}}, used, "", "seen by the fit");

  const std::vector<std::string> failures = unconverged(diagnostics, priors.free());
  group.attributes["converged"] = int64_t{failures.empty() ? 1 : 0};
  group.attributes["warmup"] = Calibration::warmup_iterations(history);
  group.attributes["thin"] = calibration.options().thin;
  group.attributes["block"] =
      std::min(calibration.options().block_steps.value_or(0), event.steps());
  if (!failures.empty()) warnings.add(convergence_warning(failures, calibration, posterior));
  warn_of_tight_priors(priors, posterior.quantiles(0.5), warnings);
  return {variant, posterior, event.mean_rate_mm_h(), std::move(group)};
}

// A prior that the gauges contradict is made up for by the other parameters, at any price: with
// too little noise for two gauges at one place, a1 shrinks until their readings look alike. Fits
// to real storms stay within a factor of about two.
void Model::demand_plausible_rain(const Experiment& experiment, Warnings& warnings) const {
  constexpr double kMostRatio = 20;
  if (!fitted_rate_mm_h) return;
  const double own_mm_h = posterior.quantiles(0.5).mean_rate_mm_h();
  if (own_mm_h < kMostRatio * *fitted_rate_mm_h) return;
  const std::string fault =
      fmt::format("a model that rains {:.3g} mm/h on average, where the gauges have {:.3g} mm/h",
                  own_mm_h, *fitted_rate_mm_h);
  if (experiment.file.find("options.priors") != nullptr) {
    experiment.fail("options.priors",
                    fmt::format("leads to {}; widen or remove the priors", fault));
  }
  warnings.add(fmt::format(
      "the calibration gave {}, so do not rely on rain away from the gauges; fit a longer storm "
      "or more gauges",
      fault));
}

Model Model::stored(const Experiment& experiment, Warnings& warnings) {
  const Group& group = stored_model_group(experiment);
  const Variant variant = variant_named(text_attribute(group.attributes, "variant"));
  const auto posterior = experiment.model->find(kPosteriorGroup);
  if (posterior == experiment.model->end()) {
    Parameters parameters;
    for (size_t i = 0; i < kParameters.size(); ++i) {
      parameters.*kParameters[i].member = group.at("value").as<double>().at(i);
    }
    return given(variant, parameters);
  }
  if (group.attributes.at("converged") == Attribute(int64_t{0})) {
    warnings.add("the calibration named by model had not converged; do not rely on its parameters");
  }
  for (const std::string& gauge : group.at("fitted_gauge").as<std::string>()) {
    if (!experiment.is_withheld(gauge)) continue;
    warnings.add(fmt::format(
        "the model was fitted with {}, so withhold keeps it out of the conditioning only", gauge));
  }
  Group summary = group;
  std::erase_if(summary.arrays,
                [](const Array& array) { return array.name.starts_with("gauge_"); });
  return {variant, Posterior::from(PosteriorDraws::from(posterior->second)),
          group.at("target").as<double>().at(1), std::move(summary)};
}

void Model::warn_of_far_places(const Plan& plan, Warnings& warnings) const {
  if (!plan.conditions) return;
  const Parameters median = posterior.quantiles(0.5);
  const double own_mm_h = median.mean_rate_mm_h();
  const double gauges_mm_h = plan.conditions->mean_rate_mm_h();
  if (std::abs(own_mm_h - gauges_mm_h) < 0.15 * gauges_mm_h) return;
  const double share = plan.share_beyond(median.c);
  if (share < 0.1) return;
  warnings.add(
      fmt::format("{:.0f} % of the places lie more than the range c ({:.0f} m) from every gauge; "
                  "there the mean rate tends to the model's {:.2f} mm/h, not the gauges' {:.2f} "
                  "mm/h, so keep to "
                  "the network's area where the depth matters",
                  100 * share, median.c, own_mm_h, gauges_mm_h));
}

}  // namespace ombros::meta_gaussian
