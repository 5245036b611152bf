#include "methods/downscale/generator.hpp"

#include <algorithm>
#include <cmath>

#include "methods/downscale/fit/pattern.hpp"
#include "methods/shared/earlier_link.hpp"

namespace ombros::downscale {
namespace {

/// Values that are gathered before they go to the sink.
constexpr int64_t kValuesInWrite = int64_t{1} << 18U;

}  // namespace

Generator::Generator(const Plan& plan, const Fitted& fitted, Warnings& warnings)
    : plan_(plan),
      outline_(plan.outline()),
      downscaler_(*plan.geometry, fitted.model,
                  plan.options.keeps_pattern
                      ? pattern_on(fitted.pattern, plan.geometry->blocks.grid)
                      : std::vector<float>{},
                  plan.experiment.seed),
      archive_motion_(fitted.model) {
  const Blocks& blocks = plan.geometry->blocks;
  if (plan.motion_source == MotionSource::rain) {
    likelihood_.emplace(blocks, plan.geometry->scales.coarse_step);
  }
  if (!plan.places.catchments.empty()) {
    area_means_.emplace(plan.places.catchments, plan.grid, domain(), warnings);
  }
  if (const auto* targets = std::get_if<Stations>(&plan.places.simulated)) {
    for (const Station& target : *targets) {
      const int64_t cell = *plan.grid.cell_at(target.x, target.y);
      target_cells_.push_back((cell / plan.grid.nx + plan.coarse_cells.first_row) * blocks.grid.nx +
                              cell % plan.grid.nx + plan.coarse_cells.first_column);
    }
  }
}

std::vector<float> Generator::rates_mm_h(int64_t realization, int64_t step) const {
  const std::vector<float> depths_mm = plan_.rain->rain_mm(realization, {step, 1});
  const auto hours = static_cast<float>(plan_.geometry->scales.coarse_step_h());
  std::vector<float> rates(plan_.coarse_cells.places.size());
  std::ranges::transform(plan_.coarse_cells.places, rates.begin(), [&](int64_t place) {
    return std::isfinite(depths_mm[place]) ? depths_mm[place] / hours : kMissing;
  });
  return rates;
}

CoarseRain Generator::read_piece(int64_t realization, int64_t first, int64_t end,
                                 TimeAxis::Slice& wanted) const {
  const TimeAxis& time = plan_.rain->outline().time;
  const auto follows_on = [&](int64_t step) {
    return step > 0 && step < time.count && time.end_of(step - 1) == time.start_of(step);
  };
  int64_t low = first;
  while (low > first - Downscaler::kHaloSteps && follows_on(low)) --low;
  int64_t high = first + 1;
  while (high < end + Downscaler::kHaloSteps && follows_on(high)) ++high;
  wanted = {first - low, std::min(high, end) - first};
  CoarseRain rain{time.start_of(low), plan_.geometry->blocks.count()};
  for (int64_t step = low; step < high; ++step) {
    const std::vector<float> rates = rates_mm_h(realization, step);
    rain.rates_mm_h.insert(rain.rates_mm_h.end(), rates.begin(), rates.end());
  }
  return rain;
}

MotionAt Generator::motion_of(int64_t realization) const {
  MotionAt own = [](Seconds) { return Velocity{}; };
  if (plan_.motion_source == MotionSource::archive) {
    own = [this, realization](Seconds instant) {
      return archive_motion_.at(plan_.experiment.seed, realization, instant);
    };
  } else if (plan_.motion_source == MotionSource::rain) {
    const TimeAxis& time = plan_.rain->outline().time;
    const auto read_step = [this, &time, realization](Seconds start) {
      const std::optional<int64_t> step = time.find(start);
      return step ? rates_mm_h(realization, *step) : std::vector<float>{};
    };
    own = [found = std::make_shared<CoarseMotion>(*likelihood_, read_step, time.start,
                                                  archive_motion_.usual())](Seconds instant) {
      return found->at(instant);
    };
  }
  const auto* table = plan_.experiment.find<SeriesTable>("motion");
  if (table == nullptr) return own;
  return [table, own](Seconds instant) {
    const std::optional<Velocity> given = given_motion(*table, instant);
    return given ? *given : own(instant);
  };
}

// A mask shows in any step, so some that are spread over the period are enough.
std::vector<float> Generator::domain() const {
  constexpr int64_t kProbes = 32;
  const Blocks& blocks = plan_.geometry->blocks;
  std::vector<float> known(blocks.count(), kMissing);
  for (int64_t probe = 0; probe < kProbes; ++probe) {
    const std::vector<float> rates =
        rates_mm_h(plan_.rain->realizations().front(),
                   plan_.coarse_steps.first + plan_.coarse_steps.count * probe / kProbes);
    std::ranges::transform(known, rates, known.begin(),
                           [](float a, float b) { return std::fmax(a, b); });
  }
  std::vector<float> widened(blocks.grid.cells());
  blocks.paint(known, kMissing, widened);
  std::vector<float> field;
  append_cut(widened, field);
  return field;
}

void Generator::append_cut(std::span<const float> field, std::vector<float>& values) const {
  const CoarseCells& cells = plan_.coarse_cells;
  for (int64_t row = 0; row < plan_.grid.ny; ++row) {
    const auto first =
        field.begin() + (cells.first_row + row) * cells.blocks.grid.nx + cells.first_column;
    values.insert(values.end(), first, first + plan_.grid.nx);
  }
}

void Generator::append_stored(std::span<const float> field, std::vector<float>& values) const {
  if (area_means_) {
    thread_local std::vector<float> cut;
    cut.clear();
    append_cut(field, cut);
    const std::vector<float> means = area_means_->of(cut);
    values.insert(values.end(), means.begin(), means.end());
  } else if (!target_cells_.empty()) {
    for (const int64_t cell : target_cells_) values.push_back(field[cell]);
  } else {
    append_cut(field, values);
  }
}

void Generator::write_span(int64_t member, int64_t span, Context& context, Sink& sink) const {
  const int64_t realization = plan_.experiment.first_realization + member;
  if (span == 0) hand_on_member(*plan_.rain, outline_, realization, member, sink);
  const int64_t factor = plan_.geometry->scales.factor();
  const int64_t cells = plan_.geometry->blocks.grid.cells();
  const int64_t places = place_count(outline_.places);
  const int64_t offset = span * plan_.span_steps();

  int64_t written = offset * factor;
  std::vector<float> values;
  const auto flush = [&] {
    const int64_t steps = std::ssize(values) / places;
    if (steps > 0) sink.write_rain(written, member, std::exchange(values, {}));
    written += steps;
  };
  std::vector<float> dry_step;
  const auto receive = [&](int64_t, std::span<const float> depths_mm) {
    const bool is_one_field = std::ssize(depths_mm) == cells;
    dry_step.clear();
    if (is_one_field) append_stored(depths_mm, dry_step);
    for (int64_t step = 0; step < factor; ++step) {
      if (values.empty()) values.reserve(std::min(kValuesInWrite, factor * places * 96) + places);
      if (is_one_field) {
        values.insert(values.end(), dry_step.begin(), dry_step.end());
      } else {
        append_stored(depths_mm.subspan(step * cells, cells), values);
      }
      if (std::ssize(values) >= kValuesInWrite) flush();
    }
  };

  const MotionAt motion = motion_of(realization);
  const auto [period_first, period_count] = plan_.coarse_steps;
  const int64_t end = period_first + std::min(period_count, offset + plan_.span_steps());
  TimeAxis::Slice wanted;
  for (int64_t first = period_first + offset; first < end; first += wanted.count) {
    const CoarseRain rain = read_piece(realization, first, end, wanted);
    downscaler_.run(rain, wanted, realization, motion, context, receive);
  }
  flush();
}

}  // namespace ombros::downscale
