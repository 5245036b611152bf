#pragma once

// The headings and the topics of the verdict for fields.

#include "report/rating/statistic.hpp"

namespace ombros::report {

inline constexpr Theme kClimate{"Mean and spread",
                                "The mean and the standard deviation of each cell, over the same "
                                "number of fields. Forty cells, "
                                "spread over the grid, are rated."};
inline constexpr Theme kWeather{
    "Weather types", "The areal mean and the wet area on the days of each weather type."};
inline constexpr Theme kTexture{
    "Texture",
    "Of wet fields. The variograms are those of the square root of rain, so that a few peaks do "
    "not decide them. A rain cell is a connected patch of wet cells, and speckle shows as too many "
    "small ones. Orientations are those of cells larger than ten grid cells."};
inline constexpr Theme kRelief{
    "Relief",
    "Mean rain by elevation and by the way that the slope faces, relative to the whole grid."};
inline constexpr Theme kArea{
    "Rain over the area",
    "The mean over the grid, and the share of it that is wet. The areal reduction factor divides "
    "the heaviest falls over an area by the heaviest at its points: about one fall a year, and at "
    "least three."};

inline constexpr Topic kMeanMap{"the map of mean rain", &kClimate};
inline constexpr Topic kSpreadMap{"the map of the spread", &kClimate};
inline constexpr Topic kByType{"rain by weather type", &kWeather};
inline constexpr Topic kVariograms{"variograms", &kTexture};
inline constexpr Topic kRainCells{"rain cells", &kTexture};
inline constexpr Topic kOrography{"the effect of relief", &kRelief};
inline constexpr Topic kArealRain{"areal mean and wet area", &kArea};
inline constexpr Topic kReduction{"areal reduction", &kArea};

}  // namespace ombros::report
