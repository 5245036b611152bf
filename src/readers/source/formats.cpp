#include "readers/source/formats.hpp"

#include <algorithm>
#include <array>

#include "readers/source/words.hpp"

namespace ombros {

Format format_of(std::string_view head) {
  using namespace std::string_view_literals;
  if ((head.starts_with("CDF") && head.size() > 3 && head[3] < 6) || head.starts_with("\x89HDF"))
    return Format::netcdf;
  for (const std::string_view tiff : {"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv}) {
    if (head.starts_with(tiff)) return Format::gdal_raster;
  }
  // A bulletin's heading may come first. The eighth byte is the edition.
  if (const size_t at = head.find("GRIB"); at < 100 && at + 7 < head.size()) {
    if (head[at + 7] == 1 || head[at + 7] == 2) return Format::grib;
  }
  // The product, ddhhmm, the composite's number and mmyy.
  if (head.find("BY") == 17 && head.substr(8, 5) == "10000" &&
      std::ranges::all_of(head.substr(2, 15), is_digit)) {
    return Format::radolan;
  }
  const std::vector<std::string> words = words_of(head.substr(0, 200));
  return has_word(words, "ncols") && has_word(words, "nrows") ? Format::gdal_raster : Format::other;
}

void refuse_unread_format(std::string_view head, const SourceFile& file) {
  constexpr std::string_view kPage =
      "is a web page or XML, as a failed download leaves; fetch the data again, as CSV or NetCDF";
  constexpr std::string_view kJson = "is JSON; fetch the data as CSV";
  constexpr std::array<std::pair<std::string_view, std::string_view>, 13> kUnread{
      {{"Rar!", "is a RAR archive; unpack it first"},
       {"\x1F\x9D", "is packed with compress; unpack it with `gunzip`"},
       {"\xD0\xCF\x11\xE0", "is an old or encrypted Excel file; save it as .xlsx or CSV"},
       {"%PDF", "is a PDF; save the table as CSV"},
       {"PAR1", "is Parquet; save it as CSV, as pandas does with `read_parquet(FILE).to_csv(OUT)`"},
       {"\x0E\x03\x13\x01", "is HDF4; fetch the product as NetCDF or HDF5"},
       {"BUFR", "is BUFR; fetch radar as ODIM HDF5, and gauges as CSV"},
       {"<!", kPage},
       {"<html", kPage},
       {"<?xml", kPage},
       {"{\"", kJson},
       {"{\n", kJson},
       {"[{", kJson}}};
  for (const auto& [start, complaint] : kUnread) {
    if (head.starts_with(start)) file.fail(complaint);
  }
}

}  // namespace ombros
