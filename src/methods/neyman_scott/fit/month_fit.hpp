#pragma once

// The default fit of one calendar month: least squares on the network's average gauge, and then on
// each gauge's departure from it. A weak prior decides what the statistics leave open.

#include "core/context.hpp"
#include "methods/neyman_scott/fit/site_residuals.hpp"
#include "methods/neyman_scott/simulate/storms.hpp"
#include "numerics/optimise.hpp"

namespace ombros::neyman_scott {

struct MonthFit {
  /// Of a gauge from the average: in ln shape, ln nu of each type, and the second's log odds.
  using Departure = std::array<double, 4>;

  /// The logarithms of the average gauge's parameters, by Parameter. Two types add the log odds of
  /// the second's share of the rain, and its own lambda to nu. Empty in a month without rain.
  std::vector<double> logs;
  std::vector<Departure> departures;  ///< by gauge
  std::vector<MonthModel> types;      ///< at the gauges; those that the fit used are nodes
  std::vector<MonthModel> average;    ///< the same at the average gauge alone

  double misfit = 0;           ///< the sum of the squared residuals there
  std::vector<double> errors;  ///< its residuals of the statistics that the record itself gives

  void serialize(auto& archive) { archive(logs, departures, types, average, misfit, errors); }
};

class MonthFitter {
 public:
  /// For the variant, gauges and persistence of `model`. All arguments outlive the fitter.
  MonthFitter(const Model& model, const Options& options, const Targets& targets, int month,
              Context& context);

  /// The number of usual starts, which is the same for one type and for two.
  static constexpr int kStarts = 2;
  /// With all gauges like the average one: one type, or two if the fit of one is given.
  [[nodiscard]] MonthFit from_usual_start(int start, const MonthFit* one_type = nullptr) const;
  /// Carries on from an earlier fit, drawn towards the logarithms in `centre`.
  [[nodiscard]] MonthFit from_earlier(const MonthFit& earlier, std::span<const double> centre,
                                      bool with_departures) const;

 private:
  [[nodiscard]] MonthFit without_rain(size_t types) const;
  [[nodiscard]] std::vector<TypeAtSite> parameters(std::span<const double> logs,
                                                   const MonthFit::Departure& departure,
                                                   double mean_mm_h) const;
  void fit_average(const Misfit& pooled, std::span<const double> centre,
                   std::span<const double> pulls, MonthFit& fit) const;
  [[nodiscard]] double relative_cost(std::span<const TypeAtSite> types) const;
  [[nodiscard]] Misfit pooled_with_departures(const MonthFit& fit) const;
  [[nodiscard]] std::vector<SiteResiduals::Partner> partners_of(size_t site,
                                                                const MonthFit& fit) const;
  void fit_departure(size_t site, const MonthFit::Departure& centre, MonthFit& fit) const;
  void fill_models(MonthFit& fit) const;

  const Model& model_;
  const Targets& targets_;
  int month_;
  Context& context_;
  Misfit misfit_;
  Misfit pooled_;
  Region network_;  ///< of the gauges, as far as it counts for the cost
  bool moves_ = false;
  Box box_;  ///< for two types
};

}  // namespace ombros::neyman_scott
