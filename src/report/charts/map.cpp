#include "report/charts/map.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "report/charts/frame.hpp"

namespace ombros::report {
namespace {

constexpr int64_t kMostPixels = 320;  // along a side; a page shows no more

std::string image_address(Map map, const ColourScale& colours) {
  shrink(map, kMostPixels);
  std::vector<uint8_t> pixels;
  for (int64_t row = map.grid.ny - 1; row >= 0; --row) {
    for (int64_t column = 0; column < map.grid.nx; ++column) {
      pixels.push_back(colours.index_of(map.values[row * map.grid.nx + column]));
    }
  }
  return png_address(map.grid.nx, pixels, colours.palette());
}

/// `below` is the value of the cell under the mark, against which its outline must show.
Html mark_svg(const Mark& mark, double x, double y, double radius, double below,
              const ColourScale& colours) {
  const std::string shape =
      fmt::format(R"(x="{0:.1f}" y="{1:.1f}" width="{2}" height="{2}" rx="{3}")", x - radius,
                  y - radius, 2 * radius, mark.is_square ? 0 : radius);
  return fmt::format(R"(<rect class="gauge{}" {} fill="{}"><title>{}: {}</title></rect>)",
                     colours.is_dark(below) ? " dark" : "", shape,
                     std::isnan(mark.value) ? "none" : colours.css_of(mark.value),
                     escaped(mark.name), number_text(mark.value));
}

Html map_figure(const Map& map, const ColourScale& colours) {
  const Grid& grid = map.grid;
  const double shape = (static_cast<double>(grid.ny) * grid.cell_height_m()) /
                       (static_cast<double>(grid.nx) * grid.cell_width_m());
  const Frame frame{std::round(std::clamp(300 / shape, 60.0, 256.0)),
                    std::round(std::clamp(256 * shape, 60.0, 300.0))};
  const double unit = grid.in_degrees ? 1 : 1000;
  const Axis x_axis{grid.in_degrees ? "longitude (°)" : map.x_title};
  const Axis y_axis{grid.in_degrees ? "latitude (°)" : map.y_title};
  const Scale x(x_axis, {(grid.x0 - grid.dx / 2) / unit, (grid.x(grid.nx) - grid.dx / 2) / unit},
                Frame::kLeft, frame.right(), 0);
  const Scale y(y_axis, {(grid.y0 - grid.dy / 2) / unit, (grid.y(grid.ny) - grid.dy / 2) / unit},
                frame.bottom(), Frame::kTop, 0);
  Html content = frame.axes(x_axis, x, y_axis, y);
  if (!map.values.empty()) {
    content += fmt::format(
        R"(<image x="{0}" y="{1}" width="{2}" height="{3}" preserveAspectRatio="none" )"
        R"(href="{4}"/><path class="spine" d="M{0} {1}h{2}v{3}h-{2}z"/>)",
        Frame::kLeft, Frame::kTop, frame.width, frame.height, image_address(map, colours));
  }
  for (const Mark& mark : map.marks) {
    const std::optional<int64_t> cell = grid.cell_at(mark.x, mark.y);
    if (!cell) continue;
    const double across = x.pixel(mark.x / unit);
    const double down = y.pixel(mark.y / unit);
    content += mark_svg(mark, across, down, map.marks.size() > 80 ? 3 : 4,
                        map.values.empty() ? NAN : map.values[*cell], colours);
    if (!map.names_marks) continue;
    content += fmt::format(R"(<text class="tag" x="{:.0f}" y="{:.0f}">{}</text>)", across, down - 6,
                           escaped(mark.name));
  }
  // All maps are as wide as a chart, so that their letters are of one size.
  return fmt::format("<figure><figcaption>{}</figcaption>{}</figure>\n", escaped(map.title),
                     Frame{256, frame.height}.svg(map.title, content));
}

Html figures_of(std::span<const Map> maps, const ColourScale& colours) {
  Html html;
  for (const Map& map : maps) html += map_figure(map, colours);
  return html;
}

}  // namespace

Grid grid_around(std::span<const Mark> marks) {
  Extent x;
  Extent y;
  for (const Mark& mark : marks) {
    x.cover(mark.x);
    y.cover(mark.y);
  }
  if (x.is_empty() || y.is_empty()) return {0, 0, 1, 1, 1, 1};
  const double cell = std::max({x.high - x.low, y.high - y.low, 100.0}) / 20;
  const auto cells = [&](const Extent& side) {
    return std::llround((side.high - side.low) / cell) + 5;
  };
  return {x.low - 2 * cell, y.low - 2 * cell, cell, cell, cells(x), cells(y)};
}

void shrink(Map& map, int64_t most) {
  const Grid fine = map.grid;
  if (fine.nx <= most && fine.ny <= most) return;
  Grid& grid = map.grid;
  grid.nx = std::min(fine.nx, most);
  grid.ny = std::min(fine.ny, most);
  grid.dx *= static_cast<double>(fine.nx) / static_cast<double>(grid.nx);
  grid.dy *= static_cast<double>(fine.ny) / static_cast<double>(grid.ny);
  grid.x0 += (grid.dx - fine.dx) / 2;
  grid.y0 += (grid.dy - fine.dy) / 2;
  std::vector<float> values(grid.cells());
  for (int64_t cell = 0; cell < grid.cells(); ++cell) {
    values[cell] = map.values[fine.cell_at(grid.x(cell % grid.nx), grid.y(cell / grid.nx)).value()];
  }
  map.values = std::move(values);
}

Extent extent_of(std::span<const Map> maps) {
  Extent extent;
  for (const Map& map : maps) {
    for (const float value : map.values) extent.cover(value);
    for (const Mark& mark : map.marks) extent.cover(mark.value);
  }
  return extent;
}

Html atlas_of(std::span<const Map> maps, const ColourScale& colours, const Html& others) {
  if (maps.empty()) return "";
  return fmt::format(R"(<div class="atlas"><div class="maps">{}</div>{}</div>)",
                     figures_of(maps, colours) + others, colours.legend());
}

Html lone_map(const Map& map, const ColourScale& colours) {
  return fmt::format(R"(<div class="lone">{}{}</div>)", map_figure(map, colours), colours.legend());
}

Html film_of(std::span<const Map> maps, const ColourScale& colours, size_t still) {
  return fmt::format(
      R"(<div class="atlas"><div class="film" style="--n:{};--still:{}">)"
      R"(<input type="checkbox" id="pause"> <label for="pause">Pause</label><div>{}</div></div>)"
      "{}</div>",
      maps.size(), still, figures_of(maps, colours), colours.legend());
}

}  // namespace ombros::report
