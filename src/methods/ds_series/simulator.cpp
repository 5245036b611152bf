#include "methods/ds_series/simulator.hpp"

#include <algorithm>
#include <cassert>

#include "methods/shared/refits.hpp"
#include "schema/sources.hpp"
#include "statistics/series.hpp"

namespace ombros::ds_series {
namespace {

using direct_sampling::SeriesSampler;
using direct_sampling::SeriesTarget;

constexpr int64_t kMostBlockDays = 1 << 16;
/// A seam reaches so far to each side of an edge, which gives the weather its lead as well.
constexpr int64_t kSeamReachDays = WeatherGenerator::kLeadDays;
constexpr int64_t kValuesInWrite = 1 << 18;

/// With `inputs.known`, members keep the observed weather from its first value to its last.
SeriesTable kept_weather(const Plan& plan, const Daily& known_mm) {
  const auto is_known = [](float mm) { return !std::isnan(mm); };
  const std::vector<float>& values = known_mm.values;
  const int64_t first = std::ranges::find_if(values, is_known) - values.begin();
  const int64_t end = values.rend() - std::find_if(values.rbegin(), values.rend(), is_known);
  if (first >= end) return {};
  const SeriesTable& record = plan.weather->record;
  const int64_t lead = known_mm.first_day + first - day_number(record.time.start);
  return record.on({record.time.start + lead * kDay, kDay, end - first});
}

}  // namespace

/// What one fit copies from, ready for the search.
struct Simulator::Fit {
  Fit(const Plan& plan, Record days, const AreaRain& known, const Tuning& tuning)
      : record(std::move(days)),
        variables(plan, record, known),
        sampler(variables.sampler(tuning)) {}

  Record record;
  Variables variables;
  SeriesSampler sampler;
};

/// Some days of one member whose sources are chosen. It turns them into rain.
class Simulator::Stretch {
 public:
  Stretch(const Simulator& simulator, std::shared_ptr<const Fit> fit, int64_t first_day,
          std::vector<int32_t> sources, Random random)
      : plan_(simulator.plan_),
        changes_(simulator.changes_),
        fit_(std::move(fit)),
        first_day_(first_day),
        sources_(std::move(sources)),
        random_(random) {}

  /// Takes up `inputs.known`, and fills it from the neighbours in this member's own way.
  void keep_known() {
    const Daily& all = plan_.known_mm.front();
    const int64_t first = std::clamp(first_day_, all.first_day, all.end_day());
    const int64_t end = std::clamp(first_day_ + std::ssize(sources_), first, all.end_day());
    for (const Daily& gauge : plan_.known_mm) {
      const auto values = std::span(gauge.values).subspan(first - all.first_day, end - first);
      known_mm_.push_back({first, {values.begin(), values.end()}});
    }
    if (plan_.neighbours) plan_.neighbours->fill(known_mm_, random_);
  }

  /// The day of the training that a day copies; kNoSource for none.
  [[nodiscard]] int32_t training_day(int64_t day) const {
    const int64_t t = day - first_day_;
    if (t < 0 || t >= std::ssize(sources_) || sources_[t] == SeriesSampler::kNoSource) {
      return SeriesSampler::kNoSource;
    }
    return fit_->record.training_days[sources_[t]];
  }

  /// Values of `source_day`, repeated for so many stations.
  [[nodiscard]] std::vector<int32_t> source_days(int64_t first, int64_t days,
                                                 int64_t stations) const {
    std::vector<int32_t> result(days * stations, kKnownSource);
    for (int64_t t = 0; t < days; ++t) {
      const auto is_known = [&](const Daily& gauge) { return !std::isnan(gauge.on(first + t)); };
      const int32_t source = training_day(first + t);
      if (source < 0 || std::ranges::any_of(known_mm_, is_known)) continue;
      std::fill_n(&result[t * stations], stations, source + plan_.training_offset);
    }
    return result;
  }

  /// As (day, place). Each call takes the days that follow the last one's.
  [[nodiscard]] std::vector<float> rain_mm(int64_t first, int64_t days,
                                           const std::optional<Interpolation>& interpolation) {
    std::vector<float> gauges_mm(plan_.gauges.size());
    const int64_t places = interpolation ? interpolation->places() : std::ssize(gauges_mm);
    std::vector<float> result(days * places);
    for (int64_t t = 0; t < days; ++t) {
      const std::span<float> row(&result[t * places], places);
      gather(first + t, interpolation ? gauges_mm : row);
      if (interpolation) interpolation->apply(month_of_day(first + t), gauges_mm, row);
    }
    return result;
  }

 private:
  // The gauges share one uniform number, so that a storm is rare at all of them alike.
  void gather(int64_t day, std::span<float> gauges_mm) {
    const int32_t source = training_day(day);
    const double uniform = random_.uniform();
    for (size_t g = 0; g < gauges_mm.size(); ++g) {
      const float mm = source < 0 ? kMissing : plan_.training_mm[g].values[source];
      const std::optional<ParetoTail>& tail = fit_->record.tails[g];
      gauges_mm[g] = tail && tail->covers(mm) ? tail->depth_mm(mm, uniform) : mm;
    }
    if (!changes_.empty()) change_climate(day, gauges_mm);
    for (size_t g = 0; g < known_mm_.size(); ++g) {
      if (!std::isnan(known_mm_[g].on(day))) gauges_mm[g] = known_mm_[g].on(day);
    }
  }

  void change_climate(int64_t day, std::span<float> gauges_mm) {
    const int month = month_of_day(day);
    const double uniform = random_.uniform();
    const std::array beside{training_day(day - 1), training_day(day + 1)};
    for (size_t g = 0; g < gauges_mm.size(); ++g) {
      const bool is_beside_rain = std::ranges::any_of(beside, [&](int32_t source) {
        return source >= 0 && reaches(plan_.training_mm[g].values[source], kWetDayMm);
      });
      gauges_mm[g] = changes_[g].apply(gauges_mm[g], month, is_beside_rain, uniform);
    }
  }

  const Plan& plan_;
  const std::vector<DepthChange>& changes_;
  std::shared_ptr<const Fit> fit_;
  int64_t first_day_;
  std::vector<int32_t> sources_;
  Random random_;
  std::vector<Daily> known_mm_;
};

Simulator::Simulator(const Plan& plan, const AreaRain& known, const Tuning& tuning,
                     Warnings& warnings)
    : plan_(plan),
      known_(known),
      tuning_(tuning),
      blocks_(blocks_in(plan.period.count)),
      trial_(gauge_trial_of(plan)) {
  if (plan.experiment.refits == 0) {
    whole_fit_ = std::make_shared<const Fit>(plan, Record::whole(plan), known, tuning);
  }
  if (plan.changes) {
    for (const Daily& gauge : plan.training_mm) {
      Warnings of_gauge;  // the first one's stand for the network
      changes_.emplace_back(gauge, *plan.changes, kWetDayMm,
                            changes_.empty() ? warnings : of_gauge);
    }
  }
  if (plan.interpolates()) interpolation_.emplace(plan, plan.places, warnings);
  if (trial_) trial_interpolation_.emplace(plan, OutputPlaces{trial_->gauges}, warnings);
  if (plan.weather && plan.experiment.realizations > 0) {
    weather_.emplace(plan.experiment, *plan.weather, plan.mean_mm,
                     kept_weather(plan, known.mean_mm));
  }
}

Simulator::~Simulator() = default;

// An even number, so that two threads share them evenly.
int64_t Simulator::blocks_in(int64_t days) {
  return days <= kMostBlockDays ? 1 : 2 * ceil_div(days, 2 * kMostBlockDays);
}

std::optional<GaugeTrial> Simulator::gauge_trial_of(const Plan& plan) {
  if (!plan.is_elsewhere() || plan.experiment.realizations == 0) return std::nullopt;
  return GaugeTrial::plan(plan.observed, kDay);
}

int64_t Simulator::items() const {
  return plan_.experiment.realizations * blocks_ + (trial_ ? GaugeTrial::kRecords : 0);
}

int64_t Simulator::member_of(int64_t item) const {
  return item < plan_.experiment.realizations * blocks_ ? item / blocks_ : -1;
}

void Simulator::run(int64_t item, Context& context, Sink& sink) const {
  if (member_of(item) >= 0) {
    write_block(member_of(item), item % blocks_, context, sink);
  } else {
    write_gauge_trial(item - plan_.experiment.realizations * blocks_, context, sink);
  }
}

// A refit is made again by each item that needs it, so that memory does not grow with their number.
std::shared_ptr<const Simulator::Fit> Simulator::fit_for(int64_t realization) const {
  if (whole_fit_) return whole_fit_;
  const int64_t fit = fit_of(realization, plan_.experiment.refits);
  return std::make_shared<const Fit>(plan_, Record::resampled(plan_, fit), known_, tuning_);
}

int64_t Simulator::block_start(int64_t block) const {
  return plan_.first_simulated_day + block * plan_.period.count / blocks_;
}

Simulator::Stretch Simulator::sample_block(int64_t realization, int64_t block,
                                           Context& context) const {
  const uint64_t seed = plan_.experiment.seed;
  std::shared_ptr<const Fit> fit = fit_for(realization);
  const auto sample = [&](SeriesTarget target, Random random) {
    return fit->variables.simulate(fit->sampler, std::move(target), true, random, context);
  };
  SeriesTarget target{block_start(block)};
  int64_t end_day = block_start(block + 1);
  std::array<std::vector<int32_t>, 2> seams;
  for (const int64_t side : {0, 1}) {
    const int64_t edge = block + side;
    if (edge == 0 || edge == blocks_) continue;
    const int64_t first_day = block_start(edge) - kSeamReachDays;
    seams[side] =
        sample({first_day, 2 * kSeamReachDays}, Random(seed, "ds-series seam", realization, edge));
    target.fixed.push_back({first_day, seams[side]});
    if (side == 0) target.first_day = first_day;
    if (side == 1) end_day += kSeamReachDays;
  }
  target.days = end_day - target.first_day;
  std::vector<int32_t> sources = sample(target, Random(seed, "ds-series", realization, block));
  return {*this, std::move(fit), target.first_day, std::move(sources),
          Random(seed, "ds-series depths", realization, block)};
}

void Simulator::write_block(int64_t member, int64_t block, Context& context, Sink& sink) const {
  const Experiment& experiment = plan_.experiment;
  const int64_t realization = experiment.first_realization + member;
  Stretch stretch = sample_block(realization, block, context);
  if (!plan_.known_mm.empty()) stretch.keep_known();

  const int64_t origin = plan_.first_simulated_day;
  const int64_t end_day = block_start(block + 1);
  const int64_t places = interpolation_ ? interpolation_->places() : std::ssize(plan_.gauges);
  const int64_t stride = ceil_div(kValuesInWrite, places);
  for (int64_t day = block_start(block); day < end_day; day += stride) {
    context.poll();
    const int64_t days = std::min(stride, end_day - day);
    sink.write_rain(day - origin, member, stretch.rain_mm(day, days, interpolation_));
    if (!plan_.is_elsewhere()) {
      sink.write_steps(kSourceDay, day - origin, member, stretch.source_days(day, days, places));
    }
  }
  if (block == 0 && experiment.refits > 0) {
    write_fit_index(member, fit_of(realization, experiment.refits), sink);
  }
  if (!weather_) return;
  // The weather follows the rain before any change, so that only its own factors move it.
  const auto mean_mm = [&](const TimeAxis::Slice& days) {
    std::vector<float> result(days.count);
    for (int64_t t = 0; t < days.count; ++t) {
      const int64_t day = origin + days.first + t;
      const int32_t source = stretch.training_day(day);
      result[t] = known_.mean_mm.on(day);
      if (std::isnan(result[t]) && source >= 0) result[t] = plan_.mean_mm.values[source];
    }
    return result;
  };
  weather_->write(member, {block_start(block) - origin, end_day - block_start(block)}, mean_mm,
                  sink);
}

void Simulator::write_gauge_trial(int64_t record, Context& context, Sink& sink) const {
  assert(trial_);
  const uint64_t seed = plan_.experiment.seed;
  const int64_t first_day = day_number(trial_->time.start);
  const int64_t days = trial_->time.count;
  std::shared_ptr<const Fit> fit = fit_for(record);
  std::vector<int32_t> sources = fit->variables.simulate(
      fit->sampler, {first_day, days}, false, Random(seed, "ds-series at gauges", record), context);
  Stretch stretch(*this, std::move(fit), first_day, std::move(sources),
                  Random(seed, "ds-series depths at gauges", record));
  sink.write({GaugeTrial::kVariable,
              {record, 0, 0},
              {1, days, std::ssize(trial_->gauges)},
              stretch.rain_mm(first_day, days, trial_interpolation_)});
}

}  // namespace ombros::ds_series
