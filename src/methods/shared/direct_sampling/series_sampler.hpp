#pragma once

#include <array>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "core/context.hpp"
#include "core/random.hpp"
#include "methods/shared/direct_sampling/neighbourhood.hpp"

namespace ombros::direct_sampling {

struct SeriesVariable {
  std::vector<float> training;  ///< a value a day; NaN in a gap
  Neighbourhood neighbourhood;
  bool categorical = false;  ///< its values are whole numbers from 0 to 32,766, without order
  /// Where it is not given, it is copied from the chosen day. Otherwise it only guides where it
  /// is given, and a day that lacks it can still be chosen.
  bool copied = true;
};

/// A training record of consecutive days, and how to sample from it.
struct SeriesSetup {
  int64_t first_day = 0;                  ///< counted from 1970-01-01
  std::vector<SeriesVariable> variables;  ///< it is faster with the selective ones first
  std::array<Neighbourhood, 2> season;    ///< of tr1 and tr2, which the sampler adds by itself
  double scan_fraction = 0.5;
  /// How readily each day is met by the scan, from 1/2 to 16, or 0 for never. Empty for all 1.
  std::vector<float> weights;
  /// So many consecutive days are copied at once (bunch-pasting, Rezaee et al. 2013). Their weights
  /// above 1 add up, and patterns are taken round the patch.
  int patch_days = 1;
};

/// Known values of one variable; NaN where there is none. They may reach beyond the simulated days.
struct GivenSeries {
  int64_t first_day = 0;
  std::span<const float> values;
};

/// Days whose sources an earlier simulation chose. They may reach beyond the simulated days.
struct FixedSources {
  int64_t first_day = 0;
  std::span<const int32_t> sources;
};

struct SeriesTarget {
  int64_t first_day = 0;
  int64_t days = 0;
  std::vector<GivenSeries> given;  ///< in the order of the variables; may be shorter
  std::vector<FixedSources> fixed;
  std::function<bool(int64_t day)> is_left_out;  ///< if it is set, such days get no source
};

class SeriesTraining;

/// Direct sampling of a multivariate daily series (Oriani et al. 2014). Days are visited in
/// random order. For each, a random share of the training days is scanned in random order, and
/// the first whose patterns all lie within their thresholds is copied, or else the one with the
/// smallest largest distance / threshold. Const and thread-safe.
///
/// A candidate whose pattern touches a gap or an end of the record is rejected. If that leaves
/// none, the farthest neighbours are dropped. Of two neighbours at one distance the earlier comes
/// first. Radii are cut so that a pattern fits the record in every season.
class SeriesSampler {
 public:
  /// A day on which every copied variable is given has no source.
  static constexpr int32_t kNoSource = -1;

  explicit SeriesSampler(const SeriesSetup& setup);

  /// How many training days can be copied. `simulate` needs one at least.
  [[nodiscard]] int64_t candidate_count() const;
  [[nodiscard]] double memory_bytes() const;

  /// The source of each day of the target, as an index into the training.
  [[nodiscard]] std::vector<int32_t> simulate(const SeriesTarget& target, Random random,
                                              Context& context) const;

 private:
  std::shared_ptr<const SeriesTraining> training_;
};

}  // namespace ombros::direct_sampling
