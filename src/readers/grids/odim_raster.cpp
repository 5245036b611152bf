#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/tables.hpp"
#include "core/text.hpp"
#include "readers/geo/projection.hpp"
#include "readers/grids/formats.hpp"
#include "readers/source/words.hpp"

namespace ombros {
namespace {

/// One array of an ODIM file, with the `what` groups that describe it, the nearest first.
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
        if (const auto what = level.find_group("what")) layer.whats.push_back(*what);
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
  const std::optional<NcItem> where = file.root().find_group("where");
  const auto number = [&](const char* name) {
    const std::optional<double> value = where ? where->number(name) : std::nullopt;
    if (!value || !std::isfinite(*value)) {
      file.source().fail(fmt::format("lacks where/{}; give a composite, not a polar scan", name));
    }
    return *value;
  };
  Grid& grid = raster.grid;
  grid = {0,
          0,
          number("xscale"),
          number("yscale"),
          static_cast<int64_t>(layer.data.shape()[1]),
          static_cast<int64_t>(layer.data.shape()[0])};
  raster.crs = crs_from_text(where->text("projdef"));
  if (raster.crs.is_empty() || grid.dx <= 0 || grid.dy <= 0 || grid.cells() == 0) {
    file.source().fail(
        "has no usable projection or cell size in its group 'where'; check the file");
  }
  restate_in_metres(raster.crs);
  Point corner{number("LL_lon"), number("LL_lat")};
  project({&corner, 1}, lon_lat_crs(), raster.crs, file.source().label);
  if (std::isnan(corner.x))
    file.source().fail("has a corner outside its projection; check the file");
  grid.in_degrees = is_geographic(raster.crs);
  const auto tidy = [&](double value) { return grid.in_degrees ? value : std::round(value); };
  grid.x0 = tidy(corner.x) + grid.dx / 2;
  grid.y0 = tidy(corner.y) + grid.dy / 2;
  raster.y_falls = true;
}

}  // namespace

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

  raster.read_stored =
      [file, data = layer.data, gain = layer.number("gain", 1), offset = layer.number("offset", 0),
       nodata = layer.number("nodata", kUnknown),
       undetect = layer.number("undetect", kUnknown)](int64_t, const CellBox& box) {
        const std::vector<double> stored =
            file->read(data, {static_cast<size_t>(box.row), static_cast<size_t>(box.column)},
                       {static_cast<size_t>(box.ny), static_cast<size_t>(box.nx)});
        std::vector<float> values(stored.size());
        std::ranges::transform(stored, values.begin(), [&](double value) {
          const auto is = [&](double code) {
            return static_cast<float>(value) == static_cast<float>(code);
          };
          return is(nodata)     ? kMissing
                 : is(undetect) ? 0.0F
                                : static_cast<float>(value * gain + offset);
        });
        return values;
      };
  return raster;
}

}  // namespace ombros
