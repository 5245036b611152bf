#pragma once

#include <array>
#include <limits>
#include <vector>

#include "methods/phase_annealing/anneal/objective.hpp"

namespace ombros::phase_annealing {

/// The directional asymmetry (Yan et al. 2020, eq. 7): with a = Phi(Z), A(h) is the mean of
/// (a(x + h) - a(x))^3 over the known pairs. As A(-h) = -A(h), half of the lags are enough.
class Asymmetry {
 public:
  struct Lag {
    int64_t columns = 0;
    int64_t rows = 0;
    double pairs = 0;
  };

  /// For lags of up to `reach` cells along each axis.
  Asymmetry(const FieldModel& model, int64_t reach);

  /// Those with enough pairs to mean something.
  [[nodiscard]] const std::vector<Lag>& lags() const { return lags_; }

  void set_field(const Plane& scores, Context& context);
  /// A at one lag, by its definition.
  [[nodiscard]] double at(const Lag& lag) const;
  /// A at all lags, by four transforms.
  [[nodiscard]] std::vector<double> at_all_lags(Context& context);

 private:
  /// A sum over pairs, from the product of two transforms, at the lags of the window.
  [[nodiscard]] std::vector<double> correlate(Spectrum& product, Context* threads) const;
  [[nodiscard]] int64_t place_of(const Lag& lag) const;

  const FieldModel& model_;
  int64_t reach_x_;
  int64_t reach_y_;
  RealFft fft_;
  /// Rows are as long as the transform's, so that no lag joins the end of one to the next.
  Lanes mask_;
  std::array<Lanes, 3> powers_;  ///< a, a^2 and a^3, times the mask
  Spectrum mask_spectrum_;
  std::array<Spectrum, 3> spectra_;
  std::vector<Lag> lags_;
};

/// The second term of the objective (eq. 8 and 9): the weight times the largest difference from
/// the asymmetry of the reference, relative to the largest asymmetry of the reference.
class AsymmetryTerm {
 public:
  AsymmetryTerm(const FieldModel& model, const Plane& reference, int64_t reach, double weight,
                Context& context);

  /// The term for a field; or, if it is above `limit`, perhaps only some value that is too. Most
  /// trials fail at a lag that was the worst before, so those are looked at first.
  [[nodiscard]] double of(const Plane& field, Context& context,
                          double limit = std::numeric_limits<double>::infinity());

 private:
  Asymmetry asymmetry_;
  std::vector<double> reference_;
  double scale_;
  std::vector<size_t> suspects_;  ///< lags, the most recent first
};

}  // namespace ombros::phase_annealing
