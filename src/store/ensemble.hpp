#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/errors.hpp"
#include "store/store_reader.hpp"

namespace ombros {

/// The stores of one experiment, as a job array leaves them, read as one ensemble. Members are
/// indexed from 0 by rising realization. At most two stores are open at a time, so read member by
/// member. For one thread at a time.
class Ensemble {
 public:
  /// Stores of different experiments or inputs, and a member that comes twice, are InputErrors.
  /// So is a partial store, unless `use_finished` (the flag --partial) asks for its finished
  /// members. Stores that hold only a fit give an ensemble without members.
  Ensemble(const std::vector<std::string>& names, bool use_finished);

  /// The first store, for what all have in common: provenance, `model`, `observed`, `posterior`.
  [[nodiscard]] const StoreReader& front() const { return front_; }
  [[nodiscard]] const TimeAxis& time() const { return front_.time(); }
  [[nodiscard]] const Places& places() const { return front_.places(); }
  [[nodiscard]] const Traits& traits() const { return front_.traits(); }
  [[nodiscard]] const WeatherLayout& weather() const { return front_.outline().weather; }
  [[nodiscard]] const std::vector<std::filesystem::path>& files() const { return files_; }
  /// What the runs warned of, each text once.
  [[nodiscard]] const std::vector<std::string>& run_warnings() const { return of_runs_.texts(); }
  /// What joining the stores brought up: members left out, builds that differ.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_.texts(); }

  [[nodiscard]] int64_t size() const { return std::ssize(members_); }
  /// The number of a member, counted over the whole experiment.
  [[nodiscard]] int32_t realization(int64_t member) const { return members_[member].realization; }

  /// Steps of one member as (time, place), of the rain or of a variable with its dimensions;
  /// or days of its weather, for WeatherColumn::variable().
  [[nodiscard]] std::vector<float> read_steps(int64_t first_step, int64_t steps, int64_t member,
                                              const std::string& variable = kPrecipitation) const;

  /// How many steps of this many places make a piece of about 1 MB; at least one.
  [[nodiscard]] static int64_t steps_in_piece(int64_t places);

  /// Hands the rain of one member to `visit` in order, in pieces of whole steps and about 1 MB.
  using Visitor = std::function<void(int64_t first_step, std::span<const float> depths_mm)>;
  void stream(int64_t member, const TimeAxis::Slice& steps, const Visitor& visit) const;

  /// Where a member lies, for variables of other shapes. Valid until another member is read.
  struct Location {
    const StoreReader& store;
    int64_t index;  ///< along that store's dimension `realization`
  };
  [[nodiscard]] Location locate(int64_t member) const;

 private:
  struct Member {
    int32_t realization = 0;
    size_t file = 0;
    int64_t index = 0;
  };

  void add(const StoreReader& store, bool use_finished);
  void demand_same_experiment(const StoreReader& store);
  void sort_members();

  StoreReader front_;
  mutable std::optional<StoreReader> other_;
  std::vector<std::filesystem::path> files_;
  std::vector<Member> members_;
  Warnings of_runs_;
  Warnings warnings_;
};

}  // namespace ombros
