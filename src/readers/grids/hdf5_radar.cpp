// Radar composites in HDF5: ODIM, and the layout of KNMI.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <sstream>

#include "core/tables.hpp"
#include "core/text.hpp"
#include "readers/geo/projection.hpp"
#include "readers/grids/formats.hpp"
#include "readers/source/dates.hpp"
#include "readers/source/words.hpp"

namespace ombros {
namespace {

/// How the counts of a radar image become rain.
struct Calibration {
  double gain = 1;
  double offset = 0;
  std::array<double, 2> no_data{kUnknown, kUnknown};
  double no_echo = kUnknown;
};

auto read_counts(const std::shared_ptr<NcFile>& file, const NcItem& data,
                 const Calibration& scale) {
  return [=](int64_t, const CellBox& box) {
    const std::vector<double> stored =
        file->read(data, {static_cast<size_t>(box.row), static_cast<size_t>(box.column)},
                   {static_cast<size_t>(box.ny), static_cast<size_t>(box.nx)});
    std::vector<float> values(stored.size());
    std::ranges::transform(stored, values.begin(), [&](double value) {
      const auto is = [&](double code) {
        return static_cast<float>(value) == static_cast<float>(code);
      };
      if (is(scale.no_data[0]) || is(scale.no_data[1])) return kMissing;
      return is(scale.no_echo) ? 0.0F : static_cast<float>(value * scale.gain + scale.offset);
    });
    return values;
  };
}

/// One array of an ODIM file, with the groups `what` and `where` that describe it, the nearest
/// first.
struct OdimArray {
  std::string path;
  NcItem data;
  std::vector<NcItem> whats;

  [[nodiscard]] std::string text(const char* name) const {
    for (const NcItem& what : whats) {
      if (std::string value = what.text(name); !value.empty()) return value;
    }
    return "";
  }
  [[nodiscard]] double number(const char* name, double fallback) const {
    for (const NcItem& what : whats) {
      if (const std::optional<double> value = what.number(name)) return *value;
    }
    return fallback;
  }
  [[nodiscard]] std::optional<Stamp> stamp(const char* date_name, const char* time_name) const {
    const std::string digits = text(date_name) + text(time_name);
    if (digits.size() != 14) return std::nullopt;
    const auto part = [&](size_t at) { return digits.substr(at, 2); };
    return parse_iso(fmt::format("{}-{}-{}T{}:{}:{}", digits.substr(0, 4), part(4), part(6),
                                 part(8), part(10), part(12)));
  }
};

std::vector<OdimArray> layers_of(const NcItem& root) {
  std::vector<OdimArray> layers;
  for (int i = 1; const auto set = root.find_group(fmt::format("dataset{}", i)); ++i) {
    for (int j = 1; const auto group = set->find_group(fmt::format("data{}", j)); ++j) {
      const std::optional<NcItem> data = group->find_variable("data");
      if (!data || data->shape().size() != 2) continue;
      OdimArray& layer =
          layers.emplace_back(OdimArray{fmt::format("dataset{}/data{}/data", i, j), *data});
      for (const NcItem& level : {*group, *set, root}) {
        for (const char* name : {"what", "where"}) {
          if (const auto found = level.find_group(name)) layer.whats.push_back(*found);
        }
      }
    }
  }
  return layers;
}

OdimArray chosen_layer(const NcFile& file, const Setting* key) {
  const std::vector<OdimArray> layers = layers_of(file.root());
  std::vector<std::string> names;
  for (const std::string_view quantity : {"ACRR", "RATE"}) {
    for (const OdimArray& layer : layers) {
      if (layer.text("quantity") != quantity) continue;
      if (key == nullptr || key->text() == quantity || key->text() == layer.path ||
          key->text() + "/data" == layer.path) {
        return layer;
      }
      names.insert(names.end(), {std::string(quantity), layer.path});
    }
  }
  if (!names.empty()) key->fail("is no rain layer of the file; " + suggestion(key->value, names));
  for (const OdimArray& layer : layers) names.push_back(layer.text("quantity"));
  file.source().fail(
      fmt::format("holds no rain, only [{}]; give a composite of RATE or ACRR", list_text(names)));
}

/// The corners in `where` are the outer ones of the corner cells, and the first row is north.
void read_geometry(const NcFile& file, const OdimArray& layer, Raster& raster) {
  const auto number = [&](const char* name) {
    const double value = layer.number(name, kUnknown);
    if (!std::isfinite(value))
      file.source().fail(fmt::format("lacks where/{}; give a composite, not a polar scan", name));
    return value;
  };
  Grid& grid = raster.grid;
  grid = {0,
          0,
          number("xscale"),
          number("yscale"),
          static_cast<int64_t>(layer.data.shape()[1]),
          static_cast<int64_t>(layer.data.shape()[0])};
  raster.crs = crs_from_text(layer.text("projdef"));
  if (raster.crs.is_empty() || grid.dx <= 0 || grid.dy <= 0 || grid.cells() == 0) {
    file.source().fail(
        "has no usable projection or cell size in its group 'where'; check the file");
  }
  restate_in_metres(raster.crs);
  const bool is_upper = std::isnan(layer.number("LL_lon", kUnknown));
  Point corner{number(is_upper ? "UL_lon" : "LL_lon"), number(is_upper ? "UL_lat" : "LL_lat")};
  project({&corner, 1}, lon_lat_crs(), raster.crs, file.source().label);
  if (std::isnan(corner.x))
    file.source().fail("has a corner outside its projection; check the file");
  grid.in_degrees = is_geographic(raster.crs);
  const auto tidy = [&](double value) { return grid.in_degrees ? value : std::round(value); };
  grid.x0 = tidy(corner.x) + grid.dx / 2;
  grid.y0 = tidy(corner.y) + grid.dy * (0.5 - static_cast<double>(is_upper ? grid.ny : 0));
  raster.y_falls = true;
}

/// KNMI writes the Earth's radii in km, so that x and y come in km too.
Crs knmi_projection(const std::string& text) {
  std::string in_metres;
  std::istringstream words(text);
  for (std::string word; words >> word;) {
    const bool is_radius = word.starts_with("+a=") || word.starts_with("+b=");
    const double km = is_radius ? std::strtod(&word[3], nullptr) : HUGE_VAL;
    if (km < 1e4) word = fmt::format("{}{:.3f}", word.substr(0, 3), 1000 * km);
    if (!word.starts_with("+units=")) in_metres += word + " ";
  }
  return crs_from_text(in_metres + "+units=m");
}

/// From "GEO=0.01*PV+0.0" or "GEO = 0.5 * PV + -32".
Calibration knmi_calibration(const NcFile& file, const NcItem& image) {
  const NcItem group = image.find_group("calibration").value_or(image);
  std::string formula = group.text("calibration_formulas");
  std::erase(formula, ' ');
  const size_t times = formula.find("*PV");
  if (!formula.starts_with("GEO=") || times == std::string::npos)
    file.source().fail(
        fmt::format("has the calibration {}, which ombros cannot read; fetch the product as NetCDF",
                    in_quotes(formula)));
  return {std::strtod(&formula[4], nullptr),
          std::strtod(&formula[times + (formula[times + 3] == '+' ? 4 : 3)], nullptr),
          {group.number("calibration_missing_data").value_or(kUnknown),
           group.number("calibration_out_of_image").value_or(kUnknown)}};
}

/// From "01-MAY-2022;00:05:00.000".
std::optional<Seconds> knmi_time(const NcItem& root, const char* attribute) {
  std::string text = root.find_group("overview").value_or(root).text(attribute);
  std::ranges::replace(text, ';', ' ');
  const std::optional<WrittenDate> date = parse_written_date(text);
  if (!date || !is_valid({date->year, date->month, date->day})) return std::nullopt;
  return start_of({date->year, date->month, date->day}) + date->clock.seconds;
}

}  // namespace

Raster open_knmi(const std::shared_ptr<NcFile>& file) {
  const NcItem root = file->root();
  const NcItem image = *root.find_group("image1");
  const NcItem place = *root.find_group("geographic");
  const std::optional<NcItem> data = image.find_variable("image_data");
  const std::string quantity = image.text("image_geo_parameter");
  const size_t bracket = quantity.find('[');
  if (!data || data->shape().size() != 2 || !names_rain(quantity) || bracket == std::string::npos) {
    file->source().fail(fmt::format("holds no rain, only {}; give one of KNMI's accumulations",
                                    in_quotes(quantity)));
  }
  Raster raster{.format = "KNMI HDF5 radar",
                .variable = "image1/image_data",
                .units = quantity.substr(bracket + 1, quantity.find(']') - bracket - 1),
                .quantity = Quantity::rain};
  raster.is_snapshot = raster.units.find('/') != std::string::npos;
  // The offsets count pixels from the projection's origin to the corner of the first.
  const auto number = [&](const char* name) { return place.number(name).value_or(kUnknown); };
  const Point size{1000 * number("geo_pixel_size_x"), 1000 * number("geo_pixel_size_y")};
  const auto rows = static_cast<int64_t>(data->shape()[0]);
  raster.y_falls = size.y < 0;
  raster.grid = {
      (number("geo_column_offset") + 0.5) * size.x,
      (number("geo_row_offset") + (raster.y_falls ? static_cast<double>(rows) - 0.5 : 0.5)) *
          size.y,
      size.x,
      std::abs(size.y),
      static_cast<int64_t>(data->shape()[1]),
      rows};
  if (!(size.x > 0) || !std::isnormal(size.y) || !std::isfinite(raster.grid.x0 + raster.grid.y0) ||
      raster.grid.cells() == 0)
    file->source().fail(
        "has no usable pixel size or offset in its group 'geographic'; check the file");
  raster.crs = knmi_projection(
      place.find_group("map_projection").value_or(place).text("projection_proj4_params"));
  const std::optional<Seconds> start = knmi_time(root, "product_datetime_start");
  const std::optional<Seconds> end = knmi_time(root, "product_datetime_end");
  if (end) raster.times.stamps = {*end};
  if (start && end && *start < *end) raster.times.spans = {{*start, *end}};
  raster.read_stored = read_counts(file, *data, knmi_calibration(*file, image));
  return raster;
}

Raster open_odim(const std::shared_ptr<NcFile>& file, const Setting* variable) {
  const OdimArray layer = chosen_layer(*file, variable);
  const bool is_rate = layer.text("quantity") == "RATE";
  Raster raster{.format = "ODIM HDF5 composite",
                .variable = layer.path,
                .units = is_rate ? "mm/h" : "mm",
                .quantity = Quantity::rain,
                .is_snapshot = is_rate};
  read_geometry(*file, layer, raster);
  const std::optional<Stamp> start = layer.stamp("startdate", "starttime");
  const std::optional<Stamp> end = layer.stamp("enddate", "endtime");
  if (start && end && start->instant < end->instant) {
    raster.times.spans = {{start->instant, end->instant}};
  }
  if (const auto nominal = layer.stamp("date", "time")) raster.times.stamps = {nominal->instant};

  raster.read_stored = read_counts(file, layer.data,
                                   {.gain = layer.number("gain", 1),
                                    .offset = layer.number("offset", 0),
                                    .no_data = {layer.number("nodata", kUnknown), kUnknown},
                                    .no_echo = layer.number("undetect", kUnknown)});
  return raster;
}

}  // namespace ombros
