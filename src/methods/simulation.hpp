#pragma once

#include <functional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "core/context.hpp"
#include "schema/layout.hpp"

namespace ombros {

/// A box of one variable, last dimension fastest.
struct Block {
  using Data = std::variant<std::vector<float>, std::vector<int8_t>, std::vector<int32_t>>;

  std::string variable;
  std::vector<int64_t> start;
  std::vector<int64_t> count;
  Data values;
};

/// Throws std::logic_error unless the block lies inside the shape and has a value for each place.
void check_block(const Block& block, const std::vector<Dimension>& shape);

/// Takes an item's output. The items together write every value of every variable exactly once,
/// NaN where nothing is simulated. A write waits while too many bytes are on their way to the
/// disk, so keep blocks between some kB and some MB. Thread-safe.
class Sink {
 public:
  explicit Sink(const Places& places);
  virtual ~Sink() = default;

  virtual void write(Block block) = 0;

  /// Whole steps of one member, in mm per step, as (time, place). Members count from 0 in every
  /// run; random streams are keyed by first_realization + member.
  void write_rain(int64_t first_step, int64_t member, std::vector<float> depths_mm) {
    write_steps(kPrecipitation, first_step, member, std::move(depths_mm));
  }
  /// The same for another variable with the dimensions of the rain.
  void write_steps(std::string variable, int64_t first_step, int64_t member, Block::Data values);
  /// Days of one member's weather, counted in Outline::weather.
  void write_weather(const WeatherColumn& column, int64_t first_day, int64_t member,
                     std::vector<float> values);

 private:
  std::vector<int64_t> place_shape_;
};

/// What a fitted method will write, as independent items. Neighbouring items are handed out
/// together. With `realizations: 0` there are none.
struct Simulation {
  Layout layout;
  int64_t items = 0;
  std::function<void(int64_t item, Context&, Sink&)> run;
  /// The one member that an item writes, so that a partial store knows its finished members.
  /// Without it, or for -1, the item counts towards all of them.
  std::function<int64_t(int64_t item)> member_of;
};

}  // namespace ombros
