#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/catchment.hpp"
#include "core/grid_stack.hpp"
#include "methods/simulation.hpp"

namespace ombros {

/// Rain that a method starts from: the members of earlier stores, or a plain file, which is an
/// ensemble of one member. It is read through a bounded cache. Thread-safe.
///
/// While a chain is checked, the link before has not run and only `outline()` exists. So a method
/// reads values and groups in its stages and its simulation, and not while it is built.
class InputEnsemble {
 public:
  /// Steps of one member as (time, place): of the rain, or days of a column of the weather.
  using Reader = std::function<std::vector<float>(const std::string& variable, int64_t member,
                                                  const TimeAxis::Slice& steps)>;
  static constexpr int64_t kCacheBytes = int64_t{32} << 20U;

  /// `realizations` are the members' numbers, rising.
  InputEnsemble(Outline outline, std::vector<int32_t> realizations, Reader reader);

  /// The table outlives the ensemble. Its stations have their names alone.
  [[nodiscard]] static std::shared_ptr<InputEnsemble> of(const SeriesTable& gauges);
  [[nodiscard]] static std::shared_ptr<InputEnsemble> of(std::shared_ptr<const GridStack> stack);

  /// A plain file's traits are those of rain that fell and is followed date by date.
  [[nodiscard]] const Outline& outline() const { return outline_; }
  [[nodiscard]] const std::vector<int32_t>& realizations() const { return realizations_; }
  /// One member serves every realization.
  [[nodiscard]] bool serves_all() const { return realizations_.size() == 1; }

  /// Steps of the member with this number, as (time, place), in mm; NaN in gaps.
  [[nodiscard]] std::vector<float> rain_mm(int64_t realization, const TimeAxis::Slice& steps) const;
  /// Days of a column of outline().weather.
  [[nodiscard]] std::vector<float> weather(int64_t realization, const WeatherColumn& column,
                                           const TimeAxis::Slice& days) const;
  /// Copies the weather of one realization to a member of the next store, whose weather is
  /// `outline().weather.touching(...)`. One item of each member calls it.
  void hand_on_weather(int64_t realization, const WeatherLayout& next, int64_t member,
                       Sink& sink) const;

  void route_reads(ReadCache::Route route) { cache_.route_reads(std::move(route)); }

  bool is_from_stores = false;
  /// The stores' `model` and `observed`.
  Groups groups;
  /// Moves points from the experiment's projection into that of a grid which has its own; empty if
  /// they are the same. Call it only while the method is built.
  std::function<void(std::span<Point>)> into_own_projection;

 private:
  /// How one variable is cut into the cache's pieces, which are numbered over all variables.
  struct Pieces {
    std::string variable;
    int64_t steps = 0;
    int64_t places = 1;
    int64_t steps_in_piece = 1;
    int64_t in_member = 0;
    int64_t first_number = 0;
  };
  [[nodiscard]] std::vector<float> read_piece(int64_t number) const;
  [[nodiscard]] std::vector<float> read(const std::string& variable, int64_t realization,
                                        const TimeAxis::Slice& steps) const;

  Outline outline_;
  std::vector<int32_t> realizations_;
  Reader reader_;
  std::vector<Pieces> pieces_;
  ReadCache cache_;
};

}  // namespace ombros
