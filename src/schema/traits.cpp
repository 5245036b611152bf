#include "schema/traits.hpp"

#include <array>

namespace ombros {
namespace {

struct TraitFlag {
  const char* name;
  bool Traits::*member;
};
constexpr std::array<TraitFlag, 7> kTraitFlags{{
    {"trait_follows_dates", &Traits::follows_dates},
    {"trait_follows_scenario", &Traits::follows_scenario},
    {"trait_independent_steps", &Traits::has_independent_steps},
    {"trait_copies_record", &Traits::copies_record},
    {"trait_capped_by_record", &Traits::is_capped_by_record},
    {"trait_catchment_means", &Traits::holds_catchment_means},
    {"trait_changed_climate", &Traits::has_changed_climate},
}};

}  // namespace

Attributes Traits::attributes() const {
  Attributes all{{"trait_structure", structure == Structure::series ? "series" : "fields"},
                 {"trait_origin", origin == Origin::new_weather ? "new weather" : "rain that fell"},
                 {"trait_wet_threshold_mm", wet_threshold_mm},
                 {"trait_record_years", record_years},
                 {"trait_refits", refits}};
  for (const auto& [name, member] : kTraitFlags) all[name] = int64_t{this->*member ? 1 : 0};
  return all;
}

Traits Traits::from(const Attributes& attributes) {
  const auto text = [&](const char* name) { return std::get<std::string>(attributes.at(name)); };
  Traits traits{
      .structure = text("trait_structure") == "series" ? Structure::series : Structure::fields,
      .origin =
          text("trait_origin") == "new weather" ? Origin::new_weather : Origin::rain_that_fell,
      .wet_threshold_mm = std::get<double>(attributes.at("trait_wet_threshold_mm")),
      .record_years = std::get<double>(attributes.at("trait_record_years")),
      .refits = std::get<int64_t>(attributes.at("trait_refits"))};
  for (const auto& [name, member] : kTraitFlags) {
    traits.*member = std::get<int64_t>(attributes.at(name)) != 0;
  }
  return traits;
}

}  // namespace ombros
