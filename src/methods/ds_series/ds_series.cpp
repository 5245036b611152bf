#include "methods/ds_series/ds_series.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "methods/ds_series/cost.hpp"
#include "methods/ds_series/simulator.hpp"
#include "methods/ds_series/store_layout.hpp"

namespace ombros::ds_series {
namespace {

/// Larger errors after the calibration are worth a warning.
constexpr double kMeanTolerance = 0.04;
constexpr double kVariationTolerance = 0.2;
constexpr int64_t kLeastCandidates = 300;

/// What the search is told of `inputs.known`. All members and all their blocks share this filling
/// of a network's gaps, and each then stores one of its own.
AreaRain known_rain(const Plan& plan) {
  if (plan.known_mm.empty()) return {};
  std::vector<Daily> filled_mm = plan.known_mm;
  Random random(0, "ds-series known gaps");
  if (plan.neighbours) plan.neighbours->fill(filled_mm, random);
  return AreaRain::of(filled_mm);
}

class DsSeries final : public Method {
 public:
  DsSeries(const Experiment& experiment, const Options& options, Warnings& warnings)
      : plan_(experiment, options, warnings),
        record_(Record::whole(plan_)),
        known_(known_rain(plan_)),
        variables_(plan_, record_, known_),
        calibration_(plan_, record_, variables_),
        stored_(stored_calibration(plan_, warnings)) {
    check_candidates(warnings);
    warn_of_missing_tails(warnings);
    if (plan_.interpolates()) warn_of_smoothing(warnings);
  }

  [[nodiscard]] std::vector<std::string> describe() const override {
    const Experiment& experiment = plan_.experiment;
    std::vector<std::string> lines{
        fmt::format("Learns from {} of {} ({}), {:.0f} mm a year.",
                    count_text(plan_.mean_mm.known_days(), "day"),
                    plan_.is_network() ? count_text(std::ssize(plan_.gauges), "gauge")
                                       : plan_.gauges.front().id,
                    span_text(plan_.observed.training), 365.25 * calibration_.observed().mean_mm),
        fmt::format("Makes {} of {} ({}) with the {} set-up{}.",
                    count_text(experiment.realizations, "member"),
                    count_text(plan_.period.count, "day"), span_text(plan_.period.span()),
                    plan_.options.paper ? "published" : "default",
                    plan_.options.trend ? ", following the record's trend" : "")};
    if (plan_.filled_values > 0) {
      lines.push_back(fmt::format("Fills {} of the training from the neighbouring gauges.",
                                  count_text(plan_.filled_values, "value")));
    }
    if (stored_) lines.emplace_back("Takes the calibration from the earlier store.");
    if (experiment.refits > 0) {
      lines.push_back(fmt::format("Deals the members over {} of the record's years.",
                                  count_text(experiment.refits, "resampling")));
    }
    describe_guides(lines);
    lines.push_back(tail_text());
    if (plan_.changes) lines.emplace_back("Changes each month's depths by the change factors.");
    if (plan_.is_elsewhere())
      lines.push_back("Interpolates the gauges to " + plan_.places.text() + ".");
    if (plan_.weather) std::ranges::copy(plan_.weather->describe(), std::back_inserter(lines));
    return lines;
  }

  [[nodiscard]] Cost estimate() const override {
    return estimate_cost(plan_, variables_, stored_ ? 0 : calibration_.trial_days(),
                         training_bytes_);
  }

  [[nodiscard]] Outline outline() const override { return outline_of(plan_, record_); }

  [[nodiscard]] std::optional<Stage> next(const History& history, Warnings&) const override {
    return stored_ ? std::nullopt : calibration_.next(history);
  }

  [[nodiscard]] Simulation simulation(const History& history, Warnings& warnings) const override {
    const Calibrated calibrated = stored_ ? *stored_ : calibration_.result(history);
    if (calibrated.fitted) warn_of_misfit(*calibrated.fitted, warnings);
    const auto simulator =
        std::make_shared<const Simulator>(plan_, known_, calibrated.tuning, warnings);
    return {layout_of(plan_, record_, calibration_.observed(), calibrated), simulator->items(),
            [simulator](int64_t item, Context& context, Sink& sink) {
              simulator->run(item, context, sink);
            },
            [simulator](int64_t item) { return simulator->member_of(item); }};
  }

 private:
  void describe_guides(std::vector<std::string>& lines) const {
    const auto days_in_period = [&](const Daily& series) {
      return series.known_days(plan_.first_simulated_day, plan_.period.count);
    };
    int64_t known = 0;
    for (const Daily& gauge : plan_.known_mm) known += days_in_period(gauge);
    if (!plan_.known_mm.empty()) {
      lines.push_back(
          plan_.is_network()
              ? fmt::format("Keeps {} as they are, and fills other gauges on those days from them.",
                            count_text(known, "known value"))
              : fmt::format("Keeps {} as they are.", count_text(known, "known day")));
    }
    for (const Covariate& covariate : plan_.covariates) {
      lines.push_back(fmt::format("Is guided by {} on {}.", covariate.name,
                                  count_text(days_in_period(covariate.series), "day")));
    }
  }

  [[nodiscard]] std::string tail_text() const {
    if (outline().traits.is_capped_by_record) return "Copies observed depths only.";
    const std::optional<ParetoTail>& tail = record_.tails.front();
    if (plan_.is_network() || !tail) return "Draws each gauge's heaviest days from a Pareto tail.";
    return fmt::format("Draws days above {:.1f} mm from a Pareto tail of shape {:.2f}.",
                       tail->threshold_mm(), tail->shape());
  }

  void check_candidates(Warnings& warnings) {
    const auto sampler = variables_.sampler(calibration_.result({}).tuning);
    training_bytes_ = sampler.memory_bytes();
    const int64_t known = plan_.mean_mm.known_days();
    if (2 * sampler.candidate_count() >= known) return;
    const std::string complaint = fmt::format(
        "has so many gaps that only {} of its {} can be copied, as a day needs values on half of "
        "the year around it",
        count_text(sampler.candidate_count()), count_text(known, "observed day"));
    if (sampler.candidate_count() < kLeastCandidates) {
      plan_.experiment.fail("inputs.rain", complaint + "; use a more complete record");
    }
    warnings.add("the record " + complaint);
  }

  void warn_of_missing_tails(Warnings& warnings) const {
    std::vector<std::string> without;
    for (size_t g = 0; plan_.options.pareto_tail && g < plan_.gauges.size(); ++g) {
      if (!record_.tails[g]) without.push_back(plan_.gauges[g].id);
    }
    if (without.empty()) return;
    warnings.add(fmt::format(
        "the record{} has too few heavy days to fit a Pareto tail, so no simulated day will exceed "
        "its wettest",
        plan_.is_network() ? " of " + list_text(without) : ""));
  }

  void warn_of_smoothing(Warnings& warnings) const {
    if (!plan_.is_network()) {
      warnings.add("with one gauge to learn from, every place gets that gauge's rain");
      return;
    }
    const Smoothing smoothing = Smoothing::of(plan_);
    warnings.add(fmt::format(
        "rain between the gauges is interpolated, which smooths its extremes: a gauge that is "
        "interpolated from the others changes by {:+.0f} % in its wettest day of a year and by "
        "{:+.0f} % in its number of wet days. Take design depths for a point from a gauge",
        100 * (smoothing.heavy_day_ratio - 1), 100 * (smoothing.wet_day_ratio - 1)));
  }

  void warn_of_misfit(const Calibration::Statistics& fitted, Warnings& warnings) const {
    const auto compare = [&](const char* what, double found, double target, double tolerance) {
      if (!(std::abs(found / target - 1) > tolerance)) return;
      warnings.add(fmt::format("after calibration, {} is still {:+.0f} % off the record's", what,
                               100 * (found / target - 1)));
    };
    const Calibration::Statistics& observed = calibration_.observed();
    compare("the mean", fitted.mean_mm, observed.mean_mm, kMeanTolerance);
    compare("the spread of annual totals", fitted.annual_variation, observed.annual_variation,
            kVariationTolerance);
  }

  Plan plan_;
  Record record_;
  AreaRain known_;
  Variables variables_;
  Calibration calibration_;
  std::optional<Calibrated> stored_;
  double training_bytes_ = 0;
};

std::unique_ptr<Method> create(const Experiment& experiment, OptionReader& reader,
                               Warnings& warnings) {
  const Options options = read_options(reader);
  if (!experiment.inputs.contains("covariates")) {
    reader.no_effect("variables.covariates", "without inputs.covariates");
  }
  if (!experiment.inputs.contains("weather") && !experiment.model) {
    reader.no_effect("latitude", "without inputs.weather");
  }
  reader.reject_unknown();
  return std::make_unique<DsSeries>(experiment, options, warnings);
}

}  // namespace

MethodEntry entry() {
  return {
      .name = "ds-series",
      .summary = "daily rainfall at a gauge or a network, by direct sampling (Oriani et al. 2014)",
      .inputs = {{"rain", InputKind::gauges, false, "gauge.csv",
                  "the daily record, a column a gauge; needed unless model is given"},
                 {"known", InputKind::gauges, false, "gauge.csv",
                  "days to keep as they are; the record itself, to fill its gaps"},
                 {"covariates", InputKind::series, false, "neighbour.csv",
                  "daily series that guide the simulation where they have values"},
                 weather_input(),
                 {"change_factors", InputKind::numbers, false, "factors.csv",
                  "month,scale,mean,variance,dry,temperature,pet: another climate"},
                 {"stations", InputKind::stations, false, "stations.csv",
                  "id, x, y and elevation of the gauges; needed for rain between them"},
                 {"targets", InputKind::stations, false, "targets.csv",
                  "places to interpolate to instead of the gauges"},
                 {"catchments", InputKind::catchments, false, "catchments.geojson",
                  "polygons; only their mean rain is stored"},
                 {"elevation", InputKind::elevation, false, "elevation.tif",
                  "terrain, for grid cells and for stations without an elevation"}},
      .keys = {{"training"},
               {"period"},
               {"grid"},
               {"crs"},
               {"exclude"},
               {"withhold"},
               {"refits"},
               {"model", "", "an earlier store, whose record and calibration are used again"}},
      .declare_options = read_options,
      .create = create,
      .usual_inputs = {"rain"}};
}

}  // namespace ombros::ds_series
