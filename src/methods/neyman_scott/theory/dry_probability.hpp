#pragma once

#include <array>

#include "methods/neyman_scott/model.hpp"

namespace ombros::neyman_scott {

/// -ln E[exp(-s Y)] at the values of s from which a dry share follows (see DryProbability). These
/// add over independent types of storm, and grow in proportion to their rate.
struct DryExponents {
  static constexpr size_t kTerms = 6;  ///< values of s

  std::array<double, kTerms> one{};
  std::array<double, kTerms * kTerms> two{};  ///< for two windows in a row, with an s for each

  DryExponents& operator+=(const DryExponents& other);
  /// The probabilities, as means over the persistence's factor on the rate.
  [[nodiscard]] double of_one_window(const Persistence& persistence) const;
  /// That two windows in a row are each dry.
  [[nodiscard]] double of_two_windows(const Persistence& persistence) const;
};

/// The probability that the rain Y in a window stays below a threshold, for the model's own
/// intensities.
///
/// E[exp(-s Y)] is the probability that no cell is detected, if a cell of intensity X is detected
/// at the rate s X while it rains in the window. Storms and their cells are Poisson, so
///     E[exp(-s Y)] = exp(-lambda integral of 1 - exp(-nu c(t)) dt),
/// where c(t) is the chance of detecting one cell of a storm born at t. The distribution of Y is
/// very smooth near a gauge's threshold, so six real values of s invert the transform (Stehfest
/// 1970) to about 0.001. A threshold of 0 gives the exact probability of no rain at all.
class DryProbability {
 public:
  DryProbability(const Storms& storms, double window_h, double threshold_mm);

  /// DryExponents::two stays 0 unless it is asked for.
  [[nodiscard]] DryExponents exponents(const Site& site, bool with_two_windows) const;

 private:
  static constexpr int kTerms = DryExponents::kTerms;
  static constexpr int kIntensities = 24;  ///< nodes over X
  static constexpr int kBefore = 32;       ///< nodes over storms born before the window
  static constexpr int kInside = 12;       ///< and over those born in it

  /// By the time that is left of the window when a storm is born; the last entry is all of it.
  using ByTimeLeft = std::array<double, kInside + 1>;

  /// The chances of detecting a cell.
  struct Detection {
    double alive = 0;      ///< that is raining when the window opens
    ByTimeLeft waiting{};  ///< that has yet to start
  };
  /// What becomes of a cell of one intensity at one value of s.
  struct Fate {
    double caught;      ///< s X / (s X + eta): it would be detected before it ends, given time
    double survives;    ///< it rains through the whole window undetected
    ByTimeLeft unseen;  ///< it starts in the window and is raining undetected at its end
  };
  /// X is a power of an exponential variable E, and the trapezoid rule in ln E converges fast.
  [[nodiscard]] static constexpr double log_exponential(int node) { return 2.4 - 0.4 * node; }
  using Fates = std::array<std::array<Fate, kIntensities>, kTerms>;

  [[nodiscard]] static const std::array<double, kIntensities>& intensity_weights();
  /// For two windows, `first` and `second` being the terms of s in each.
  [[nodiscard]] Detection detection_in_either(const Fates& all,
                                              const std::array<Detection, kTerms>& alone, int first,
                                              int second) const;
  [[nodiscard]] Fates fates(const Site& site) const;
  [[nodiscard]] Detection detection(const std::array<Fate, kIntensities>& fates) const;
  /// The hours' worth of storms that are detected, among those born before and inside a window.
  [[nodiscard]] double detected_before_h(double nu, const Detection& detection) const;
  [[nodiscard]] double detected_inside_h(double nu, const Detection& detection) const;

  Storms storms_;
  double first_s_;  ///< the others are its multiples

  std::array<double, kIntensities> intensity_weight_ = intensity_weights();
  std::array<double, kBefore> before_weight_h_{};
  std::array<double, kBefore> before_alive_{};  ///< the chance that a cell rains at the opening
  std::array<double, kBefore> before_waiting_{};
  ByTimeLeft left_h_{};
  ByTimeLeft left_weight_h_{};
  ByTimeLeft left_waiting_{};  ///< exp(-beta left)
  ByTimeLeft left_living_{};   ///< exp(-eta left)
};

}  // namespace ombros::neyman_scott
