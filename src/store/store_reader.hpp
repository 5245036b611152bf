#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "schema/layout.hpp"
#include "store/format.hpp"

namespace ombros {

class StorePieces;

/// Smaller stores are verified whole wherever they are called complete; it takes about a second.
inline constexpr uintmax_t kQuicklyVerifiedBytes = uintmax_t{1} << 30U;

/// The store that a name stands for: the file itself, or NAME.partial if only that exists. Empty
/// if neither is a store.
[[nodiscard]] std::optional<std::filesystem::path> find_store(const std::filesystem::path& name);

/// Reads a store, complete or not, in pieces. What it hands out has passed the checksums, as far as
/// it is finished; damage is an InputError. For one thread at a time.
class StoreReader {
 public:
  /// Takes a name as find_store does; anything but a store of a known format is an InputError.
  explicit StoreReader(const std::filesystem::path& name);
  ~StoreReader();
  StoreReader(StoreReader&&) noexcept;
  StoreReader& operator=(StoreReader&&) noexcept;

  [[nodiscard]] const std::filesystem::path& file() const { return file_; }
  [[nodiscard]] const Attributes& attributes() const { return attributes_; }
  [[nodiscard]] Provenance provenance() const { return Provenance::from(attributes_); }
  [[nodiscard]] std::vector<std::string> warnings() const;
  [[nodiscard]] int64_t format() const;
  [[nodiscard]] const Outline& outline() const { return outline_; }
  [[nodiscard]] const TimeAxis& time() const { return outline_.time; }
  [[nodiscard]] const Places& places() const { return outline_.places; }
  [[nodiscard]] const Traits& traits() const { return outline_.traits; }
  [[nodiscard]] Crs crs() const;
  /// The number of each member, counted over the whole experiment.
  [[nodiscard]] const std::vector<int32_t>& realizations() const { return realizations_; }

  /// 1 for each work item that is done. What the others would write reads as 0, that is as dry.
  [[nodiscard]] std::vector<int8_t> done() const;
  /// All items are done, and the file no longer has its .partial name.
  [[nodiscard]] bool is_complete() const;
  /// The indices of the members whose items are all done.
  [[nodiscard]] std::vector<int64_t> finished_members() const;

  /// Steps of one member as (time, place), of the rain or of a variable with its dimensions;
  /// or days of its weather, for WeatherColumn::variable().
  [[nodiscard]] std::vector<float> read_steps(int64_t first_step, int64_t steps, int64_t member,
                                              const std::string& variable = kPrecipitation) const;
  /// The same for a variable of whole numbers, which a float may not hold exactly.
  [[nodiscard]] std::vector<int32_t> read_integer_steps(int64_t first_step, int64_t steps,
                                                        int64_t member,
                                                        const std::string& variable) const;

  /// Steps of a variable that has `time` first and no members, such as the radar of a merge.
  [[nodiscard]] std::vector<float> read_rows(const std::string& variable, int64_t first_step,
                                             int64_t steps) const;

  [[nodiscard]] bool has(const std::string& variable_or_group) const;
  /// A whole variable of the root; for small ones.
  [[nodiscard]] Array read(const std::string& variable) const;
  [[nodiscard]] Group group(const std::string& name) const;
  [[nodiscard]] Attributes group_attributes(const std::string& name) const;
  /// The groups that the method wrote whole: all but `weather` and `progress`.
  [[nodiscard]] Groups groups() const;

  /// Reads all that is finished and compares it with the checksums.
  void verify() const;
  /// The same for the arrays that are written whole: coordinates, the fit and the observations.
  void verify_arrays() const;

  /// The pieces that have checksums, for a run that mends its own store. None in format 1.
  [[nodiscard]] const StorePieces& pieces() const;
  [[nodiscard]] bool is_written_once(int64_t piece) const;
  [[nodiscard]] bool is_intact(int64_t piece) const;

 private:
  struct Handles;
  void verify_time() const;
  [[noreturn]] void refuse_damage(const std::string& where) const;
  void demand_intact(const std::string& variable, int64_t member,
                     const TimeAxis::Slice& steps) const;
  template <typename T>
  std::vector<T> read_steps_as(int64_t first_step, int64_t steps, std::optional<int64_t> member,
                               const std::string& variable) const;

  std::filesystem::path file_;
  std::unique_ptr<Handles> handles_;
  Attributes attributes_;
  Outline outline_;
  std::vector<int32_t> realizations_;
};

}  // namespace ombros
