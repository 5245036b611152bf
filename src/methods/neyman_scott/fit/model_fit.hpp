#pragma once

#include "methods/method.hpp"
#include "methods/neyman_scott/fit/long_term.hpp"
#include "methods/neyman_scott/fit/month_fit.hpp"

namespace ombros::neyman_scott {

/// The fit of a whole model, in rounds of twelve independent items. The result does not depend on
/// the experiment's seed.
class ModelFit {
 public:
  /// `frame` is a model without parameters. A refit takes the number of types and the correlation
  /// of the persistence from `whole`, the fit to the whole record. Options and targets outlive the
  /// fit and its stages.
  ModelFit(Model frame, const Options& options, const Targets& targets,
           const Model* whole = nullptr);

  [[nodiscard]] bool is_done() const { return round_ == Round::done; }
  [[nodiscard]] Stage next_stage() const;
  /// The results of that stage.
  void take(std::span<const Bytes> items);
  /// All the rounds that are left, inside one item.
  void finish(Context& context);

  /// Once it is done: with the means met, any change of climate, and the other gauges interpolated.
  [[nodiscard]] Model model() const;

 private:
  enum class Round : int8_t {
    published,         ///< the paper's search
    published_joined,  ///< again, allowing for the rain that spills between months
    one_type,          ///< from the usual starts
    two_types,
    joined,   ///< with spill, persistence, and a pull towards the other months
    maxima,   ///< a simulation of the average gauge, for its annual maxima
    gauges,   ///< with the skewness that gives the record's maxima, and each gauge's departure
    changed,  ///< to the fitted statistics times the change factors
    done,
  };

  /// The targets of the round in hand, for each month's own storms.
  [[nodiscard]] Targets aim() const;
  [[nodiscard]] Bytes run_item(const Targets& aim, int month, Context& context) const;
  [[nodiscard]] Model average_gauge() const;
  [[nodiscard]] std::vector<double> centre_of(int month) const;
  void adopt(std::vector<MonthFit> months);
  void take_starts(std::span<const Bytes> items);
  void take_maxima(std::span<const Bytes> items);
  void update_persistence();
  [[nodiscard]] Round after_gauges() const;

  const Options& options_;
  const Targets& targets_;
  std::optional<int64_t> storm_types_;
  std::optional<double> given_correlation_;
  std::optional<TailTarget> tail_;

  Round round_;
  Model model_;
  std::vector<MonthFit> months_;
  Monthly skewness_factors_{};  ///< on the targets of daily skewness
};

}  // namespace ombros::neyman_scott
