#include "methods/neyman_scott/fit/site_residuals.hpp"

namespace ombros::neyman_scott {

SiteResiduals::SiteResiduals(const Misfit& misfit, size_t site, std::vector<Partner> partners,
                             const Persistence& persistence)
    : statistics_(misfit.statistics()),
      terms_(misfit.site(site).terms),
      partners_(std::move(partners)),
      persistence_(persistence) {}

void SiteResiduals::update(size_t type, const TypeAtSite& parameters) {
  Kept& kept = kept_[type];
  if (kept.parameters.storms != parameters.storms) {
    kept.theories.clear();
    for (const RainStatistic& one : statistics_) kept.theories.emplace_back(parameters.storms, one);
  } else if (kept.parameters.site == parameters.site) {
    return;
  }
  kept.parameters = parameters;
  kept.sums.resize(statistics_.size());
  for (size_t s = 0; s < statistics_.size(); ++s) {
    if (terms_[s].weight > 0) kept.sums[s] = kept.theories[s].sums(parameters.site, persistence_);
  }
  const Cells own(parameters.site);
  kept.pair_sums.clear();
  for (const auto& [pair, cells] : partners_) {
    kept.pair_sums.push_back(kept.theories[pair.statistic].sums(
        own, cells.empty() ? own : cells[type], pair.distance_km));
  }
}

void SiteResiduals::add(std::span<const TypeAtSite> types, std::vector<double>& residuals) {
  for (size_t type = 0; type < types.size(); ++type) update(type, types[type]);
  const auto in_use = std::span(kept_).first(types.size());
  for (size_t s = 0; s < statistics_.size(); ++s) {
    SiteSums sums;
    for (const Kept& kept : in_use) sums += kept.sums[s];
    residuals.push_back(terms_[s].weight > 0
                            ? terms_[s].residual(sums.value(statistics_[s].kind, persistence_))
                            : 0);
  }
  for (size_t p = 0; p < partners_.size(); ++p) {
    PairSums sums;
    for (const Kept& kept : in_use) sums += kept.pair_sums[p];
    residuals.push_back(partners_[p].pair.term.residual(sums.correlation(persistence_)));
  }
}

}  // namespace ombros::neyman_scott
