#include <stdexcept>

#include "api/call.hpp"

namespace ombros::api {
namespace {

Ensemble run(const char* method, const Settings& settings, const auto& add_inputs) {
  try {
    Call call(method, settings);
    add_inputs(call);
    return call.run();
  } catch (const InputError& error) {
    throw std::invalid_argument(error.what());
  }
}

}  // namespace

Ensemble ds_series(const DsSeriesInputs& inputs, const Settings& settings) {
  return run("ds-series", settings, [&](Call& call) {
    call.add("rain", inputs.rain);
    call.add("known", inputs.known);
    call.add("covariates", inputs.covariates);
  });
}

Ensemble ds_fields(const DsFieldsInputs& inputs, const Settings& settings) {
  return run("ds-fields", settings, [&](Call& call) {
    call.add("rain", inputs.rain);
    call.add("elevation", inputs.elevation);
    call.add("weather", inputs.weather);
    call.add("scenario", inputs.scenario);
    call.add("known", inputs.known);
  });
}

Ensemble neyman_scott(const NeymanScottInputs& inputs, const Settings& settings) {
  return run("neyman-scott", settings, [&](Call& call) {
    call.add("rain", inputs.rain);
    call.add("stations", inputs.stations);
    call.add("hourly", inputs.hourly);
    call.add("elevation", inputs.elevation);
    call.add("targets", inputs.targets);
    call.add("grid", inputs.grid);
  });
}

Ensemble meta_gaussian(const MetaGaussianInputs& inputs, const Settings& settings) {
  return run("meta-gaussian", settings, [&](Call& call) {
    call.add("rain", inputs.rain);
    call.add("stations", inputs.stations);
    call.add("targets", inputs.targets);
    call.add("grid", inputs.grid);
  });
}

Ensemble phase_annealing(const PhaseAnnealingInputs& inputs, const Settings& settings) {
  return run("phase-annealing", settings, [&](Call& call) {
    call.add("radar", inputs.radar);
    call.add("rain", inputs.rain);
    call.add("stations", inputs.stations);
  });
}

}  // namespace ombros::api
