#include "methods/meta_gaussian/options.hpp"

#include <fmt/format.h>

namespace ombros::meta_gaussian {
namespace {

Bounds read_bounds(const Setting& given, const ParameterSpec& spec) {
  const std::vector<double> numbers = given.numbers(spec.valid);
  if (numbers.empty() || numbers.size() > 2 || numbers.front() > numbers.back()) {
    given.fail("must be [low, high], or one number to hold the parameter fixed");
  }
  if (spec.is_direction() && numbers.back() - numbers.front() > 360) {
    given.fail("spans more than a full turn; use [-180, 180] for any direction");
  }
  constexpr double kLeastNoise = 0.01;  // the floor of the paper's prior
  if (spec.member == &Parameters::sigma && numbers.back() < kLeastNoise) {
    given.fail(fmt::format(
        "leaves the gauges no noise, so the fit would explain their errors with absurd rain; allow "
        "at least {}, as in [0.05, 0.5]",
        kLeastNoise));
  }
  return {numbers.front(), numbers.back()};
}

GivenBounds read_priors(OptionReader& reader, Variant variant) {
  constexpr std::array<const char*, kParameters.size()> kExamples{
      "[-5, 5]",     "[0.01, 10]", "[0.1, 1.5]", "[0.05, 0.5]", "[500, 100000]", "[0.1, 1]",
      "[30, 60000]", "[0.1, 1]",   "[0, 1]",     "[0, 40]",     "[-180, 180]"};
  GivenBounds priors;
  for (size_t i = 0; i < kParameters.size(); ++i) {
    const ParameterSpec& spec = kParameters[i];
    const std::string name = std::string("priors.") + spec.name;
    const std::string unit = spec.unit == std::string("1") ? "" : fmt::format(" ({})", spec.unit);
    const Setting* given = reader.tree(
        name, kExamples[i], fmt::format("{}{}: bounds, or a number to fix it", spec.meaning, unit));
    if (!spec.is_in(variant)) reader.no_effect(name, "in variant " + variant_name(variant));
    if (given != nullptr) priors[i] = read_bounds(*given, spec);
  }
  return priors;
}

SamplerOptions read_sampler(OptionReader& reader) {
  SamplerOptions sampler;
  sampler.chains = reader.integer("chains", sampler.chains, {1, 1024}, "",
                                  "Markov chains, which run side by side");
  sampler.warmup = reader.optional_integer("warmup", {0, 1e8}, "iterations",
                                           "before a chain's first draw; by default 1000 (2000 "
                                           "with block) and then until the chains agree");
  sampler.draws = reader.optional_integer(
      "draws", {1, 1e6}, "",
      "kept from each chain; by default until R-hat is under 1.01 and ESS at least 400");
  sampler.max_draws = reader.integer("max_draws", sampler.max_draws, {1, 1e6}, "",
                                     "a chain stops here even if it has not converged");
  if (sampler.draws) reader.no_effect("max_draws", "when draws is given");
  sampler.thin = reader
                     .optional_integer("thin", {1, 1e4}, "iterations",
                                       "between draws; by default 10, or 1 if draws is given")
                     .value_or(sampler.draws ? 1 : sampler.thin);

  const Setting* block = reader.tree(
      "block", "40",
      "steps in a block of the paper's likelihood, or full for the exact one; by default each "
      "reading is predicted from its 31 best neighbours, which is much faster");
  if (block != nullptr && block->is_scalar() && block->value == "full") {
    sampler.block_steps = std::numeric_limits<int64_t>::max();
  } else if (block != nullptr) {
    sampler.block_steps = block->integer(Range::at_least(2));
  }
  return sampler;
}

}  // namespace

Options read_options(OptionReader& reader) {
  Options options;
  options.is_paper = reader.paper_preset();
  options.variant = variant_named(reader.choice(
      "variant", "C", {"C", "B", "A"},
      "C is the whole model; B has an exponential, separable covariance; A also does not move"));
  options.conditional = reader.optional_flag(
      "conditional", "members follow the gauges; by default wherever the period has data");
  options.noise = reader.optional_flag(
      "noise", "add the gauges' noise to members; by default only when simulating at the gauges");
  if (options.is_paper && !options.noise) options.noise = false;
  options.keep_mean = reader.flag("keep_mean", !options.is_paper,
                                  "members keep the gauges' mean depth, with or without noise");
  options.uses_multigrid =
      reader.choice("simulator", "waves", {"waves", "multigrid"},
                    "a sum of random waves, or the paper's Cholesky for small problems") != "waves";
  options.waves = reader.integer("waves", options.waves, {100, 1e5}, "",
                                 "in a member; more give smoother statistics and take longer");
  options.neighbours = reader.integer("neighbours", options.neighbours, {1, 1000}, "steps",
                                      "finished slices on which multigrid conditions a slice");
  if (options.uses_multigrid) {
    reader.no_effect("waves", "with simulator: multigrid");
  } else {
    reader.no_effect("neighbours", "without simulator: multigrid");
  }
  options.sampler = read_sampler(reader);
  if (options.is_paper && !options.sampler.block_steps) options.sampler.block_steps = 40;
  options.buckets = reader.flag(
      "buckets", !options.sampler.block_steps,
      "take the readings of tipping buckets as intervals, where single tips are common");
  if (options.sampler.block_steps)
    reader.no_effect("buckets", "with block or preset: paper, which take every reading as exact");
  options.priors = read_priors(reader, options.variant);
  return options;
}

void reject_calibration_options(OptionReader& reader, const std::string& reason) {
  for (const char* name : {"chains", "warmup", "draws", "max_draws", "thin", "block", "priors"}) {
    reader.no_effect(name, reason);
  }
}

}  // namespace ombros::meta_gaussian
