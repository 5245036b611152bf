#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "core/dataset.hpp"
#include "core/grid.hpp"
#include "core/tables.hpp"
#include "schema/traits.hpp"
#include "schema/weather.hpp"

namespace ombros {

inline constexpr const char* kPrecipitation = "precipitation";
/// The fit, the observations as they were read, and the draws of a Bayesian fit.
inline constexpr const char* kModelGroup = "model";
inline constexpr const char* kObservedGroup = "observed";
inline constexpr const char* kPosteriorGroup = "posterior";

/// Where rain is simulated.
using Places = std::variant<Stations, Grid>;

[[nodiscard]] int64_t place_count(const Places& places);
/// `station`, or `y` and `x`.
[[nodiscard]] std::vector<Dimension> place_dimensions(const Places& places);

/// A variable that the items write, piece by piece.
struct Variable {
  enum class Type { float32, int8, int32 };  // in the order of Block::Data

  std::string name;
  Type type = Type::float32;
  /// "time", "realization", "station", "y", "x", or a name from Layout::dimensions. "time" comes
  /// first if it is there at all.
  std::vector<std::string> dimensions;
  Attributes attributes;
  std::string units;
  /// None for labels and counts, which have no value over a longer step.
  std::optional<Aggregation> rule;

  /// `attributes`, with CF's `units` and `cell_methods`.
  [[nodiscard]] Attributes all_attributes() const;
};

/// `fit_index(realization)`: with refits, the fit that made each member.
[[nodiscard]] Variable fit_index_variable();

/// The rule that `cell_methods` states.
[[nodiscard]] std::optional<Aggregation> rule_of(const Attributes& attributes);

[[nodiscard]] Values zeros(Variable::Type type, int64_t count);

/// What is known of an ensemble before its fit. It is all that the next link of a chain needs in
/// order to be checked.
struct Outline {
  TimeAxis time;
  Places places;
  Traits traits;
  WeatherLayout weather;
};

/// The shape of a store, and all of it that is known once the fit is done.
struct Layout : Outline {
  std::vector<Variable> variables;    ///< beside the rain and the weather
  std::vector<Dimension> dimensions;  ///< further ones that `variables` use
  Group root;                         ///< small arrays and attributes beside the rain
  Groups groups;

  /// `precipitation`, `variables`, and the weather's columns under their paths.
  [[nodiscard]] std::vector<Variable> all_variables() const;
  [[nodiscard]] std::vector<Dimension> shape_of(const Variable& variable, int64_t members) const;
};

/// The size of a store with this many steps and values (all variables, in units of 4 bytes).
[[nodiscard]] double store_bytes(int64_t steps, double values);

}  // namespace ombros
