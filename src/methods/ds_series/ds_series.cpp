#include "methods/ds_series/ds_series.hpp"

#include <fmt/core.h>

#include "core/text.hpp"
#include "methods/ds_series/calibration.hpp"
#include "methods/shared/pareto_tail.hpp"
#include "schema/groups.hpp"
#include "schema/sources.hpp"

namespace ombros::ds_series {
namespace {

using direct_sampling::SeriesSampler;

/// Larger errors after the calibration are worth a warning.
constexpr double kMeanTolerance = 0.04;
constexpr double kVariationTolerance = 0.2;

class DsSeries final : public Method {
 public:
  DsSeries(const Experiment& experiment, const Options& options, Warnings& warnings)
      : experiment_(experiment),
        options_(options),
        plan_(make_plan(experiment, options, warnings)),
        variables_(plan_, options_),
        calibration_(plan_, options_, variables_, experiment.seed) {
    check_candidates(warnings);
    if (options.pareto_tail) tail_ = ParetoTail::fit(plan_.training_mm.values);
    if (options.pareto_tail && !tail_) {
      warnings.add(
          "the record has too few heavy days to fit a Pareto tail, so no simulated day "
          "will exceed its wettest");
    }
  }

  [[nodiscard]] std::vector<std::string> describe() const override {
    const Daily& rain = plan_.training_mm;
    std::vector<std::string> lines{
        fmt::format("Learns from {} of {} ({}), {:.0f} mm a year.",
                    count_text(rain.known_days(rain.first_day, rain.days()), "day"), plan_.gauge,
                    span_text(plan_.training_span), 365.25 * calibration_.observed().mean_mm),
        fmt::format("Makes {} of {} ({}) with the {} set-up{}.",
                    count_text(experiment_.realizations, "member"),
                    count_text(plan_.period.count, "day"), span_text(plan_.period.span()),
                    options_.paper ? "published" : "default",
                    options_.trend ? ", following the record's trend" : "")};
    if (const std::optional<Daily>& known = plan_.known_mm) {
      const int64_t days = known->known_days(plan_.first_simulated_day, plan_.period.count);
      lines.push_back(fmt::format("Keeps {} as they are.", count_text(days, "known day")));
    }
    for (const Covariate& covariate : plan_.covariates) {
      const int64_t days =
          covariate.series.known_days(plan_.first_simulated_day, plan_.period.count);
      lines.push_back(
          fmt::format("Is guided by {} on {}.", covariate.name, count_text(days, "day")));
    }
    lines.push_back(
        tail_ ? fmt::format("Draws days above {:.1f} mm from a Pareto tail of shape {:.2f}.",
                            tail_->threshold_mm(), tail_->shape())
              : "Copies observed depths only.");
    return lines;
  }

  [[nodiscard]] Cost estimate() const override {
    const auto steps = static_cast<double>(plan_.period.count);
    const double days = steps * static_cast<double>(experiment_.realizations);
    const double years = static_cast<double>(plan_.training_mm.days()) / kYearDays;
    const double day_s = 4e-7 + 8.5e-10 * years * variables_.terms();
    return {.shared_bytes = 2 * training_bytes_ + (plan_.known_mm ? 3 * steps : 0),
            .item_bytes = 4e6,
            .disk_bytes = store_bytes(plan_.period.count, 2 * days + 3 * kYearDays * years),
            .cpu_seconds = day_s * (days + static_cast<double>(calibration_.trial_days())),
            .items = experiment_.realizations};
  }

  [[nodiscard]] Outline outline() const override {
    return {plan_.period,
            Stations{{plan_.gauge}},
            {.follows_dates = options_.trend || plan_.known_mm || !plan_.covariates.empty(),
             .copies_record = true,
             .is_capped_by_record = !tail_,
             .record_years = plan_.training_span.years()}};
  }

  [[nodiscard]] std::optional<Stage> next(const History& history, Warnings&) const override {
    return calibration_.next(history);
  }

  [[nodiscard]] Simulation simulation(const History& history, Warnings& warnings) const override {
    const Tuning tuning = calibration_.tuning(history);
    Layout layout = base_layout();
    layout.groups["model"] = model_group(tuning, history);
    if (!history.empty()) warn_of_misfit(Calibration::simulated(history.back()), warnings);
    return {std::move(layout), experiment_.realizations,
            [this, sampler = variables_.sampler(tuning, true)](int64_t member, Context& context,
                                                               Sink& sink) {
              simulate(sampler, member, context, sink);
            },
            [](int64_t member) { return member; }};
  }

 private:
  void check_candidates(Warnings& warnings) {
    const SeriesSampler sampler = variables_.sampler(calibration_.tuning({}), true);
    training_bytes_ = sampler.memory_bytes();
    const Daily& rain = plan_.training_mm;
    const int64_t known = rain.known_days(rain.first_day, rain.days());
    if (2 * sampler.candidate_count() >= known) return;
    const std::string complaint = fmt::format(
        "has so many gaps that only {} of its {} can be copied, as a day needs values on half of "
        "the year around it{}",
        count_text(sampler.candidate_count()), count_text(known, "observed day"),
        options_.paper ? " and on both days beside it" : "");
    if (sampler.candidate_count() < 300) {
      experiment_.fail("inputs.rain", complaint + "; use a more complete record");
    }
    warnings.add("the record " + complaint);
  }

  void simulate(const SeriesSampler& sampler, int64_t member, Context& context, Sink& sink) const {
    const int64_t realization = experiment_.first_realization + member;
    Random tail_random(experiment_.seed, "ds-series tail", realization);
    const auto emit = [&](int64_t offset, std::span<const int32_t> sources) {
      std::vector<float> depths_mm(sources.size());
      std::vector<int32_t> source_days(sources.size(), kKnownSource);
      for (int64_t i = 0; i < std::ssize(sources); ++i) {
        depths_mm[i] = known_mm(offset + i);
        if (!std::isnan(depths_mm[i])) continue;
        const float copied_mm = plan_.training_mm.values[sources[i]];
        depths_mm[i] = tail_ && tail_->covers(copied_mm)
                           ? tail_->depth_mm(copied_mm, tail_random.uniform())
                           : copied_mm;
        source_days[i] = static_cast<int32_t>(plan_.training_offset + sources[i]);
      }
      sink.write_rain(offset, member, std::move(depths_mm));
      sink.write_steps(kSourceDay, offset, member, std::move(source_days));
    };
    sampler.simulate(variables_.target(true), Random(experiment_.seed, "ds-series", realization),
                     context, emit);
  }

  [[nodiscard]] float known_mm(int64_t step) const {
    return plan_.known_mm ? plan_.known_mm->on(plan_.first_simulated_day + step) : kMissing;
  }

  [[nodiscard]] Layout base_layout() const {
    Layout layout{outline()};
    layout.variables = {source_day_variable({"time", "realization", "station"})};
    if (plan_.known_mm) {
      std::vector<int8_t> is_known(plan_.period.count);
      for (int64_t t = 0; t < std::ssize(is_known); ++t)
        is_known[t] = std::isnan(known_mm(t)) ? 0 : 1;
      layout.root.add(kKnown, {{"time", plan_.period.count}}, std::move(is_known), "",
                      "1 where the value was given and not simulated");
    }
    add_gauges(layout.groups["observed"],
               {*experiment_.find<SeriesTable>("rain"), {}, {}, plan_.training_span});
    return layout;
  }

  [[nodiscard]] Group model_group(const Tuning& tuning, const History& history) const {
    Group group;
    const auto add = [&](const char* name, double value, const char* units, const char* meaning) {
      group.add(name, {}, std::vector{value}, units, meaning);
    };
    add("heavy_weight", tuning.heavy_weight, "1", "how much more readily heavy days are met");
    add("average_threshold", tuning.average_threshold, "1", "threshold of the moving average");
    if (!history.empty()) {
      const Calibration::Statistics& target = calibration_.observed();
      const Calibration::Statistics fitted = Calibration::simulated(history.back());
      add("target_mean", target.mean_mm, "mm", "mean daily rain of the record");
      add("fitted_mean", fitted.mean_mm, "mm", "the same in the last trial runs");
      add("target_annual_variation", target.annual_variation, "1", "sd / mean of annual totals");
      add("fitted_annual_variation", fitted.annual_variation, "1",
          "the same in the last trial runs");
    }
    if (tail_) {
      add("tail_threshold", tail_->threshold_mm(), "mm", "where the Pareto tail starts");
      add("tail_scale", tail_->scale_mm(), "mm", "scale of the Pareto tail");
      add("tail_shape", tail_->shape(), "1", "shape of the Pareto tail");
      add("tail_days", static_cast<double>(tail_->days()), "1", "observed days in the tail");
    }
    return group;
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

  const Experiment& experiment_;
  Options options_;
  Plan plan_;
  Variables variables_;
  Calibration calibration_;
  std::optional<ParetoTail> tail_;
  double training_bytes_ = 0;
};

}  // namespace

MethodEntry entry() {
  return {"ds-series",
          "daily rainfall at one gauge, by direct sampling of its record (Oriani et al. 2014)",
          {{"rain", InputKind::gauges, true, "gauge.csv", "the daily record of one gauge"},
           {"known", InputKind::gauges, false, "gauge.csv",
            "days to keep as they are; the record itself, to fill its gaps"},
           {"covariates", InputKind::series, false, "neighbour.csv",
            "daily series that guide the simulation where they have values"}},
          {{"training"}, {"period"}},
          read_options,
          [](const Experiment& experiment, OptionReader& reader, Warnings& warnings) {
            const Options options = read_options(reader);
            if (!experiment.inputs.contains("covariates")) {
              reader.no_effect("variables.covariates", "without inputs.covariates");
            }
            reader.reject_unknown();
            return std::make_unique<DsSeries>(experiment, options, warnings);
          }};
}

}  // namespace ombros::ds_series
