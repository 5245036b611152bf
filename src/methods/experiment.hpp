#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "core/catchment.hpp"
#include "core/dataset.hpp"
#include "core/grid.hpp"
#include "core/setting.hpp"
#include "core/tables.hpp"
#include "schema/traits.hpp"

namespace ombros {

class GridStack;
class InputEnsemble;

/// What an input holds, and so how it is read.
enum class InputKind {
  gauges,           ///< SeriesTable of rain in mm per step, never negative
  series,           ///< SeriesTable of any quantities, as they are written
  stations,         ///< Stations
  station_totals,   ///< Stations with `rain_mm`
  numbers,          ///< NumberTable
  rain_grids,       ///< GridStack
  gauges_or_grids,  ///< SeriesTable or GridStack, as the file is
  elevation,        ///< Field; on the grid of the first `rain_grids` input, if there is one
  catchments,       ///< Catchments
  weather,          ///< daily SeriesTable; known columns have the names and units of schema/weather
  gauge_records,    ///< GaugeRecords
  coarse_rain,      ///< InputEnsemble: gauges, grids in any projection, or stores
  design_depths,    ///< NumberTable with `duration` in seconds, `years` and `depth_mm`
  motion,           ///< SeriesTable with `u` and `v` in m/s
};

/// An input as a method declares it.
struct InputSpec {
  std::string key;
  InputKind kind = InputKind::gauges;
  bool required = false;
  std::string example;  ///< a file name for `ombros init`
  std::string help;
  std::string keyword;  ///< a word that may stand in place of a file, such as "record"
};

/// An input that was given as its keyword.
struct Keyword {
  void serialize(auto& /*archive*/) {}
};

/// Gauge tables that may differ in their step, the finest first.
using GaugeRecords = std::vector<SeriesTable>;

/// One input, read.
struct Input {
  std::string label;  ///< the file as the user wrote it, for messages
  /// Nothing here means that `stack` or `ensemble` has the data.
  std::variant<std::monostate, Keyword, SeriesTable, Stations, NumberTable, Field, Catchments,
               GaugeRecords>
      data;
  std::shared_ptr<GridStack> stack;         ///< each rank opens its own
  std::shared_ptr<InputEnsemble> ensemble;  ///< likewise
  void serialize(auto& archive) { archive(label, data); }
};

/// `training` or `period` as written. Either end may be left to the method.
struct Window {
  std::optional<Seconds> start;
  std::optional<Seconds> end;  ///< the first instant that is not in it
  std::optional<int64_t> years;

  [[nodiscard]] bool is_given() const { return start || end || years; }
  /// The span, with what is not given taken from `fallback`.
  [[nodiscard]] Span resolve(const Span& fallback) const;
  void serialize(auto& archive) { archive(start, end, years); }
};

/// An experiment with its inputs read, as plain values: all that a method sees.
struct Experiment {
  uint64_t seed = 1;
  int64_t realizations = 10;  ///< 0 only fits
  int64_t first_realization = 0;
  int64_t refits = 0;  ///< fits to resampled records, over which the members are dealt
  Window training;
  Window period;
  std::optional<Seconds> step;
  std::optional<Grid> grid;  ///< also from `grid: {like: FILE}`
  Crs crs;                   ///< of every x and y here
  /// Gauges to simulate at but not to learn from; each is in a gauge table. Those in `exclude`
  /// are gone from all tables already.
  std::vector<std::string> withhold;
  std::optional<Groups> model;  ///< the groups of the store named by `model:`
  Traits model_traits;          ///< of that store
  std::map<std::string, Input> inputs;
  Setting file;  ///< the whole experiment as written: `parameters`, and the lines of all keys

  /// An input's data, or null if it is not given or is of another type.
  template <typename T>
  [[nodiscard]] const T* find(const std::string& key) const {
    const auto found = inputs.find(key);
    return found == inputs.end() ? nullptr : std::get_if<T>(&found->second.data);
  }
  [[nodiscard]] std::shared_ptr<const GridStack> find_stack(const std::string& key) const;
  /// An input of the kind `coarse_rain`, whether it is gauges, grids or stores; null if not given.
  [[nodiscard]] std::shared_ptr<const InputEnsemble> find_ensemble(const std::string& key) const;
  /// Whether x and y are longitude and latitude, as they are with any grid in degrees.
  [[nodiscard]] bool is_in_degrees() const;
  [[nodiscard]] bool is_withheld(std::string_view id) const;

  /// Throws the InputError "run.yaml:7: KEY " + complaint, for a key such as "inputs.rain".
  [[noreturn]] void fail(const std::string& key, std::string_view complaint) const;

  /// `training` cut to a record; an error if none of the record's steps lies in it.
  [[nodiscard]] Span training_span(const TimeAxis& record) const;
  /// `period`, by default `training`, in steps; an error unless it is a whole number of them.
  [[nodiscard]] TimeAxis period_axis(const Span& training_span, Seconds step_length) const;

  void serialize(auto& archive) {
    archive(seed, realizations, first_realization, refits, training, period, step, grid, crs,
            withhold, model, model_traits, inputs, file);
  }
};

}  // namespace ombros
