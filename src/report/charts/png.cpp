#include "report/charts/png.hpp"

#include <zlib.h>

#include <stdexcept>
#include <vector>

namespace ombros::report {
namespace {

using Octets = std::vector<uint8_t>;

void append_number(Octets& octets, uint64_t number) {
  for (const unsigned shift : {24U, 16U, 8U, 0U}) octets.push_back((number >> shift) & 0xffU);
}

void append_chunk(Octets& file, std::string_view type, const Octets& data) {
  append_number(file, data.size());
  const size_t start = file.size();
  for (const char letter : type) file.push_back(letter);
  for (const uint8_t octet : data) file.push_back(octet);
  append_number(file, crc32_z(0, &file[start], file.size() - start));
}

Octets deflated(const Octets& raw) {
  uLongf size = compressBound(raw.size());
  Octets packed(size);
  if (compress(packed.data(), &size, raw.data(), raw.size()) != Z_OK) {
    throw std::runtime_error("zlib could not compress a map");
  }
  packed.resize(size);
  return packed;
}

std::string base64(const Octets& octets) {
  constexpr std::string_view kDigits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (size_t i = 0; i < octets.size(); i += 3) {
    uint32_t group = 0;
    for (size_t k = i; k < i + 3; ++k) group = group << 8U | (k < octets.size() ? octets[k] : 0U);
    for (size_t k = 0; k < 4; ++k) {
      text += i + k <= octets.size() ? kDigits[(group >> (18 - 6 * k)) & 63U] : '=';
    }
  }
  return text;
}

}  // namespace

std::string png_address(int64_t width, std::span<const uint8_t> pixels,
                        std::span<const Rgb> palette) {
  Octets header;
  append_number(header, width);
  append_number(header, pixels.size() / width);
  for (const uint8_t octet : {8, 3, 0, 0, 0}) header.push_back(octet);  // 8-bit palette indices
  Octets colours;
  for (const Rgb& colour : palette) {
    for (const uint8_t octet : colour) colours.push_back(octet);
  }
  Octets rows;
  for (size_t i = 0; i < pixels.size(); ++i) {
    if (i % width == 0) rows.push_back(0);  // the row is not filtered
    rows.push_back(pixels[i]);
  }
  Octets file{0x89, 'P', 'N', 'G', '\r', '\n', 0x1a, '\n'};
  append_chunk(file, "IHDR", header);
  append_chunk(file, "PLTE", colours);
  append_chunk(file, "IDAT", deflated(rows));
  append_chunk(file, "IEND", {});
  return "data:image/png;base64," + base64(file);
}

}  // namespace ombros::report
