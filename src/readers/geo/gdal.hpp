#pragma once

#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>

#include "readers/source/source.hpp"

namespace ombros {

#ifdef OMBROS_WITH_GDAL
inline constexpr bool kHasGdal = true;
#else
inline constexpr bool kHasGdal = false;
#endif

/// The complaint for `what` in a build without GDAL.
[[nodiscard]] std::string needs_gdal(std::string_view what, std::string_view remedy);

/// A GDAL handle with its closer.
using GdalHandle = std::unique_ptr<void, void (*)(void*)>;

/// Keeps GDAL off the network and from printing; its complaints reach the user in our own messages.
void prepare_gdal();
[[nodiscard]] std::string last_gdal_error();

enum class GdalKind { raster, vector };

/// Opens a file with one of a few drivers that read nothing but local files.
[[nodiscard]] std::shared_ptr<void> open_with_gdal(const SourceFile& file, GdalKind kind,
                                                   std::initializer_list<const char*> drivers,
                                                   std::string_view expected);

}  // namespace ombros
