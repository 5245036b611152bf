#include "methods/disaggregate/disaggregate.hpp"

#include <fmt/format.h>

#include <mutex>

#include "core/bytes.hpp"
#include "core/text.hpp"
#include "methods/disaggregate/cost.hpp"
#include "methods/disaggregate/member.hpp"
#include "methods/disaggregate/store_layout.hpp"
#include "methods/disaggregate/temperatures.hpp"
#include "methods/shared/earlier_link.hpp"

namespace ombros::disaggregate {
namespace {

class Disaggregate final : public Method {
 public:
  Disaggregate(const Experiment& experiment, const Options& options, Warnings& warnings)
      : experiment_(experiment),
        options_(options),
        plan_(make_plan(experiment, options, warnings)),
        outline_(outline_of(plan_)) {
    // A table is there already, so that `check` can tell.
    if (const auto* table = experiment.find<SeriesTable>("rain")) {
      warn_of_climate(plan_, *table, warnings);
    }
  }

  [[nodiscard]] std::vector<std::string> describe() const override {
    std::vector<std::string> lines{
        fmt::format("Makes {} at {} ({}) in steps of {}, and keeps every total of {}.",
                    count_text(experiment_.realizations, "member"),
                    count_text(std::ssize(plan_.gauges), "site"), span_text(plan_.time.span()),
                    duration_text(plan_.time.step), duration_text(plan_.coarse_time().step))};
    for (size_t r = 0; r < plan_.rungs.size(); ++r) {
      const SeriesTable& record = plan_.records[plan_.record_of_rung[r]];
      lines.push_back(fmt::format("Splits {} into {} after {} (steps of {}, {}).",
                                  duration_text(plan_.rungs[r].block),
                                  duration_text(plan_.rungs[r].part), list_text(record.names(), 3),
                                  duration_text(record.time.step), span_text(record.time.span())));
    }
    if (members_have_temperature(plan_)) lines.emplace_back("Lets temperature guide the bursts.");
    if (!plan_.steering_durations.empty()) {
      lines.push_back(fmt::format("Steers the bursts towards the design depths of {}.",
                                  count_text(std::ssize(plan_.steering_durations), "duration")));
    }
    return lines;
  }

  [[nodiscard]] Cost estimate() const override { return cost_of(plan_, experiment_.realizations); }

  [[nodiscard]] Outline outline() const override { return outline_; }

  [[nodiscard]] std::optional<Stage> next(const History& history, Warnings&) const override {
    if (!history.empty() || plan_.steering_durations.empty()) return std::nullopt;
    return Stage{"steering the bursts", 1, [this](int64_t, Context& context) {
                   return to_bytes(steer(experiment_, plan_, model(), context));
                 }};
  }

  [[nodiscard]] Simulation simulation(const History& history, Warnings& warnings) const override {
    const Steering steering = history.empty() ? Steering{std::vector<double>(plan_.rungs.size(), 1)}
                                              : from_bytes<Steering>(history.back().items.front());
    if (plan_.rain->is_from_stores) warn_of_climate(plan_, model().coarse_record, warnings);
    warn_of_unused_temperature(experiment_, plan_, model(), warnings);
    warn_of_misfits(plan_, steering, warnings);
    const int64_t pieces = ceil_div(plan_.period.count, coarse_steps_in_piece(plan_));
    return {layout_of(experiment_, plan_, model(), steering), experiment_.realizations * pieces,
            [this, pieces, powers = steering.powers](int64_t item, Context& context, Sink& sink) {
              context.poll();
              simulate(item / pieces, item % pieces, powers, sink);
            },
            [pieces](int64_t item) { return item / pieces; }};
  }

 private:
  /// Built when it is first needed, since the link before may not have run when the method is.
  [[nodiscard]] const Model& model() const {
    const std::scoped_lock lock(model_mutex_);
    if (!model_) model_ = build_model(experiment_, options_, plan_);
    return *model_;
  }

  void simulate(int64_t member, int64_t piece, std::span<const double> powers, Sink& sink) const {
    const int64_t realization = experiment_.first_realization + member;
    const int64_t length = coarse_steps_in_piece(plan_);
    const int64_t first = piece * length;
    const TimeAxis::Slice steps{plan_.period.first + first,
                                std::min(length, plan_.period.count - first)};
    sink.write_rain(
        first * (plan_.coarse_time().step / plan_.time.step), member,
        split_member(plan_, model(), *plan_.rain, experiment_.seed, realization, steps, powers));
    if (piece > 0) return;
    if (plan_.weather.columns.empty())
      hand_on_member(*plan_.rain, outline_, realization, member, sink);
    for (const Series& column : plan_.weather.columns) {
      sink.write_weather(*outline_.weather.find(column.name), 0, member, column.values);
    }
  }

  const Experiment& experiment_;
  Options options_;
  Plan plan_;
  Outline outline_;
  mutable std::mutex model_mutex_;
  mutable std::optional<Model> model_;
};

}  // namespace

MethodEntry entry() {
  return {"disaggregate",
          "coarse rain down to hours or minutes, after finer gauges, keeping every total",
          {{"rain", InputKind::coarse_rain, true, "daily.csv",
            "the totals to split: gauges, a model's series, catchment means, or a store"},
           {"fine", InputKind::gauge_records, true, "five-minutes.csv",
            "finer gauges, from here or elsewhere; the files of a list may differ in step"},
           {"stations", InputKind::stations, false, "stations.csv", "where the gauges stand"},
           {"weather", InputKind::weather, false, "weather.csv",
            "daily weather on the dates of both, so that warm days get heavier bursts"},
           {"idf", InputKind::design_depths, false, "idf.csv",
            "design depths (duration, years, depth_mm) that steer the bursts"}},
          {{"training", "", "the part of `fine` to learn from; all of it by default"},
           {"period", "{start: 1991-01-01, years: 10}",
            "the part of `rain` to split; all of it by default"},
           {"step", "", "the step of the output; that of `fine` by default"},
           {"crs"}},
          read_options,
          [](const Experiment& experiment, OptionReader& reader, Warnings& warnings) {
            const Options options = read_options(reader);
            if (!experiment.inputs.contains("idf"))
              reader.no_effect("follow_idf", "without inputs.idf");
            reader.reject_unknown();
            return std::make_unique<Disaggregate>(experiment, options, warnings);
          }};
}

}  // namespace ombros::disaggregate
