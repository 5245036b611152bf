#pragma once

#include "methods/neyman_scott/fit/misfit.hpp"

namespace ombros::neyman_scott {

/// One type of storm at one site.
struct TypeAtSite {
  Storms storms;
  Site site;
};

/// The residuals of a misfit that depend on one site, for any number of types. A search changes one
/// type at a time, so what the other adds is kept from call to call.
class SiteResiduals {
 public:
  /// A correlation with another site, or with one like itself.
  struct Partner {
    Misfit::Pair pair;
    std::vector<Cells> cells;  ///< by type; none for one like itself
  };

  /// The misfit outlives the residuals.
  SiteResiduals(const Misfit& misfit, size_t site, std::vector<Partner> partners,
                const Persistence& persistence);

  /// Appends one for each statistic, 0 where the site has no target, and then one for each partner.
  void add(std::span<const TypeAtSite> types, std::vector<double>& residuals);

 private:
  struct Kept {
    TypeAtSite parameters;
    std::vector<Theory> theories;  ///< by statistic
    std::vector<SiteSums> sums;
    std::vector<PairSums> pair_sums;  ///< by partner
  };
  void update(size_t type, const TypeAtSite& parameters);

  const std::vector<RainStatistic>& statistics_;
  const std::vector<Misfit::Term>& terms_;
  std::vector<Partner> partners_;
  Persistence persistence_;
  std::array<Kept, kMostStormTypes> kept_;
};

}  // namespace ombros::neyman_scott
