#pragma once

#include <functional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "core/context.hpp"
#include "core/dataset.hpp"
#include "core/grid.hpp"
#include "core/tables.hpp"

namespace ombros {

/// Where rain is simulated.
using Places = std::variant<Stations, Grid>;

[[nodiscard]] int64_t place_count(const Places& places);

/// A variable that the items write beside the rain, piece by piece.
struct Variable {
  enum class Type { float32, int8, int32 };  // in the order of Block::Data

  std::string name;
  Type type = Type::float32;
  /// "time", "realization", "station", "y", "x", or a name from Layout::dimensions. "time" comes
  /// first if it is there at all.
  std::vector<std::string> dimensions;
  Attributes attributes;
};

[[nodiscard]] Values zeros(Variable::Type type, int64_t count);

/// The shape of a store, and all of it that is known once the fit is done.
struct Layout {
  TimeAxis time;
  Places places;
  std::vector<Variable> variables;    ///< beside `precipitation`, which is always there
  std::vector<Dimension> dimensions;  ///< further ones that `variables` use
  Group root;                         ///< small arrays and attributes beside the rain
  Groups groups;                      ///< "model", "observed", "posterior"

  /// `precipitation` and then `variables`.
  [[nodiscard]] std::vector<Variable> all_variables() const;
  [[nodiscard]] std::vector<Dimension> shape_of(const Variable& variable, int64_t members) const;
};

/// The size of a store with this many steps and values (all variables, in units of 4 bytes).
[[nodiscard]] double store_bytes(int64_t steps, double values);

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
    write_steps("precipitation", first_step, member, std::move(depths_mm));
  }
  /// The same for another variable with the dimensions of the rain.
  void write_steps(std::string variable, int64_t first_step, int64_t member, Block::Data values);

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
