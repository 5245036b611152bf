#include "methods/neyman_scott/month_fit.hpp"

#include <algorithm>

#include "methods/neyman_scott/geometry.hpp"
#include "methods/neyman_scott/misfit.hpp"
#include "numerics/nonnegative_least_squares.hpp"
#include "numerics/optimise.hpp"

namespace ombros::neyman_scott {
namespace {

constexpr int kGlobalEvaluations = 1500;
/// Frontal and showery rain. The moments change little when beta and eta change places, and a
/// global search can settle in that mirror image, so these are polished too.
constexpr std::array<std::array<double, kParameters>, 2> kUsualStarts{
    {{0.007, 0.04, 1, 0.7, 15, 0.03}, {0.01, 0.1, 2, 0.8, 4, 0.08}}};
constexpr int kJointRounds = 3;
constexpr double kPaperDryEmphasis = 3;
/// The weight that pulls ln nu at each gauge to the network's mean. It keeps a gauge's sampling
/// noise out of the field between the gauges.
constexpr double kShrinkage = 0.3;

/// The state of one month's search, which runs in the logarithms of the parameters.
class Search {
 public:
  Search(const Settings& settings, const Misfit& misfit, Context& context)
      : context_(context), nu_bounds_(settings.bounds[kNu]), offsets_(misfit.sites()) {
    for (const Interval& bounds : settings.bounds) {
      box_.low.push_back(std::log(bounds.low));
      box_.high.push_back(std::log(bounds.high));
    }
    if (!misfit.has_pairs()) {
      box_.low[kGamma] = box_.high[kGamma] = (box_.low[kGamma] + box_.high[kGamma]) / 2;
    }
  }

  void start_from(const MonthModel& earlier, const Misfit& misfit) {
    const Storms& s = earlier.storms;
    shared_ = {s.lambda, s.beta, s.eta, s.shape, 1, std::isnan(s.gamma) ? 1 : s.gamma};
    for (double& value : shared_) value = std::log(value);
    std::vector<double> values;
    for (size_t site = 0; site < misfit.sites(); ++site) {
      values.push_back(earlier.sites[misfit.gauge_of(site)].nu);
    }
    set_nu(values);
  }

  /// For a misfit of one site.
  void search_everywhere(const Misfit& pooled, int month) {
    const Objective objective = [&](std::span<const double> shared) {
      context_.poll();
      const double nu = std::exp(shared[kNu]);
      return pooled.total(pooled.predict(storms_at(shared)), {&nu, 1});
    };
    const auto polished = [&](std::span<const double> start) {
      return search_locally(objective, box_, start, {400, 0.04, 5e-4});
    };
    Minimum best = polished(search_globally(objective, box_, kGlobalEvaluations, month + 1).at);
    for (std::array<double, kParameters> start : kUsualStarts) {
      for (double& value : start) value = std::log(value);
      Minimum other = polished(start);
      if (other.value < best.value) best = std::move(other);
    }
    shared_ = best.at;
  }

  /// The storms and a common factor on every nu.
  void polish_shared(const Misfit& misfit) {
    const Objective objective = [&](std::span<const double> shared) {
      context_.poll();
      return misfit.total(misfit.predict(storms_at(shared)), nu_at(shared));
    };
    shared_ = search_locally(objective, box_, shared_, {300, 0.02, 2e-4}).at;
  }

  /// Each site's nu in turn.
  void polish_sites(const Misfit& misfit, Activation activation, double shrinkage) {
    const Misfit::Predictions predictions = misfit.predict(storms());
    const Box box{{box_.low[kNu]}, {box_.high[kNu]}};
    std::vector<double> values = nu();
    for (size_t site = 0; site < values.size(); ++site) {
      context_.poll();
      const Objective objective = [&](std::span<const double> log_nu) {
        values[site] = std::exp(log_nu[0]);
        const double pull = shrinkage * (log_nu[0] - shared_[kNu]);
        return misfit.of_site(predictions, values, site, activation) + pull * pull;
      };
      const double start = std::log(values[site]);
      values[site] = std::exp(search_locally(objective, box, {&start, 1}, {60, 0.03, 1e-3}).at[0]);
    }
    set_nu(values);
  }

  [[nodiscard]] Storms storms() const { return storms_at(shared_); }
  [[nodiscard]] std::vector<double> nu() const { return nu_at(shared_); }
  [[nodiscard]] double typical_nu() const { return std::exp(shared_[kNu]); }

 private:
  [[nodiscard]] static Storms storms_at(std::span<const double> shared) {
    return {std::exp(shared[kLambda]), std::exp(shared[kBeta]), std::exp(shared[kEta]),
            std::exp(shared[kGamma]), std::exp(shared[kShape])};
  }
  [[nodiscard]] std::vector<double> nu_at(std::span<const double> shared) const {
    std::vector<double> values = offsets_;
    for (double& value : values) {
      value = std::clamp(std::exp(shared[kNu] + value), nu_bounds_.low, nu_bounds_.high);
    }
    return values;
  }
  void set_nu(const std::vector<double>& values) {
    shared_[kNu] = 0;
    for (const double nu : values)
      shared_[kNu] += std::log(nu) / static_cast<double>(values.size());
    for (size_t i = 0; i < values.size(); ++i) offsets_[i] = std::log(values[i]) - shared_[kNu];
  }

  Context& context_;
  Interval nu_bounds_;
  Box box_;
  std::vector<double> shared_;   ///< by Parameter; that of nu is the mean over the sites
  std::vector<double> offsets_;  ///< of each site's ln nu from it
};

void run_search(const Model& model, const Misfit& misfit, bool is_fresh, int month,
                Search& search) {
  const bool varies = model.variant == Variant::nsar && misfit.sites() > 1;
  if (varies && model.activation == Activation::centre) {
    // The paper's steps 1 to 3.
    const Misfit uniform = misfit.with_middle_dry_shares();
    search.search_everywhere(uniform.pooled(), month);
    search.polish_shared(uniform);
    search.polish_sites(misfit.with_dry_weights_times(kPaperDryEmphasis), Activation::centre, 0);
    return;
  }
  if (is_fresh) search.search_everywhere(misfit.pooled(), month);
  for (int round = is_fresh ? 0 : kJointRounds - 1; varies && round < kJointRounds; ++round) {
    search.polish_sites(misfit, Activation::local, kShrinkage);
    if (round + 1 < kJointRounds || !is_fresh) search.polish_shared(misfit);
  }
  if (!varies) search.polish_shared(misfit);
}

/// The paper's steps 4 and 5: the densities at the nodes that come closest to each gauge's nu.
void solve_centre_densities(std::span<const GroundPoint> gauges, MonthModel& fit) {
  const CentreDensity field(gauges, fit.sites);
  std::vector<Site*> nodes;
  std::vector<double> matrix;
  std::vector<double> wanted;
  for (size_t gauge = 0; gauge < gauges.size(); ++gauge) {
    if (!fit.sites[gauge].is_node) continue;
    nodes.push_back(&fit.sites[gauge]);
    wanted.push_back(fit.sites[gauge].nu);
    std::ranges::copy(field.influence_km2(gauges[gauge], fit.storms.gamma),
                      std::back_inserter(matrix));
  }
  const std::vector<double> rho = nonnegative_least_squares(matrix, wanted);
  for (size_t i = 0; i < nodes.size(); ++i) {
    double nu = 0;
    for (size_t n = 0; n < nodes.size(); ++n) nu += matrix[i * nodes.size() + n] * rho[n];
    *nodes[i] = {nu, nodes[i]->intensity_mm_h * nodes[i]->nu / nu, rho[i], true};
  }
}

}  // namespace

MonthModel fit_month(const Model& model, const Settings& settings, const Targets& targets,
                     int month, const MonthModel* earlier, Context& context) {
  const std::vector<GroundPoint> gauges = model.gauge_points();
  const Misfit misfit(targets, gauges, month, settings.is_paper);
  MonthModel fit{{}, std::vector<Site>(gauges.size())};
  if (misfit.sites() == 0) {
    for (size_t gauge = 0; gauge < gauges.size(); ++gauge) {
      if (targets.is_used(gauge, month)) fit.storms.lambda = 0;
    }
    return fit;
  }

  const bool is_centre = model.variant == Variant::nsar && model.activation == Activation::centre;
  const bool is_fresh = earlier == nullptr || is_centre;
  Search search(settings, misfit, context);
  if (!is_fresh) search.start_from(*earlier, misfit);
  run_search(model, misfit, is_fresh, month, search);

  fit.storms = search.storms();
  if (model.variant == Variant::nsrp) fit.storms.gamma = kUnknown;
  std::vector<double> nu(gauges.size(), search.typical_nu());
  const std::vector<double> fitted_nu = search.nu();
  for (size_t site = 0; site < misfit.sites(); ++site) nu[misfit.gauge_of(site)] = fitted_nu[site];
  for (size_t gauge = 0; gauge < gauges.size(); ++gauge) {
    if (!targets.is_used(gauge, month)) continue;
    const double mean_mm_h = targets.table[StatisticsTable::kMean][gauge][month] / hours(kDay);
    fit.sites[gauge] = site_with_mean(fit.storms, nu[gauge], mean_mm_h);
  }
  if (is_centre) solve_centre_densities(gauges, fit);
  return fit;
}

}  // namespace ombros::neyman_scott
