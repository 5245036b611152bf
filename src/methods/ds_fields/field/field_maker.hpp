#pragma once

#include <atomic>
#include <mutex>
#include <optional>

#include "methods/ds_fields/archive.hpp"
#include "methods/ds_fields/field/field_sampler.hpp"
#include "methods/ds_fields/options.hpp"

namespace ombros::ds_fields {

/// Makes a day's field from the images chosen for it. One of them is drawn as the guide: it sets
/// the field's distribution and, by default, its first cells and the analogues that are pooled.
/// Thread-safe.
class FieldMaker {
 public:
  /// All arguments outlive this object.
  FieldMaker(const Archive& archive, const Terrain& terrain, const Options& options);

  struct Made {
    std::vector<float> rain_mm;
    int64_t guide = -1;  ///< a step of the archive; -1 where the known cells were the guide
  };
  /// `steps` are in random order. `known` is empty, or NaN in the cells to simulate.
  [[nodiscard]] Made make(const std::vector<int64_t>& steps, const std::vector<float>& known,
                          Random& random, Context& context) const;

 private:
  [[nodiscard]] Image image(int64_t step) const { return archive_.stack.field(step); }
  [[nodiscard]] int64_t guide_for(const std::vector<int64_t>& steps, std::span<const float> known,
                                  const std::vector<int>& known_cells, Random& random) const;
  [[nodiscard]] bool is_dry_day(const std::vector<int64_t>& steps, int64_t guide) const;
  [[nodiscard]] std::vector<Image> pooled(std::vector<int64_t> steps, const Summary& guide) const;
  [[nodiscard]] Target target(std::vector<int64_t> steps, int64_t guide, Random& random) const;
  [[nodiscard]] const Pool& whole_pool() const;

  const Archive& archive_;
  const Terrain& terrain_;
  const Options& options_;
  int guide_cells_;
  bool has_one_pool_;  ///< every field pools all training images
  mutable std::atomic<bool> is_pooled_ = false;
  mutable std::once_flag pooled_once_;
  mutable std::optional<Pool> whole_pool_;
};

}  // namespace ombros::ds_fields
