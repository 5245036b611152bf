#pragma once

#include <filesystem>

#include "readers/inputs/lone_input.hpp"

namespace ombros {

/// Writes an input as it was read: as CSV, or as CF NetCDF for a name that ends in .nc. The file
/// appears whole or not at all, and ombros reads the same values from it without a key.
void write_input(const LoneInput& lone, const std::filesystem::path& file, Warnings& warnings);

/// Each writes one of the two formats.
void write_input_as_csv(const LoneInput& lone, const std::filesystem::path& file,
                        Warnings& warnings);
void write_input_as_netcdf(const LoneInput& lone, const std::filesystem::path& file);

}  // namespace ombros
