#include "methods/neyman_scott/simulate/simulator.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cassert>

namespace ombros::neyman_scott {
namespace {

constexpr int64_t kBlockValues = 1 << 17;  // stays in a core's own cache
constexpr int64_t kItemValues = 1 << 24;
constexpr Seconds kLongestItem = 9131 * kDay;  // 25 years
constexpr double kMostCellsPerStorm = 3e6;

}  // namespace

/// One item's work: it goes through the blocks of its time, keeping the cells that outlast each.
/// Cells are added in the order of their storms, so sums round alike however time is cut.
class Simulator::RainAccumulator {
 public:
  RainAccumulator(const Simulator& simulator, int64_t realization, int64_t first_step,
                  Context& context)
      : source_(simulator.source_),
        places_(simulator.places_),
        simulator_(simulator),
        context_(context),
        realization_(realization),
        place_count_(places_.stored_places()),
        origin_h_(hours(simulator.time_.start)),
        step_h_(hours(simulator.time_.step)),
        end_step_(first_step),
        drawn_until_(simulator.time_.start_of(first_step) -
                     static_cast<Seconds>(source_.reach_h() * kHour)),
        footprint_(places_.new_footprint()) {}

  /// The next so many steps, as (time, place).
  std::vector<float> next_block(int64_t steps) {
    assert(steps > 0 && end_step_ + steps <= simulator_.time_.count);
    first_step_ = end_step_;
    end_step_ += steps;
    begin_h_ = edge_h(first_step_);
    end_h_ = edge_h(end_step_);
    depths_mm_.assign(steps * place_count_ + kPadding, 0);
    std::erase_if(lasting_, [&](const RainCell& cell) { return !add_cell(cell); });
    while (const Storm* storm = next_storm()) add_storm(*storm);
    depths_mm_.resize(steps * place_count_);
    blank_unfitted_months();
    return std::move(depths_mm_);
  }

 private:
  [[nodiscard]] double edge_h(int64_t step) const {
    return origin_h_ + static_cast<double>(step) * step_h_;
  }

  /// Null once the storms that start before the block's end are used up.
  const Storm* next_storm() {
    while (next_storm_ == storms_.size()) {
      if (hours(drawn_until_) >= end_h_) return nullptr;
      context_.poll();
      storms_ = source_.storms_around(drawn_until_, realization_, drawn_until_);
      next_storm_ = 0;
    }
    return storms_[next_storm_].start_h < end_h_ ? &storms_[next_storm_++] : nullptr;
  }

  void add_storm(const Storm& storm) {
    if (storm.start_h + source_.reach_h() < begin_h_) return;
    source_.draw_cells(storm, realization_, draws_);
    if (!places_.is_one_site()) drop_missing_cells(storm.month);
    cells_.clear();
    for (const CellDraw& draw : draws_) {
      if (source_.exists(storm, draw.disc)) cells_.push_back(source_.timed(storm, draw));
    }
    for (const RainCell& cell : cells_) {
      if (add_cell(cell)) lasting_.push_back(cell);
    }
  }

  /// Drops the cells that wet nothing, without a branch that would be guessed wrongly half the
  /// time.
  void drop_missing_cells(int month) {
    context_.poll();
    size_t kept = 0;
    for (const CellDraw& draw : draws_) {
      const bool may_wet = places_.may_wet(draw.disc, month);
      draws_[kept] = draw;
      kept += may_wet ? 1 : 0;
    }
    draws_.resize(kept);
  }

  /// Adds a cell's rain to the block, and returns whether more of it falls later.
  bool add_cell(const RainCell& cell) {
    assert(cell.start_h <= cell.end_h);
    if (cell.start_h >= end_h_) return true;
    if (cell.end_h <= begin_h_) return false;
    if (places_.is_one_site()) {
      const float mm_h = places_.site_intensity_mm_h(cell);
      return for_each_step(cell, [mm_h](float wet_h, float* row_mm) { *row_mm += wet_h * mm_h; });
    }
    places_.find_footprint(cell, footprint_);
    return for_each_step(cell, [this](float wet_h, float* row_mm) {
      for (const Footprint::Stretch& part : footprint_.stretches) {
        add_scaled(wet_h, &footprint_.mm_h[part.first], part.count, row_mm + part.first);
      }
    });
  }

  /// Calls add(hours of rain, the step's depths); returns whether the cell outlasts the block.
  template <typename Add>
  bool for_each_step(const RainCell& cell, const Add& add) {
    const auto starting_step = static_cast<int64_t>((cell.start_h - origin_h_) / step_h_);
    for (int64_t step = std::max(first_step_, starting_step); step < end_step_; ++step) {
      const double until_h = edge_h(step + 1);
      const double wet_h = std::min(until_h, cell.end_h) - std::max(edge_h(step), cell.start_h);
      add(static_cast<float>(std::max(wet_h, 0.0)),
          &depths_mm_[(step - first_step_) * place_count_]);
      if (cell.end_h <= until_h) return false;
    }
    return true;
  }

  void blank_unfitted_months() {
    const TimeAxis& time = simulator_.time_;
    for (Seconds from = time.start_of(first_step_); from < time.start_of(end_step_);) {
      const Date date = date_of(from);
      const Seconds to =
          start_of({date.year, date.month, 1}) + days_in_month(date.year, date.month) * kDay;
      if (!simulator_.model_.months[date.month - 1].storms.is_known()) {
        const int64_t first = (from - time.start) / time.step - first_step_;
        const int64_t end = std::min(ceil_div(to - time.start, time.step), end_step_) - first_step_;
        std::fill_n(&depths_mm_[first * place_count_], (end - first) * place_count_, kMissing);
      }
      from = to;
    }
  }

  const StormSource& source_;
  const SimulatedPlaces& places_;
  const Simulator& simulator_;
  Context& context_;
  int64_t realization_;
  size_t place_count_;
  double origin_h_;
  double step_h_;

  int64_t first_step_ = 0;  ///< of the block in hand
  int64_t end_step_;
  double begin_h_ = 0;
  double end_h_ = 0;
  std::vector<float> depths_mm_;

  Seconds drawn_until_;
  std::vector<Storm> storms_;
  size_t next_storm_ = 0;
  std::vector<RainCell> lasting_;

  std::vector<CellDraw> draws_;
  std::vector<RainCell> cells_;
  Footprint footprint_;
};

Simulator::Simulator(Model model, const Experiment& experiment, const OutputPlaces& places,
                     TimeAxis time, Warnings& warnings)
    : model_(std::move(model)),
      time_(std::move(time)),
      members_(experiment.realizations),
      first_realization_(experiment.first_realization),
      region_(SimulatedPlaces::region_of(model_, places.simulated)),
      source_(model_, region_, experiment.seed),
      places_(model_, places, experiment.find<Field>("elevation"), source_, region_, warnings),
      steps_per_item_(steps_per_item(time_, static_cast<int64_t>(places_.stored_places()))) {
  for (int month = 0; month < kMonths && members_ > 0; ++month) {
    if (source_.cells_per_storm(month) <= kMostCellsPerStorm) continue;
    throw InputError(fmt::format(
        "{}: a storm would have {:.2g} cells over the {:.0f} by {:.0f} km that hold the gauges and "
        "the simulated places; check that all coordinates are metres in one projection, and that "
        "any given rho is per km2",
        experiment.file.origin, source_.cells_per_storm(month), region_.width_km,
        region_.height_km));
  }
}

int64_t Simulator::steps_per_item(const TimeAxis& time, int64_t stored_places) {
  return std::clamp<int64_t>(kItemValues / stored_places, 1, kLongestItem / time.step);
}

void Simulator::run(int64_t item, Context& context, Sink& sink) const {
  const int64_t member = member_of(item);
  const int64_t first_step = item % items_per_member() * steps_per_item_;
  const int64_t end_step = std::min(time_.count, first_step + steps_per_item_);
  const int64_t block_steps = ceil_div(kBlockValues, static_cast<int64_t>(places_.stored_places()));
  RainAccumulator accumulator(*this, first_realization_ + member, first_step, context);
  for (int64_t step = first_step; step < end_step; step += block_steps) {
    context.poll();
    sink.write_rain(step, member, accumulator.next_block(std::min(block_steps, end_step - step)));
  }
}

}  // namespace ombros::neyman_scott
