// Reads daily depths from 1991-01-01 on from standard input, and prints one synthetic year.

#include <iostream>
#include <ombros/ombros.hpp>

int main() try {
  ombros::api::DsSeriesInputs inputs;
  inputs.rain = {662688000, 86400, {"gauge"}, {{}}};
  for (float mm = 0; std::cin >> mm;) inputs.rain.columns[0].push_back(mm);

  const ombros::api::Ensemble ensemble = ombros::api::ds_series(
      inputs, {"realizations: 1\nperiod: {start: 2031-01-01, years: 1}\noptions: {preset: paper}"});
  for (const float mm : ensemble.rain_mm) std::cout << mm << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
