#include "methods/neyman_scott/simulate/rain_generator.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>

namespace ombros::neyman_scott {

/// Goes through the blocks of a stretch of time, keeping the cells that outlast each.
/// Cells are added in the order of their storms, so sums round alike however time is cut.
class RainGenerator::Accumulator {
 public:
  Accumulator(const RainGenerator& generator, int64_t realization, const TimeAxis& time,
              int64_t first_step, Context& context)
      : source_(generator.source_),
        places_(generator.places_),
        model_(generator.model_),
        time_(time),
        context_(context),
        realization_(realization),
        wetness_(model_.persistence, generator.seed_, realization),
        place_count_(places_.stored_places()),
        origin_h_(hours(time.start)),
        step_h_(hours(time.step)),
        end_step_(first_step),
        drawn_until_(time.start_of(first_step) - static_cast<Seconds>(source_.reach_h() * kHour)),
        footprint_(places_.new_footprint()) {}

  /// The next so many steps, as (time, place).
  std::vector<float> next_block(int64_t steps) {
    assert(steps > 0 && end_step_ + steps <= time_.count);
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
      storms_ = source_.storms_around(drawn_until_, realization_, wetness_, drawn_until_);
      next_storm_ = 0;
    }
    return storms_[next_storm_].start_h < end_h_ ? &storms_[next_storm_++] : nullptr;
  }

  void add_storm(const Storm& storm) {
    if (storm.start_h + source_.reach_h() < begin_h_) return;
    source_.draw_cells(storm, realization_, draws_);
    if (!places_.is_one_site()) drop_missing_cells(storm.layer);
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
  void drop_missing_cells(int layer) {
    context_.poll();
    size_t kept = 0;
    for (const CellDraw& draw : draws_) {
      const bool may_wet = places_.may_wet(draw.disc, layer);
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
    if (cell.moves) return add_moving_cell(cell);
    places_.find_footprint(cell, footprint_);
    return for_each_step(cell, [&](float wet_h, float* row_mm) {
      for (const Footprint::Stretch& part : footprint_.stretches) {
        add_scaled(wet_h * cell.gain, &footprint_.mm_h[part.first], part.count,
                   row_mm + part.first);
      }
    });
  }

  bool add_moving_cell(const RainCell& cell) {
    const auto starting_step = static_cast<int64_t>((cell.start_h - origin_h_) / step_h_);
    const int64_t first = std::max(first_step_, starting_step);
    int64_t end = first;
    edges_h_.assign(1, static_cast<float>(edge_h(first) - cell.start_h));
    while (end < end_step_ && edge_h(end) < cell.end_h) {
      edges_h_.push_back(static_cast<float>(edge_h(++end) - cell.start_h));
    }
    float* row_mm = &depths_mm_[(first - first_step_) * place_count_];
    places_.add_moving(cell, {edges_h_.data(), edges_h_.size() - 1, row_mm, place_count_},
                       footprint_);
    return cell.end_h > end_h_;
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
    for (Seconds from = time_.start_of(first_step_); from < time_.start_of(end_step_);) {
      const Date date = date_of(from);
      const Seconds to =
          start_of({date.year, date.month, 1}) + days_in_month(date.year, date.month) * kDay;
      if (!model_.is_known(date.month - 1)) {
        const int64_t first = (from - time_.start) / time_.step - first_step_;
        const int64_t end =
            std::min(ceil_div(to - time_.start, time_.step), end_step_) - first_step_;
        std::fill_n(&depths_mm_[first * place_count_], (end - first) * place_count_, kMissing);
      }
      from = to;
    }
  }

  const StormSource& source_;
  const SimulatedPlaces& places_;
  const Model& model_;
  const TimeAxis& time_;
  Context& context_;
  int64_t realization_;
  Wetness wetness_;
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
  std::vector<float> edges_h_;
};

RainGenerator::RainGenerator(const Model& model, const Region& region, uint64_t seed,
                             const OutputPlaces& places, const Field* elevation, Warnings& warnings)
    : model_(model),
      seed_(seed),
      source_(model, region, seed),
      places_(model, places, elevation, source_, region, warnings) {}

void RainGenerator::make(int64_t realization, const TimeAxis& time, const TimeAxis::Slice& steps,
                         Context& context, const TakeBlock& take) const {
  constexpr int64_t kBlockValues = 1 << 17;  // stays in a core's own cache
  const int64_t block_steps = ceil_div(kBlockValues, static_cast<int64_t>(places_.stored_places()));
  const int64_t end_step = steps.first + steps.count;
  Accumulator accumulator(*this, realization, time, steps.first, context);
  for (int64_t step = steps.first; step < end_step; step += block_steps) {
    context.poll();
    take(step, accumulator.next_block(std::min(block_steps, end_step - step)));
  }
}

std::vector<float> RainGenerator::mean_mm(int64_t realization, const TimeAxis& time,
                                          const TimeAxis::Slice& steps, Context& context) const {
  const auto places = static_cast<ptrdiff_t>(places_.stored_places());
  std::vector<float> means;
  means.reserve(steps.count);
  make(realization, time, steps, context, [&](int64_t, const std::vector<float>& depths_mm) {
    for (auto row = depths_mm.begin(); row != depths_mm.end(); row += places) {
      means.push_back(std::accumulate(row, row + places, 0.0F) / static_cast<float>(places));
    }
  });
  return means;
}

}  // namespace ombros::neyman_scott
