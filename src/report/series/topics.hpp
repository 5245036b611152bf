#pragma once

// The headings and the topics of the verdict for series and networks.

#include "report/rating/statistic.hpp"

namespace ombros::report {

inline constexpr Theme kSeasons{
    "Seasons",
    "Rain by calendar month. Means and shares drive a water balance; spread, skewness and maxima "
    "show whether heavy falls come in the right season."};
inline constexpr Theme kDepths{
    "Depths",
    "Quantile plots, from a day to ten years: the members agree with the record where their line "
    "follows the diagonal. The statistics of wet days are means over the years of each month's."};
inline constexpr Theme kYears{
    "Wet and dry years",
    "How much rain varies from year to year, which decides the yield of a reservoir. The spread is "
    "that of sums that slide by a month, so it serves any start of the water year."};
inline constexpr Theme kDryness{
    "Spells and droughts",
    "Runs of wet and of dry steps, and the driest stretch of each length in the whole record."};
inline constexpr Theme kMemory{
    "Persistence",
    "What a total tells of later ones, beyond what those in between tell. Members have their own "
    "wet and dry decades, so the course of the ten-year sum is shown but not rated. A long "
    "record is also rated without its trend, which a moving window of 15 years takes out."};
inline constexpr Theme kWithinDay{
    "Within the day",
    "Rain at the record's own step, which matters for small and urban catchments."};
inline constexpr Theme kExtremes{
    "Extremes",
    "Annual maxima of sliding sums at Gringorten's plotting positions, for observed and simulated "
    "records alike. No distribution is fitted."};
inline constexpr Theme kSpace{
    "Correlation",
    "How alike the rain is at two gauges, as the mean over pairs at similar distances. It decides "
    "how much of a catchment a storm covers."};
inline constexpr Theme kTargets{
    "Changed targets",
    "The run moved the observed statistics by change factors. The markers here are those targets."};

inline constexpr Topic kMeans{"monthly means", &kSeasons};
inline constexpr Topic kWetShare{"how often it rains", &kSeasons};
inline constexpr Topic kSpread{"spread and skewness", &kSeasons};
inline constexpr Topic kMonthlyMaxima{"monthly maxima", &kSeasons};
inline constexpr Topic kWetDepths{"depths when wet", &kDepths};
inline constexpr Topic kTotals{"monthly and longer totals", &kDepths};
inline constexpr Topic kWetAndDryYears{"wet and dry years", &kYears};
inline constexpr Topic kSpells{"wet and dry spells", &kDryness};
inline constexpr Topic kDroughts{"droughts", &kDryness};
inline constexpr Topic kPersistence{"persistence", &kMemory};
inline constexpr Topic kFineRain{"rain within the day", &kWithinDay};
inline constexpr Topic kAnnualMaxima{"annual maxima", &kExtremes};
inline constexpr Topic kCorrelation{"correlation between gauges", &kSpace};

}  // namespace ombros::report
