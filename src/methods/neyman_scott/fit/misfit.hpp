#pragma once

// The objective of one month's fit, the paper's eq. 2: the sum of the squares of
// weight / scale * (model - target). Each gauge's intensity is set to give its mean exactly.

#include <span>

#include "methods/neyman_scott/fit/targets.hpp"
#include "methods/neyman_scott/theory/theory.hpp"

namespace ombros::neyman_scott {

class Misfit {
 public:
  struct Term {
    double target = 0;
    double weight = 0;  ///< over the scale; 0 where there is no target
    [[nodiscard]] double residual(double value) const { return weight * (value - target); }
    [[nodiscard]] double cost(double value) const {
      return weight * weight * (value - target) * (value - target);
    }
  };
  struct SiteTerms {
    size_t gauge = 0;
    double mean_mm_h = 0;
    double reliability = 1;     ///< below 1 for a record shorter than the longest
    std::vector<Term> terms;    ///< by statistic
    std::vector<size_t> pairs;  ///< those that it is part of
  };
  struct Pair {
    size_t statistic = 0;
    size_t a = 0;
    size_t b = 0;
    double distance_km = 0;
    Term term;
  };

  /// Over the gauges that are used in this month and have rain in it: the "sites" below.
  Misfit(const Targets& targets, std::span<const GroundPoint> gauges, int month, bool is_paper);

  /// One average site, and its correlations in classes of distance: cheap for a global search.
  [[nodiscard]] Misfit pooled() const;
  /// For a pooled misfit: with targets that lower the residuals of its terms, and then of its
  /// pairs, by these amounts.
  [[nodiscard]] Misfit with_residuals_less(std::span<const double> amounts) const;
  /// With every site's dry shares at the middle of their range, for the paper's first step.
  [[nodiscard]] Misfit with_middle_dry_shares() const;
  [[nodiscard]] Misfit with_dry_weights_times(double factor) const;

  [[nodiscard]] size_t sites() const { return sites_.size(); }
  [[nodiscard]] size_t gauge_of(size_t site) const { return sites_[site].gauge; }
  [[nodiscard]] bool has_pairs() const { return !pairs_.empty(); }

  [[nodiscard]] const std::vector<RainStatistic>& statistics() const { return statistics_; }
  [[nodiscard]] const SiteTerms& site(size_t index) const { return sites_[index]; }
  [[nodiscard]] const std::vector<Pair>& pairs() const { return pairs_; }

  /// A site's value of a statistic over that of one with the same storms and this mean.
  [[nodiscard]] double size_of(size_t site, size_t statistic, double mean_mm_h) const {
    const double ratio = sites_[site].mean_mm_h / mean_mm_h;
    return statistics_[statistic].kind == StatisticKind::variance ? ratio * ratio : 1;
  }

  /// The rest is for the paper's model. This is what its functions need to know of the storms.
  struct Predictions {
    Storms storms;
    std::vector<Theory> theories;  ///< by statistic
  };
  [[nodiscard]] Predictions predict(const Storms& storms) const;

  /// `cells` has a value for each site.
  [[nodiscard]] double total(const Predictions& predictions, std::span<const Cells> cells) const;
  /// The part that depends on one site. For activation by centre, its correlations are those of a
  /// uniform density at its own value, as in the paper's third step.
  [[nodiscard]] double of_site(const Predictions& predictions, std::span<const Cells> cells,
                               size_t site, Activation activation) const;

 private:
  void add_site_terms(const Targets& targets, size_t row, int month, bool is_paper);
  void add_pairs(const Targets& targets, size_t row, int month, std::span<const GroundPoint> gauges,
                 bool is_paper);
  [[nodiscard]] double own_terms(const Predictions& predictions, size_t site,
                                 const Cells& cells) const;

  bool is_paper_;
  std::vector<RainStatistic> statistics_;
  std::vector<SiteTerms> sites_;
  std::vector<Pair> pairs_;
};

/// The site with these cells whose rain has this mean.
[[nodiscard]] Site site_with_mean(const Storms& storms, const Cells& cells, double mean_mm_h);

}  // namespace ombros::neyman_scott
