// DWD's RADOLAN and RADKLIM binary composites: a header of text that ends in ETX, then two bytes a
// cell from the south-west corner.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "core/tables.hpp"
#include "readers/geo/projection.hpp"
#include "readers/grids/formats.hpp"
#include "readers/source/words.hpp"

namespace ombros {
namespace {

constexpr unsigned kValueBits = 0x0FFF;
/// No data, a negative sign and clutter. The fourth flag, for a value from gauges, is no fault.
constexpr unsigned kFaultBits = 0xE000;

/// The cells from the south-west corner to 9 E 51 N, on each of DWD's grids of 1 km.
struct RadolanGrid {
  int64_t ny, nx;
  double west, south;
};
constexpr std::array<RadolanGrid, 4> kRadolanGrids{
    {{900, 900, 450, 450}, {1100, 900, 370, 550}, {1200, 1100, 470, 600}, {1500, 1400, 600, 800}}};

/// The number at a place in the header, after any blanks; -1 if there is none.
int number_at(std::string_view header, size_t at, size_t length) {
  const std::string_view text = at < header.size() ? trimmed(header.substr(at, length)) : "";
  int value = -1;
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

int number_after(std::string_view header, std::string_view token, size_t length) {
  const size_t at = header.find(token, 17);
  return at == std::string_view::npos ? -1 : number_at(header, at + token.size(), length);
}

/// From version 5 on, the Earth is WGS 84 and no longer a sphere.
void place_radolan_grid(bool is_on_wgs84, Raster& raster) {
  Grid& grid = raster.grid;
  const auto* const known = std::ranges::find_if(kRadolanGrids, [&](const RadolanGrid& one) {
    return one.ny == grid.ny && one.nx == grid.nx;
  });
  if (known == kRadolanGrids.end()) return;
  const Point reference =
      is_on_wgs84 ? Point{-73696.835, -4222088.862} : Point{-73462.167, -4208644.724};
  grid.x0 += reference.x - 1000 * known->west;
  grid.y0 += reference.y - 1000 * known->south;
  raster.crs = crs_from_text(fmt::format("+proj=stere +lat_0=90 +lat_ts=60 +lon_0=10 {} +units=m",
                                         is_on_wgs84 ? "+ellps=WGS84" : "+R=6370040"));
}

}  // namespace

Raster open_radolan(const SourceFile& file) {
  const auto bytes = std::make_shared<const std::string>(file.contents());
  const size_t end = std::min(bytes->find('\x03'), bytes->size());
  std::string_view header = std::string_view(*bytes).substr(0, end);
  header = header.substr(0, header.find('<'));  // the list of radars
  const std::string product(header.substr(0, 2));
  if (!is_among(product,
                "RW RY RZ RH RL RU RB RA RM RV RQ RS YW SF SH SQ SM SY SJ S2 S3 D2 D3 W1 W2 W3 W4 "
                "EB EH EW EY EZ")) {
    file.fail(fmt::format(
        "is RADOLAN's product {}, which is no depth of rain; give RW, RY, YW, SF or the like",
        in_quotes(product)));
  }
  const int year = number_at(header, 15, 2);
  const Date date{year + (year < 90 ? 2000 : 1900), number_at(header, 13, 2),
                  number_at(header, 2, 2)};
  const int decimals = number_after(header, "PR E-", 2);
  const int length = number_after(header, "INT", 4);
  const size_t cells_at = std::min(header.find("GP", 17), header.size());
  Raster raster{.format = "RADOLAN binary",
                .variable = product,
                .units = "mm",
                .quantity = Quantity::rain,
                .grid = {500, 500, 1000, 1000, number_at(header, cells_at + 7, 4),
                         number_at(header, cells_at + 2, 4)}};
  if (!is_valid(date) || length <= 0 || raster.grid.nx <= 0 || raster.grid.ny <= 0 ||
      header.find("PR E") == std::string_view::npos ||
      std::ssize(*bytes) < static_cast<int64_t>(end) + 1 + 2 * raster.grid.cells()) {
    file.fail("is a RADOLAN file that is damaged or cut short; fetch it again");
  }
  place_radolan_grid(number_after(header, "VS", 2) >= 5, raster);
  // The time ends the interval. A forecast adds its lead, and long sums count days.
  const int minutes = number_at(header, 6, 2) + std::max(0, number_after(header, "VV", 4));
  raster.times = {.stamps = {start_of(date) + number_at(header, 4, 2) * kHour + minutes * kMinute},
                  .usual_stamp = StampAt::end,
                  .interval = length * (header.find("U1", 17) < cells_at ? kDay : kMinute)};
  raster.read_stored = [bytes, end, nx = raster.grid.nx,
                        divisor = std::pow(10.0, std::max(decimals, 0))](int64_t,
                                                                         const CellBox& box) {
    std::vector<float> values;
    values.reserve(box.nx * box.ny);
    for (int64_t row = box.row; row < box.row + box.ny; ++row) {
      const auto* cell = reinterpret_cast<const unsigned char*>(bytes->data()) + end + 1 +
                         2 * (row * nx + box.column);
      for (int64_t i = 0; i < box.nx; ++i, cell += 2) {
        const unsigned word = cell[0] + 256U * cell[1];
        values.push_back((word & kFaultBits) != 0
                             ? kMissing
                             : static_cast<float>((word & kValueBits) / divisor));
      }
    }
    return values;
  };
  return raster;
}

}  // namespace ombros
