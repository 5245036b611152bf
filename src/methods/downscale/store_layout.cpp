#include "methods/downscale/store_layout.hpp"

#include <algorithm>
#include <cmath>

#include "methods/downscale/fit/pattern.hpp"
#include "methods/shared/earlier_link.hpp"
#include "schema/groups.hpp"

namespace ombros::downscale {
namespace {

struct LawTerm {
  const char* name;
  double ContrastLaw::*value;
  const char* meaning;
};
constexpr std::array kLawTerms{
    LawTerm{"contrast_factor", &ContrastLaw::factor, "of the contrast inside the coarse cells"},
    LawTerm{"roughness_power", &ContrastLaw::roughness_power, "of the coarse field's roughness"},
    LawTerm{"rate_power", &ContrastLaw::rate_power, "of the mean rate in mm/h"},
    LawTerm{"contrast_scatter", &ContrastLaw::scatter, "of the contrast's logarithm"}};

template <typename Row>
std::vector<double> column_of(const std::vector<Row>& rows, const auto& value) {
  std::vector<double> values(rows.size());
  std::ranges::transform(rows, values.begin(), value);
  return values;
}

void add_textures(Group& group, const Model& model) {
  const Dimension octave{"octave", std::ssize(model.lifetimes_s)};
  const Dimension texture{"texture", std::ssize(model.textures)};
  std::vector<double> wavelengths_m(octave.size);
  for (int i = 0; i < octave.size; ++i) {
    wavelengths_m[i] = std::ldexp(model.first_wavelength_m, i);
  }
  std::vector<double> amplitudes;
  for (const Texture& one : model.textures) {
    amplitudes.insert(amplitudes.end(), one.amplitudes.begin(), one.amplitudes.end());
  }
  group.add("wavelength", {octave}, std::move(wavelengths_m), "m");
  group.add("lifetime", {octave}, model.lifetimes_s, "s", "of the noise, on the move");
  group.add("amplitude", {texture, octave}, std::move(amplitudes), "1", "of the noise");
  for (const LawTerm& term : kLawTerms) {
    group.add(term.name, {texture},
              column_of(model.textures, [&](const Texture& one) { return one.law.*term.value; }),
              "1", term.meaning);
  }
  group.add("pulse_amplitude", {texture}, column_of(model.textures, &Texture::pulse_amplitude), "1",
            "of the term that is common to the whole grid");
  group.add("pulse_lifetime", {}, std::vector{model.pulse_lifetime_s}, "s");
  group.add("texture_of_season", {{"season", kSeasons}},
            std::vector(model.texture_of_season.begin(), model.texture_of_season.end()), "",
            "for December to February, March to May, and so on");
}

Group model_group(const Plan& plan, const Fitted& fitted) {
  const Scales& scales = plan.geometry->scales;
  const Grid& grid = plan.grid;
  Group group;
  group.attributes = {{"step_seconds", scales.step},
                      {"coarse_step_seconds", scales.coarse_step},
                      {"block_width_m", scales.block_width_m},
                      {"block_height_m", scales.block_height_m},
                      {"reference_m", scales.reference_m},
                      {"shows_roughness", int64_t{scales.shows_roughness ? 1 : 0}},
                      {"grid_x0_y0_dx_dy_nx_ny",
                       std::vector{grid.x0, grid.y0, grid.dx, grid.dy, static_cast<double>(grid.nx),
                                   static_cast<double>(grid.ny)}},
                      {"grid_in_degrees", int64_t{grid.in_degrees ? 1 : 0}}};
  add_textures(group, fitted.model);

  const std::vector<StormMotion>& storms = fitted.model.storms;
  const Dimension storm{"storm", std::ssize(storms)};
  std::vector<int64_t> starts(storms.size());
  std::ranges::transform(storms, starts.begin(), &StormMotion::start);
  group.add("storm_start", {storm}, std::move(starts), "seconds since 1970-01-01 00:00:00");
  group.add("storm_u", {storm},
            column_of(storms, [](const StormMotion& one) { return one.velocity.u_m_s; }), "m s-1",
            "motion towards east");
  group.add("storm_v", {storm},
            column_of(storms, [](const StormMotion& one) { return one.velocity.v_m_s; }), "m s-1",
            "motion towards north");

  const Field& pattern = fitted.pattern;
  if (pattern_on(pattern, grid).empty()) return group;
  add_grid(group, pattern.grid);
  group.add("pattern", {{"y", pattern.grid.ny}, {"x", pattern.grid.nx}}, pattern.values, "1",
            "lasting ratio of a cell's rain to that around it");
  return group;
}

template <typename Value>
const Value& model_attribute(const Groups& groups, const char* name) {
  return std::get<Value>(groups.at(kModelGroup).attributes.at(name));
}

}  // namespace

Layout store_layout(const Plan& plan, const Fitted& fitted, const History& history) {
  Layout layout = layout_after(plan.experiment, *plan.rain, plan.outline());
  layout.groups[kModelGroup] = model_group(plan, fitted);
  layout.groups[kDownscalingGroup] =
      plan.fit ? plan.fit->trial(history).group() : plan.experiment.model->at(kDownscalingGroup);
  return layout;
}

Scales stored_scales(const Groups& groups) {
  return {model_attribute<int64_t>(groups, "step_seconds"),
          model_attribute<int64_t>(groups, "coarse_step_seconds"),
          model_attribute<double>(groups, "block_width_m"),
          model_attribute<double>(groups, "block_height_m"),
          model_attribute<double>(groups, "reference_m"),
          model_attribute<int64_t>(groups, "shows_roughness") != 0};
}

Grid stored_grid(const Groups& groups) {
  const auto& numbers = model_attribute<std::vector<double>>(groups, "grid_x0_y0_dx_dy_nx_ny");
  return {numbers.at(0),
          numbers.at(1),
          numbers.at(2),
          numbers.at(3),
          std::llround(numbers.at(4)),
          std::llround(numbers.at(5)),
          model_attribute<int64_t>(groups, "grid_in_degrees") != 0};
}

Fitted stored_fit(const Groups& groups) {
  const Group& group = groups.at(kModelGroup);
  const auto numbers = [&](const char* name) -> auto& { return group.at(name).as<double>(); };
  Model model{numbers("wavelength").at(0), numbers("lifetime"), numbers("pulse_lifetime").at(0)};
  const int64_t octaves = std::ssize(model.lifetimes_s);
  for (int64_t i = 0; i < std::ssize(numbers("pulse_amplitude")); ++i) {
    const auto first = numbers("amplitude").begin() + i * octaves;
    Texture& texture = model.textures.emplace_back(
        Texture{{first, first + octaves}, {}, numbers("pulse_amplitude")[i]});
    for (const LawTerm& term : kLawTerms) texture.law.*term.value = numbers(term.name).at(i);
  }
  std::copy_n(group.at("texture_of_season").as<int32_t>().begin(), kSeasons,
              model.texture_of_season.begin());
  for (const Seconds start : group.at("storm_start").as<int64_t>()) {
    const size_t i = model.storms.size();
    model.storms.push_back({start, {numbers("storm_u").at(i), numbers("storm_v").at(i)}});
  }
  const Array* pattern = group.find("pattern");
  return {std::move(model),
          pattern != nullptr ? Field{read_grid(group), pattern->as<float>()} : Field{}};
}

}  // namespace ombros::downscale
