#include "methods/meta_gaussian/meta_gaussian.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/text.hpp"
#include "methods/meta_gaussian/cost.hpp"
#include "methods/meta_gaussian/model.hpp"
#include "methods/meta_gaussian/options.hpp"
#include "methods/meta_gaussian/simulate/cross_validation.hpp"
#include "methods/meta_gaussian/simulate/member_writer.hpp"
#include "methods/meta_gaussian/store_layout.hpp"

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

Plan plan_of(const Experiment& experiment, const Options& options, Warnings& warnings) {
  if (!experiment.model) return make_plan(experiment, nullptr, options, warnings);
  const ModelInputs inherited = read_model_inputs(experiment);
  return make_plan(experiment, &inherited, options, warnings);
}

/// The draws in an order that depends on the seed alone: member k takes the k-th, so members differ
/// in their draws for as long as there are enough.
std::vector<int64_t> order_of_draws(uint64_t seed, size_t draws) {
  std::vector<int64_t> order(draws);
  std::iota(order.begin(), order.end(), 0);
  Random(seed, "meta-gaussian draws").shuffle(std::span(order));
  return order;
}

class MetaGaussian final : public Method {
 public:
  MetaGaussian(const Experiment& experiment, OptionReader& reader, const Options& options,
               Warnings& warnings)
      : experiment_(experiment),
        options_(options),
        known_model_(known_model(experiment, reader, options.variant, warnings)),
        plan_(plan_of(experiment, options, warnings)),
        writer_(plan_, options.uses_multigrid, warnings),
        cross_validation_(CrossValidation::of(experiment, plan_)) {
    if (options.uses_multigrid) check_multigrid();
    if (known_model_) return;
    Event event = training_event(experiment, plan_, warnings);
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
      if (!calibration_->event().tips_mm_h.empty()) {
        lines.push_back(fmt::format(
            "Takes the readings of tipping buckets as intervals, and fits them in sums over {}.",
            duration_text(plan_.model_step)));
      }
    } else {
      lines.push_back(
          fmt::format("Uses variant {} with {}.", variant_name(known_model_->variant),
                      experiment_.model ? "the earlier model" : "the given parameters"));
    }
    if (experiment_.realizations == 0) return lines;
    lines.push_back(fmt::format(
        "Simulates {} of {} at {}, {}, {} the gauges' noise.",
        count_text(plan_.output.count, "step"), duration_text(plan_.output.step),
        plan_.places.text(),
        plan_.conditions ? "conditional on " + count_text(plan_.conditions->gauges(), "gauge")
                         : "not conditional on any gauge",
        plan_.has_noise ? "with" : "without"));
    return lines;
  }

  [[nodiscard]] Cost estimate() const override {
    Cost cost = simulation_cost(plan_, options_, writer_, experiment_.realizations);
    if (calibration_) {
      add_calibration_cost(*calibration_, cost);
    } else {
      add_draws_cost(static_cast<double>(known_model_->posterior.draws.size()), cost);
    }
    if (cross_validation_) cost.cpu_seconds += cross_validation_->cpu_seconds();
    return cost;
  }

  [[nodiscard]] Outline outline() const override { return outline_of(plan_); }

  [[nodiscard]] std::optional<Stage> next(const History& history,
                                          Warnings& /*warnings*/) const override {
    if (CrossValidation::is_done(history)) return std::nullopt;
    if (calibration_) {
      if (std::optional<Stage> round = calibration_->next(history)) return round;
    }
    if (!cross_validation_) return std::nullopt;
    return cross_validation_->stage(calibration_ ? calibration_->posterior(history)
                                                 : known_model_->posterior);
  }

  [[nodiscard]] Simulation simulation(const History& history, Warnings& warnings) const override {
    const Model model =
        calibration_ ? Model::calibrated(options_.variant, *calibration_, history, plan_, warnings)
                     : *known_model_;
    if (experiment_.realizations > 0) model.warn_of_far_places(plan_, warnings);
    model.demand_plausible_rain(experiment_, warnings);
    Simulation result{layout_of(experiment_, plan_, model)};
    if (cross_validation_) {
      result.layout.groups[LeftOutGauges::kGroup] = cross_validation_->result(history).to_group();
    }
    result.items = experiment_.realizations;
    result.member_of = [](int64_t item) { return item; };
    result.run = [this, rules = rules_for(model), model,
                  order = order_of_draws(experiment_.seed, model.posterior.draws.size())](
                     int64_t item, Context& context, Sink& sink) {
      const int64_t realization = experiment_.first_realization + item;
      const int64_t draw = order[realization % std::ssize(order)];
      const Member member(rules, model.posterior.draws[draw], realization, context);
      writer_.write(member, item, context, sink);
      write_member_notes(model, item, draw, member.depth_factor(), sink);
    };
    return result;
  }

 private:
  [[nodiscard]] const Event* conditions() const {
    return plan_.conditions ? &*plan_.conditions : nullptr;
  }

  [[nodiscard]] MemberRules rules_for(const Model& model) const {
    MemberRules rules{.seed = experiment_.seed,
                      .step_s = static_cast<double>(plan_.step),
                      .conditions = conditions(),
                      .substeps = plan_.gauge_step / plan_.step,
                      .noise = plan_.has_noise,
                      .keep_mean = options_.keep_mean,
                      .fitted_rate_mm_h = model.fitted_rate_mm_h,
                      .waves = options_.waves};
    if (const Grid* grid = std::get_if<Grid>(&plan_.places.simulated)) {
      rules.cell_m = std::min(grid->cell_width_m(), grid->cell_height_m());
    }
    if (options_.uses_multigrid) rules.multigrid_neighbours = options_.neighbours;
    return rules;
  }

  void check_multigrid() const {
    if (plan_.conditions && plan_.step < plan_.gauge_step) {
      experiment_.fail(
          "options.simulator",
          "is multigrid, which cannot follow gauges at a finer step than theirs; use waves");
    }
    const int64_t rows = multigrid_rows(plan_, options_);
    if (rows <= kLargestMultigridMatrix && writer_.values() <= kMostMultigridValues) {
      return;
    }
    experiment_.fail("options.simulator",
                     fmt::format("is multigrid, which is for small problems: this one needs a "
                                 "matrix of {} rows at each of {}; use waves",
                                 count_text(rows), count_text(plan_.steps(), "step")));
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
    return {fmt::format(
                "Calibrates variant {} on {} over {}, {:.0f} % dry, on average {:.2f} mm/h.",
                variant_name(options_.variant), count_text(event.gauges(), "gauge"),
                span_text(plan_.record->training), 100 * event.dry_share(), event.mean_rate_mm_h()),
            fmt::format(
                "Runs {} {}{}.", count_text(sampler.chains, "chain"),
                sampler.block_steps
                    ? fmt::format("on blocks of {} ",
                                  count_text(std::min(*sampler.block_steps, event.steps()), "step"))
                    : "",
                sampler.draws
                    ? "for " + count_text(*sampler.draws, "draw")
                    : "until they converge, for at most " + count_text(sampler.max_draws, "draw")),
            fmt::format("Priors: {}.", list_text(priors, priors.size()))};
  }

  const Experiment& experiment_;
  Options options_;
  std::optional<Model> known_model_;
  Plan plan_;
  MemberWriter writer_;
  std::optional<CrossValidation> cross_validation_;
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
                "of the output: the gauges' step, the default, a multiple or a divisor of it"},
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
