#include "methods/meta_gaussian/meta_gaussian.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/text.hpp"
#include "methods/meta_gaussian/model.hpp"
#include "methods/meta_gaussian/options.hpp"
#include "methods/meta_gaussian/output.hpp"

namespace ombros::meta_gaussian {
namespace {

constexpr int64_t kLargestMultigridMatrix = 8000;
constexpr double kMostMultigridValues = 2e7;

/// The model of a run that does not calibrate.
std::optional<Model> known_model(const Experiment& experiment, OptionReader& reader,
                                 Variant variant, Warnings& warnings) {
  const Setting* parameters = experiment.file.find("parameters");
  if (parameters != nullptr) {
    if (experiment.model) parameters->fail("has no effect beside model; remove one of the two");
    reject_calibration_options(reader, "with parameters, which skip the calibration");
    return Model::given(variant, read_parameters(*parameters, variant));
  }
  if (experiment.model) {
    reject_calibration_options(reader, "with model, which reuses a calibration");
    Model model = Model::stored(experiment, warnings);
    if (variant != model.variant) {
      reader.no_effect("variant", "with a model of variant " + variant_name(model.variant));
    }
    return model;
  }
  if (experiment.find<SeriesTable>("rain") == nullptr) {
    experiment.fail("inputs.rain",
                    "is needed to calibrate; give a gauge table, or else model or parameters");
  }
  return std::nullopt;
}

Scene scene_of(const Experiment& experiment, const Options& options, Warnings& warnings) {
  if (!experiment.model) return set_scene(experiment, nullptr, options.conditional, warnings);
  const Inheritance inherited = read_inheritance(experiment);
  return set_scene(experiment, &inherited, options.conditional, warnings);
}

/// The draws in an order that depends on the seed alone: member k takes the k-th, so members differ
/// in their draws for as long as there are enough.
std::vector<int64_t> order_of_draws(uint64_t seed, size_t draws) {
  std::vector<int64_t> order(draws);
  std::iota(order.begin(), order.end(), 0);
  Random(seed, "meta-gaussian draws").shuffle(std::span(order));
  return order;
}

std::vector<Variable> member_variables(bool has_posterior) {
  const auto by_member = [](const char* name, Variable::Type type, const char* meaning) {
    return Variable{name, type, {"realization"}, {{"long_name", meaning}}};
  };
  std::vector<Variable> variables{by_member("depth_factor", Variable::Type::float32,
                                            "factor that keeps the gauges' mean depth")};
  if (!has_posterior) return variables;
  variables.push_back(by_member("posterior_chain", Variable::Type::int32, "chain of the draw"));
  variables.push_back(by_member("posterior_draw", Variable::Type::int32, "draw in that chain"));
  return variables;
}

class MetaGaussian final : public Method {
 public:
  MetaGaussian(const Experiment& experiment, OptionReader& reader, const Options& options,
               Warnings& warnings)
      : experiment_(experiment),
        options_(options),
        known_model_(known_model(experiment, reader, options.variant, warnings)),
        scene_(scene_of(experiment, options, warnings)),
        writer_(scene_, options.uses_multigrid, warnings) {
    if (options.uses_multigrid) check_multigrid();
    if (known_model_) return;
    Event event = training_event(experiment, scene_, warnings);
    Priors priors(event, options.variant, options.is_paper, options.priors);
    if (priors.free().empty()) {
      experiment.fail("options.priors", "fixes every parameter; give them as parameters instead");
    }
    calibration_.emplace(std::move(event), std::move(priors), options.sampler, experiment.seed);
  }

  [[nodiscard]] std::vector<std::string> describe() const override {
    std::vector<std::string> lines;
    if (calibration_) {
      lines = describe_calibration();
    } else {
      lines.push_back(
          fmt::format("Uses variant {} with {}.", variant_name(known_model_->variant),
                      experiment_.model ? "the earlier model" : "the given parameters"));
    }
    if (experiment_.realizations == 0) return lines;
    lines.push_back(fmt::format(
        "Simulates {} of {} at {}, {}, {} the gauges' noise.",
        count_text(scene_.output.count, "step"), duration_text(scene_.output.step),
        scene_.places.text(),
        scene_.conditions ? "conditional on " + count_text(scene_.conditions->gauges(), "gauge")
                          : "not conditional on any gauge",
        has_noise() ? "with" : "without"));
    return lines;
  }

  [[nodiscard]] Cost estimate() const override {
    const auto members = static_cast<double>(experiment_.realizations);
    const auto stored = static_cast<double>(place_count(scene_.places.stored()));
    const double draws =
        calibration_ ? calibration_->expected_draws() * static_cast<double>(options_.sampler.chains)
                     : static_cast<double>(known_model_->posterior.draws.size());
    const double readings = scene_.record ? static_cast<double>(scene_.record->rain.time.count *
                                                                std::ssize(scene_.record->stations))
                                          : 0;
    const auto matrix = static_cast<double>(options_.uses_multigrid ? multigrid_rows() : 0);
    const double values = members * stored * static_cast<double>(scene_.output.count);
    Cost cost;
    cost.shared_bytes = 4 * sizeof(Parameters) * draws + 200 * readings;
    cost.item_bytes = 1e7 + 8 * matrix * matrix + (members > 0 ? 6 * writer_.values_in_piece() : 0);
    if (calibration_) cost.item_bytes = std::max(cost.item_bytes, calibration_->chain_bytes());
    cost.disk_bytes = store_bytes(scene_.output.count, values + readings + 22 * draws);
    cost.cpu_seconds =
        members * member_seconds() + (calibration_ ? calibration_->expected_seconds() : 0);
    cost.items = std::max(experiment_.realizations, calibration_ ? options_.sampler.chains : 1);
    return cost;
  }

  [[nodiscard]] Outline outline() const override {
    return {scene_.output,
            scene_.places.stored(),
            {.origin = Traits::Origin::rain_that_fell,
             .holds_catchment_means = !scene_.places.catchments.empty()}};
  }

  [[nodiscard]] std::optional<Stage> next(const History& history,
                                          Warnings& /*warnings*/) const override {
    return calibration_ ? calibration_->next(history) : std::nullopt;
  }

  [[nodiscard]] Simulation simulation(const History& history, Warnings& warnings) const override {
    const Model model =
        calibration_ ? Model::calibrated(options_.variant, *calibration_, history, scene_, warnings)
                     : *known_model_;
    if (experiment_.realizations > 0) model.warn_of_far_places(scene_, warnings);
    Simulation result{Layout{outline()}};
    result.layout.variables = member_variables(model.fitted_rate_mm_h.has_value());
    result.layout.groups = model.groups(experiment_, scene_);
    Attributes& attributes = result.layout.groups["model"].attributes;
    attributes["conditional"] = int64_t{scene_.conditions ? 1 : 0};
    attributes["noise"] = int64_t{has_noise() ? 1 : 0};
    result.items = experiment_.realizations;
    result.member_of = [](int64_t item) { return item; };
    result.run = [this, rules = rules_for(model), posterior = model.posterior,
                  order = order_of_draws(experiment_.seed, model.posterior.draws.size())](
                     int64_t item, Context& context, Sink& sink) {
      const int64_t realization = experiment_.first_realization + item;
      const int64_t draw = order[realization % std::ssize(order)];
      const Member member(rules, posterior.draws[draw], realization, context);
      writer_.write(member, item, context, sink);
      const auto note = [&](const char* name, auto value) {
        sink.write({name, {item}, {1}, std::vector{value}});
      };
      note("depth_factor", static_cast<float>(member.depth_factor()));
      if (!rules.fitted_rate_mm_h) return;
      note("posterior_chain", static_cast<int32_t>(draw / posterior.length()));
      note("posterior_draw", static_cast<int32_t>(draw % posterior.length()));
    };
    return result;
  }

 private:
  [[nodiscard]] bool has_noise() const { return options_.noise.value_or(scene_.is_at_gauges); }
  [[nodiscard]] const Event* conditions() const {
    return scene_.conditions ? &*scene_.conditions : nullptr;
  }

  [[nodiscard]] MemberRules rules_for(const Model& model) const {
    MemberRules rules{.seed = experiment_.seed,
                      .step_s = static_cast<double>(scene_.step),
                      .conditions = conditions(),
                      .noise = has_noise(),
                      .keep_mean = options_.keep_mean,
                      .fitted_rate_mm_h = model.fitted_rate_mm_h,
                      .waves = options_.waves};
    if (const Grid* grid = std::get_if<Grid>(&scene_.places.simulated)) {
      rules.cell_m = std::min(grid->cell_width_m(), grid->cell_height_m());
    }
    if (options_.uses_multigrid) rules.multigrid_neighbours = options_.neighbours;
    return rules;
  }

  [[nodiscard]] int64_t multigrid_rows() const {
    const Multigrid multigrid{.neighbours = std::min(options_.neighbours, scene_.steps() - 1),
                              .event = conditions()};
    return multigrid.largest_matrix(place_count(scene_.places.simulated));
  }

  void check_multigrid() const {
    if (multigrid_rows() <= kLargestMultigridMatrix && writer_.values() <= kMostMultigridValues) {
      return;
    }
    experiment_.fail("options.simulator",
                     fmt::format("is multigrid, which is for small problems: this one needs a "
                                 "matrix of {} rows at each of {}; use waves",
                                 count_text(multigrid_rows()), count_text(scene_.steps(), "step")));
  }

  /// From timings on a current core.
  [[nodiscard]] double member_seconds() const {
    const auto steps = static_cast<double>(scene_.steps());
    const double values = writer_.values();
    double seconds = values * (has_noise() ? 1.5e-8 : 5e-9);
    if (conditions() != nullptr) seconds += conditioning_seconds(*conditions(), values);
    if (options_.uses_multigrid) {
      const auto rows = static_cast<double>(multigrid_rows());
      return seconds + steps * rows * rows * (8e-12 * rows + 8e-9);
    }
    return seconds +
           static_cast<double>(options_.waves) * (2.5e-6 + 3.5e-9 * steps + 3.8e-11 * values);
  }

  [[nodiscard]] std::vector<std::string> describe_calibration() const {
    const Event& event = calibration_->event();
    const SamplerOptions& sampler = options_.sampler;
    std::vector<std::string> priors;
    for (size_t i = 0; i < kParameters.size(); ++i) {
      const auto [low, high] = calibration_->priors().bounds(i);
      const char* name = kParameters[i].name;
      const auto text = [](double x) {
        return x < 100 ? fmt::format("{:.3g}", x) : count_text(std::llround(x));
      };
      priors.push_back(low == high ? fmt::format("{} is {}", name, text(low))
                                   : fmt::format("{} {} to {}", name, text(low), text(high)));
    }
    return {
        fmt::format("Calibrates variant {} on {} over {}, {:.0f} % dry, on average {:.2f} mm/h.",
                    variant_name(options_.variant), count_text(event.gauges(), "gauge"),
                    span_text(scene_.record->training), 100 * event.dry_share(),
                    event.mean_rate_mm_h()),
        fmt::format("Runs {} on blocks of {} {}.", count_text(sampler.chains, "chain"),
                    count_text(std::min(sampler.block_steps, event.steps()), "step"),
                    sampler.draws ? "for " + count_text(*sampler.draws, "draw")
                                  : "until they converge, for at most " +
                                        count_text(sampler.max_draws, "draw")),
        fmt::format("Priors: {}.", list_text(priors, priors.size()))};
  }

  const Experiment& experiment_;
  Options options_;
  std::optional<Model> known_model_;
  Scene scene_;
  MemberWriter writer_;
  std::optional<Calibration> calibration_;
};

}  // namespace

MethodEntry entry() {
  return {
      .name = "meta-gaussian",
      .summary = "street-scale, minute-by-minute rain fields of a storm from a dense gauge network",
      .inputs = {{"rain", InputKind::gauges, false, "event.csv",
                  "a column for each gauge; needed unless model or parameters is given"},
                 {"stations", InputKind::stations, false, "stations.csv",
                  "where the gauges stand; needed with rain"},
                 {"targets", InputKind::stations, false, "targets.csv",
                  "points to simulate at, in place of the gauges"},
                 {"catchments", InputKind::catchments, false, "catchments.geojson",
                  "polygons, of which only the area means are stored"}},
      .keys = {{"training", "{start: 2017-07-24T07:00, end: 2017-07-24T19:30}",
                "the storm to fit; by default the whole record"},
               {"period", "{start: 2017-07-24T07:00, end: 2017-07-24T19:30}",
                "what to simulate; by default the training event"},
               {"step", "5min",
                "of the output: the gauges' step, the default, or a multiple of it"},
               {"grid", "{x0: 0, y0: 0, dx: 100, nx: 21, ny: 31}"},
               {"crs"},
               {"exclude"},
               {"withhold"},
               {"model"},
               {"parameters",
                "{a0: -0.5, a1: 0.6, a2: 0.5, sigma: 0.2, c: 5000, gamma: 0.5, d: 1000, "
                "delta: 0.8, beta: 0.8, speed: 5, direction: 0}"}},
      .declare_options = [](OptionReader& reader) { static_cast<void>(read_options(reader)); },
      .create = [](const Experiment& experiment, OptionReader& reader,
                   Warnings& warnings) -> std::unique_ptr<Method> {
        const Options options = read_options(reader);
        reader.reject_unknown();
        return std::make_unique<MetaGaussian>(experiment, reader, options, warnings);
      },
      .usual_inputs = {"rain", "stations"}};
}

}  // namespace ombros::meta_gaussian
