#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/context.hpp"
#include "core/errors.hpp"
#include "core/options.hpp"
#include "methods/experiment.hpp"
#include "methods/simulation.hpp"

namespace ombros {

/// A small result in binary form; core/bytes.hpp makes and reads it.
using Bytes = std::string;

/// One step of a fit: independent items whose results reach every rank.
struct Stage {
  std::string name;  ///< for the progress line: "fitting months"
  int64_t items = 0;
  std::function<Bytes(int64_t item, Context&)> run;
  /// For a fit in rounds of one name: how many more are expected, so that the progress line can
  /// give one time for all.
  double rounds_after = 0;
};

struct StageResults {
  std::string name;
  std::vector<Bytes> items;
};
/// The finished stages, in order. It outlives the stages and the simulation made from it.
using History = std::vector<StageResults>;

/// What a run will need, to within a factor of two.
struct Cost {
  double shared_bytes = 0;  ///< memory on each rank, whatever its threads
  double item_bytes = 0;    ///< more memory for each item that is running
  double disk_bytes = 0;    ///< see store_bytes()
  double cpu_seconds = 0;   ///< of fit and simulation together, on one current core
  int64_t items = 1;        ///< that can run side by side
};

/// A method set up for one experiment. It is built on every rank and is const and thread-safe
/// from then on. `next` and `simulation` run on every rank and must agree, so heavy work belongs
/// in items. Items follow from the experiment alone, never from ranks, threads or memory.
class Method {
 public:
  virtual ~Method() = default;

  /// What was understood and what will be done, a sentence a line, for `ombros check`.
  [[nodiscard]] virtual std::vector<std::string> describe() const = 0;
  [[nodiscard]] virtual Cost estimate() const = 0;
  /// What the store will be. The simulation's layout starts as a copy of it.
  [[nodiscard]] virtual Outline outline() const = 0;
  /// The next stage of the fit, from all results so far; none once it is fitted.
  [[nodiscard]] virtual std::optional<Stage> next(const History&, Warnings&) const = 0;
  [[nodiscard]] virtual Simulation simulation(const History&, Warnings&) const = 0;
};

/// A top-level key that only some methods take.
struct KeySpec {
  /// training, period, step, grid, crs, exclude, withhold, refits, model or parameters
  std::string key;
  std::string example;  ///< one line of YAML for `ombros init`; empty for the usual one
  std::string help;     ///< empty for the usual one
};

/// A row of the table of methods.
struct MethodEntry {
  std::string name;
  std::string summary;  ///< one line
  std::vector<InputSpec> inputs;
  std::vector<KeySpec> keys;
  /// Reads every option and does nothing else.
  std::function<void(OptionReader&)> declare_options;
  /// Reads the options in the same way, calls `reject_unknown`, and checks the inputs against
  /// them. The experiment outlives the method.
  std::function<std::unique_ptr<Method>(const Experiment&, OptionReader&, Warnings&)> create;
  /// Inputs that are not required, but that `ombros init` should name all the same.
  std::vector<std::string> usual_inputs;
};

}  // namespace ombros
