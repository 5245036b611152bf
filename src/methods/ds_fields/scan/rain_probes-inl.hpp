// A pattern's rain in the form that the later sieves of scan.cpp compare.
// Highway compiles this file once for each instruction set, hence the unusual guard.

#if defined(OMBROS_RAIN_PROBES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef OMBROS_RAIN_PROBES_INL
#undef OMBROS_RAIN_PROBES_INL
#else
#define OMBROS_RAIN_PROBES_INL
#endif

#include <algorithm>

#include "methods/ds_fields/scan/sketches.hpp"
#include "methods/ds_fields/scan/tile_sums-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ombros::ds_fields::HWY_NAMESPACE {

class RainProbes {
 public:
  /// With `same_classes` the class bits stay in the differences, where a mismatch outweighs any
  /// amount. Otherwise mismatches are counted apart.
  void set(const Pattern& pattern, bool same_classes, const TiledImages& rain,
           const TileRanges& ranges) {
    constexpr Code kClassMask = kNoCode - kAmountMask;
    const int with_class = same_classes ? pattern.classes : 0;
    is_unmasked_ = with_class == pattern.amounts;
    amounts_.resize(std::max(pattern.amounts, with_class));
    for (int j = 0; j < std::ssize(amounts_); ++j) {
      const Code mask = (j < pattern.amounts ? kAmountMask : 0) + (j < with_class ? kClassMask : 0);
      amounts_[j] = probe(pattern.rain[j], mask, rain, ranges);
    }
    classes_.clear();
    for (int j = with_class; j < pattern.classes; ++j) {
      classes_.push_back(probe(pattern.rain[j], kClassMask, rain, ranges));
    }
  }

  [[nodiscard]] bool counts_mismatches() const { return !classes_.empty(); }
  /// Whether every neighbour's amount and class are both in the sums.
  [[nodiscard]] bool has_whole_codes() const { return is_unmasked_ && !counts_mismatches(); }
  [[nodiscard]] std::span<const Probe> amounts() const { return amounts_; }

  /// The summed differences, which `Difference` takes from tiles or from ranges.
  template <template <Term> typename Difference>
  void sum(const Code** starts, int count, int used_lanes, Code mismatch_limit, Sums* sums) const {
    if (is_unmasked_) {
      sum_all<Difference<Term::code>>(starts, count, used_lanes, amounts_, sums);
    } else {
      sum_all<Difference<Term::masked>>(starts, count, used_lanes, amounts_, sums);
    }
    if (!counts_mismatches()) return;
    sum_all<Difference<Term::mismatch>>(starts, count, used_lanes, classes_, sums,
                                        RuleOutBeyond{mismatch_limit});
  }

 private:
  static Probe probe(const Neighbour& near, Code mask, const TiledImages& rain,
                     const TileRanges& ranges) {
    const int shift = near.rows & 3;
    const int64_t lower = rain.word_lag(near.rows, near.columns) + shift;
    const uint64_t code = fourfold(near.code & mask);
    return {lower,
            shift == 0 ? lower : lower + rain.band_size() - kTileRows,
            ranges.entry(near.rows, near.columns) - ranges.entry(0, 0),
            ~uint64_t{0} >> (16 * shift),
            code,
            code ^ (fourfold(mask) & 0xFFFF0000FFFF0000),
            fourfold(mask),
            Sketches::of(near.code)};
  }

  std::vector<Probe> amounts_;
  std::vector<Probe> classes_;  ///< unless they ride along in `amounts_`
  bool is_unmasked_ = false;
};

}  // namespace ombros::ds_fields::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
