#include "methods/neyman_scott/fit/published_fit.hpp"

#include <algorithm>

#include "methods/neyman_scott/fit/misfit.hpp"
#include "methods/neyman_scott/theory/geometry.hpp"
#include "numerics/nonnegative_least_squares.hpp"
#include "numerics/optimise.hpp"

namespace ombros::neyman_scott {
namespace {

constexpr int kGlobalEvaluations = 1500;
/// Frontal and showery rain. The moments change little when beta and eta change places, and a
/// global search can settle in that mirror image, so these are polished too.
constexpr std::array<std::array<double, kSpeed>, 2> kUsualStarts{
    {{0.007, 0.04, 1, 0.7, 15, 0.03}, {0.01, 0.1, 2, 0.8, 4, 0.08}}};
constexpr int kJointRounds = 2;
constexpr double kPaperDryEmphasis = 3;
/// The weights that pull a gauge's ln nu and ln shape to the network's. They keep its sampling
/// noise out of the fields between the gauges.
constexpr double kNuShrinkage = 0.3;
constexpr double kShapeShrinkage = 1;

/// The state of one month's search, which runs in the logarithms of the parameters.
class Search {
 public:
  Search(const Options& options, const Misfit& misfit, Context& context)
      : context_(context), offsets_(misfit.sites()) {
    for (const Interval& bounds : std::span(options.bounds).first(kSpeed)) {
      box_.low.push_back(std::log(bounds.low));
      box_.high.push_back(std::log(bounds.high));
    }
    if (!misfit.has_pairs()) {
      box_.low[kGamma] = box_.high[kGamma] = (box_.low[kGamma] + box_.high[kGamma]) / 2;
    }
  }

  void start_from(const MonthModel& earlier, const Misfit& misfit) {
    const Storms& s = earlier.storms;
    shared_ = {s.lambda, s.beta, s.eta, 1, 1, std::isnan(s.gamma) ? 1 : s.gamma};
    for (double& value : shared_) value = std::log(value);
    std::vector<Cells> all;
    for (size_t i = 0; i < misfit.sites(); ++i) {
      const Site& site = earlier.sites[misfit.gauge_of(i)];
      all.emplace_back(site.nu, site.shape);
    }
    set_cells(all);
  }

  /// For a misfit of one site.
  void search_everywhere(const Misfit& pooled, int month) {
    const Objective objective = [&](std::span<const double> shared) {
      context_.poll();
      const Cells cells = site_at(shared, {});
      return pooled.total(pooled.predict(storms_at(shared)), {&cells, 1});
    };
    const auto polished = [&](std::span<const double> start) {
      return search_locally(objective, box_, start, {400, 0.04, 5e-4});
    };
    Minimum best = polished(search_globally(objective, box_, kGlobalEvaluations, month + 1).at);
    for (std::array<double, kSpeed> start : kUsualStarts) {
      for (double& value : start) value = std::log(value);
      Minimum other = polished(start);
      if (other.value < best.value) best = std::move(other);
    }
    shared_ = best.at;
  }

  /// The storms, and common factors on every site's nu and shape.
  void polish_shared(const Misfit& misfit) {
    const Objective objective = [&](std::span<const double> shared) {
      context_.poll();
      return misfit.total(misfit.predict(storms_at(shared)), cells_at(shared));
    };
    shared_ = search_locally(objective, box_, shared_, {300, 0.02, 2e-4}).at;
  }

  /// Each site in turn: its nu and shape, or its nu alone as in the paper.
  void polish_sites(const Misfit& misfit, Activation activation) {
    const bool is_local = activation == Activation::local;
    const Misfit::Predictions predictions = misfit.predict(storms());
    const Box box{{box_.low[kNu], is_local ? box_.low[kShape] : shared_[kShape]},
                  {box_.high[kNu], is_local ? box_.high[kShape] : shared_[kShape]}};
    std::vector<Cells> all = cells();
    for (size_t site = 0; site < all.size(); ++site) {
      context_.poll();
      const Objective objective = [&](std::span<const double> own) {
        all[site] = {std::exp(own[0]), std::exp(own[1])};
        const double nu_pull = kNuShrinkage * (own[0] - shared_[kNu]);
        const double shape_pull = kShapeShrinkage * (own[1] - shared_[kShape]);
        return misfit.of_site(predictions, all, site, activation) +
               (is_local ? nu_pull * nu_pull + shape_pull * shape_pull : 0);
      };
      const std::array start{std::log(all[site].nu), std::log(all[site].shape)};
      const Minimum best = search_locally(objective, box, start, {80, 0.03, 1e-3});
      all[site] = {std::exp(best.at[0]), std::exp(best.at[1])};
    }
    set_cells(all);
  }

  [[nodiscard]] Storms storms() const { return storms_at(shared_); }
  [[nodiscard]] std::vector<Cells> cells() const { return cells_at(shared_); }
  [[nodiscard]] Cells typical_cells() const { return site_at(shared_, {}); }

 private:
  /// Of a site's logarithms from their means over the sites.
  struct Offset {
    double nu = 0;
    double shape = 0;
  };

  [[nodiscard]] static Storms storms_at(std::span<const double> shared) {
    return {std::exp(shared[kLambda]), std::exp(shared[kBeta]), std::exp(shared[kEta]),
            std::exp(shared[kGamma])};
  }
  [[nodiscard]] Cells site_at(std::span<const double> shared, const Offset& offset) const {
    const auto value = [&](Parameter which, double shift) {
      return std::exp(std::clamp(shared[which] + shift, box_.low[which], box_.high[which]));
    };
    return {value(kNu, offset.nu), value(kShape, offset.shape)};
  }
  [[nodiscard]] std::vector<Cells> cells_at(std::span<const double> shared) const {
    std::vector<Cells> all;
    all.reserve(offsets_.size());
    for (const Offset& offset : offsets_) all.push_back(site_at(shared, offset));
    return all;
  }
  void set_cells(const std::vector<Cells>& all) {
    shared_[kNu] = shared_[kShape] = 0;
    for (const Cells& cells : all) {
      shared_[kNu] += std::log(cells.nu) / static_cast<double>(all.size());
      shared_[kShape] += std::log(cells.shape) / static_cast<double>(all.size());
    }
    for (size_t i = 0; i < all.size(); ++i) {
      offsets_[i] = {std::log(all[i].nu) - shared_[kNu], std::log(all[i].shape) - shared_[kShape]};
    }
  }

  Context& context_;
  Box box_;
  std::vector<double> shared_;  ///< by Parameter; those of nu and shape are means over the sites
  std::vector<Offset> offsets_;
};

void run_search(const Model& model, const Misfit& misfit, bool is_fresh, int month,
                Search& search) {
  const bool varies = model.variant == Variant::nsar && misfit.sites() > 1;
  if (varies && model.activation == Activation::centre) {
    // The paper's steps 1 to 3.
    const Misfit uniform = misfit.with_middle_dry_shares();
    search.search_everywhere(uniform.pooled(), month);
    search.polish_shared(uniform);
    search.polish_sites(misfit.with_dry_weights_times(kPaperDryEmphasis), Activation::centre);
    return;
  }
  if (is_fresh) search.search_everywhere(misfit.pooled(), month);
  for (int round = 0; round < (varies ? kJointRounds : 1); ++round) {
    if (varies) search.polish_sites(misfit, Activation::local);
    search.polish_shared(misfit);
  }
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
    *nodes[i] = {nu, nodes[i]->intensity_mm_h * nodes[i]->nu / nu, nodes[i]->shape, rho[i], true};
  }
}

}  // namespace

MonthModel fit_published(const Model& model, const Options& options, const Targets& targets,
                         int month, const MonthModel* earlier, Context& context) {
  const std::vector<GroundPoint> gauges = model.gauge_points();
  const Misfit misfit(targets, gauges, month, options.is_paper);
  MonthModel fit{{}, std::vector<Site>(gauges.size())};
  if (misfit.sites() == 0) {
    for (size_t gauge = 0; gauge < gauges.size(); ++gauge) {
      if (targets.is_used(gauge, month)) fit.storms.lambda = 0;
    }
    return fit;
  }

  const bool is_centre = model.variant == Variant::nsar && model.activation == Activation::centre;
  const bool is_fresh = earlier == nullptr || is_centre;
  Search search(options, misfit, context);
  if (!is_fresh) search.start_from(*earlier, misfit);
  run_search(model, misfit, is_fresh, month, search);

  fit.storms = search.storms();
  if (model.variant == Variant::nsrp) fit.storms.gamma = kUnknown;
  std::vector<Cells> cells(gauges.size(), search.typical_cells());
  const std::vector<Cells> fitted = search.cells();
  for (size_t site = 0; site < misfit.sites(); ++site) cells[misfit.gauge_of(site)] = fitted[site];
  for (size_t gauge = 0; gauge < gauges.size(); ++gauge) {
    if (!targets.is_used(gauge, month)) continue;
    const double mean_mm_h = targets.table[StatisticsTable::kMean][gauge][month] / hours(kDay);
    fit.sites[gauge] = site_with_mean(fit.storms, cells[gauge], mean_mm_h);
  }
  if (is_centre) solve_centre_densities(gauges, fit);
  return fit;
}

}  // namespace ombros::neyman_scott
